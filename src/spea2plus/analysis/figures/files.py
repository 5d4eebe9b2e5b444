"""Writing one of an experiment's figures."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from spea2plus.analysis.csv_files import as_csv
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.described import Described
from spea2plus.analysis.figures.of_kind import draw_of_kind, numbers_of_kind, read_request
from spea2plus.analysis.naming import naming_in, presenting
from spea2plus.config.figures import Request
from spea2plus.config.kinds import KINDS, TIME, Kind, kind_of
from spea2plus.config.names import Naming
from spea2plus.declaration.spelling import fold
from spea2plus.engine.settings import FIELDS
from spea2plus.runs.table import Identity, Runs, read_table
from spea2plus.support.errors import InputError
from spea2plus.support.files import replacing, write_text


def _read_for(kind: Kind, runs_file: Path) -> Runs:
    """Read the runs, with the fronts or the traces if this kind of figure needs them."""
    traced = (TIME, "covered") if kind.reads == "traces" else ()
    return read_table(
        runs_file, fronts=kind.reads == "fronts", traced=traced, measures=bool(traced)
    )


def draw_automatic(
    name: str,
    inputs: Mapping[str, Path],
    known_fronts: Mapping[Identity, Any],
    naming: Naming | None = None,
) -> Figure:
    """Draw the automatic figure of that name from the files in `inputs`."""
    runs = _read_for(KINDS[name], inputs["runs"])
    with presenting(naming or naming_in(runs)):
        return draw_of_kind(runs, Request(name, known_fronts=known_fronts, files=inputs))


def _draw_described(
    keys: Mapping[str, Any],
    runs_file: Path,
    numbers: Path | None,
    known_fronts: Mapping[Identity, Any],
    naming: Naming | None,
) -> Figure:
    """Draw the figure that `keys` describe, and write its CSV file to `numbers` if given."""
    if kind := kind_of(keys):
        runs = _read_for(kind, runs_file)
        shown, request = read_request(runs, keys)
        request = replace(request, known_fronts=known_fronts)
        if numbers:
            write_text(numbers, as_csv(numbers_of_kind(shown, request)))
        with presenting(naming or naming_in(runs)):
            return draw_of_kind(shown, request)
    traced = [name for name in FIELDS if name == TIME or fold(name) == fold(keys["y"])]
    is_over_time = keys["x"] == TIME
    runs = read_table(runs_file, traced=traced if is_over_time else (), measures=is_over_time)
    if numbers:
        table = Described(runs, keys, as_written=True).for_pgfplots()
        write_text(numbers, table.to_csv(index=False, na_rep="nan", lineterminator="\n"))
    with presenting(naming or naming_in(runs)):
        return Described(runs, keys).figure()


def write_figure(
    name: str,
    inputs: Mapping[str, Path],
    outputs: Mapping[str, Path],
    *,
    keys: Mapping[str, Any] | None,
    known_fronts: Mapping[Identity, Any],
    naming: Naming | None = None,
) -> None:
    """Draw the figure that `keys` describe, or else the automatic one of that name."""
    try:
        with style.applied():
            if keys:
                figure = _draw_described(
                    keys, inputs["runs"], outputs.get("csv"), known_fronts, naming
                )
            else:
                figure = draw_automatic(name, inputs, known_fronts, naming)
            for kind, path in outputs.items():
                if kind == "csv":
                    continue
                undated = {"metadata": {"CreationDate": None}} if path.suffix == ".pdf" else {}
                with replacing(path) as partial:
                    figure.savefig(partial, format=path.suffix[1:], **undated)  # type: ignore[arg-type]
                figure.set_layout_engine("none")  # Laying out takes as long as drawing.
    except (ValueError, RuntimeError) as error:
        # That is how matplotlib reports faulty math, and a LaTeX that is missing or fails.
        if not any(word in str(error).lower() for word in ("parse", "latex", "dvipng")):
            raise
        raise InputError(
            f"figure {name!r}: a label cannot be set: {str(error).strip()[:600]}"
        ) from None
