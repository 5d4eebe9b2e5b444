"""The steps after simulation: what each reads, writes and depends on.

Analysis is imported only when a step runs, so finding nothing to do is quick.
"""

import os
import threading
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from spea2plus import __version__
from spea2plus.analysis.layout import figure_names
from spea2plus.pipeline.receipts import Step, receipt_of
from spea2plus.settings.design import Design
from spea2plus.statements.figures import AUTOMATIC
from spea2plus.store.blocks import Block
from spea2plus.store.collect import code_of, collect
from spea2plus.store.locations import RESULTS
from spea2plus.support.bundle import REFERENCE
from spea2plus.support.digests import code_digest, digest, source_digest

SUMMARY_FILES = (
    "summary.csv",
    "summary.tex",
    "settings.tex",
    "comparisons.csv",
    "comparisons.tex",
    "least_mu.csv",
    "digests.csv",
)
VERDICT_FILES = ("claims.csv", "evidence.csv")
REPORT_FILES = (RESULTS / "report.html", RESULTS / "claims.csv")
_importing = threading.Lock()  # Two threads that import scipy at once can see it half done.
_SHARED_CODE = (
    "analysis/layout.py",
    "analysis/tables.py",
    "analysis/series.py",
    "analysis/wording.py",
    "runs/doubts.py",
    "pipeline/steps.py",
)
_FIGURE_CODE = ("analysis/estimates.py", "analysis/frames.py")


def _after(
    before: list[Step], outputs: list[Path], package: str, *arguments: Any, also: Any = None
) -> Step:
    """A step that calls `make(*arguments)` of a package of the analysis."""

    def make() -> None:
        with _importing:
            module = import_module(f"spea2plus.analysis.{package}")
        module.make(*arguments)

    code = code_digest(f"analysis/{package}", *_SHARED_CODE)
    fingerprint = digest([step.fingerprint for step in before], code, also)
    return Step([path for step in before for path in step.outputs], outputs, fingerprint, make)


@cache
def _users_style() -> list[str]:
    """Digests of the files where matplotlib looks for its settings. Importing it would be slow."""
    homes = [Path(), Path.home() / ".matplotlib", user_config_path() / "matplotlib"]
    named = [Path(path) for name in ("MATPLOTLIBRC", "MPLCONFIGDIR") if (path := os.getenv(name))]
    files = [*named, *(home / "matplotlibrc" for home in (*homes, *named))]
    return [source_digest(file) for file in files if os.path.isfile(file)]  # noqa: PTH113 (Path.is_file raises without permission)


def _collect(design: Design, pieces: list[tuple[Block, range]], path: Path) -> None:
    collect(design, pieces, path)
    for figure in AUTOMATIC:  # Those that the experiment no longer has would stay for ever.
        picture = path.with_name(f"{figure}.png")
        if receipt_of(picture).exists():  # Otherwise a user's rule has made it.
            for old in (picture, picture.with_suffix(".pdf"), receipt_of(picture)):
                old.unlink(missing_ok=True)


def experiment_steps(
    name: str, design: Design, pieces: list[tuple[Block, range]]
) -> dict[str, Step]:
    folder = RESULTS / name
    runs = folder / "runs.parquet"
    code = code_digest("store/collect.py", "store/parquet.py", "store/blocks.py", "runs/rows.py")
    asked = [(name, str(seeds)) for name, seeds in design.seeds.items()], design.written
    steps = {
        "collect": Step(
            [],
            [runs],
            digest(asked, code_of(design), code, __version__),
            partial(_collect, design, pieces, runs),
        )
    }
    outputs = [folder / file for file in SUMMARY_FILES]
    steps["summarize"] = _after([steps["collect"]], outputs, "summary", design, folder)
    data = [steps["collect"], steps["summarize"]]
    outputs = [folder / file for file in VERDICT_FILES]
    reference = REFERENCE / "digests.csv"
    known = source_digest(reference) if reference.exists() else None
    steps["judge"] = _after(
        data, outputs, "claims", name, design, folder, also=(known, repr(design.claims))
    )
    for figure in figure_names(design):
        before = [steps["judge"]] if figure == "evidence" else data
        suffixes = ("png", "pdf", *["csv"] * (figure in design.figures))
        outputs = [folder / f"{figure}.{suffix}" for suffix in suffixes]
        also = repr(design.figures.get(figure)), _users_style(), code_digest(*_FIGURE_CODE)
        steps[f"{figure}.png"] = _after(
            before, outputs, "figures", figure, design, folder, also=also
        )
    return steps


def report_step(designs: dict[str, Design], steps: list[Step]) -> Step:
    return _after(steps, list(REPORT_FILES), "report", designs, RESULTS, also=list(designs))
