"""A digest of each cell's outcomes, by which runs on different machines are compared."""

import hashlib

import numpy as np

from spea2plus.runs.pools import pools_of
from spea2plus.runs.table import CellRuns


def outcome_digest(cell: CellRuns) -> str:
    """Return a digest of the outcomes of the cell's runs.

    The hypervolume is rounded, since its last digits depend on moocore. A hypervolume against a
    pooled front is left out, since it depends on what else was run.
    """
    outcomes = [
        np.nan_to_num(cell.column(name)) for name in ("evaluations", "generations", "covered")
    ]
    digest = hashlib.sha256(np.array(outcomes, "<i8").tobytes())
    if cell.settings["front_size"] is None:
        includes_volumes = cell.has("hypervolume") and not any(pools_of([cell], "hypervolume"))
        volumes = cell.column("hypervolume") if includes_volumes else [0] * len(cell.runs)
        for front, volume in zip(cell.fronts(), volumes, strict=True):
            digest.update(front.astype("<f8").tobytes() + f"{volume:.9g}".encode())
    return digest.hexdigest()[:32]
