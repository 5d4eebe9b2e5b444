"""An experiment's figures, as PNG and PDF."""

import threading
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis.figures import described, style
from spea2plus.analysis.figures.curves import draw_measure
from spea2plus.analysis.figures.distribution import draw_distribution
from spea2plus.analysis.figures.evidence import draw_evidence
from spea2plus.analysis.figures.progress import draw_fronts, draw_progress
from spea2plus.analysis.figures.success_map import draw_map
from spea2plus.analysis.figures.trace import draw_trace
from spea2plus.analysis.frames import Cells
from spea2plus.analysis.tables import duplicate_rule, read_table
from spea2plus.settings.design import Design
from spea2plus.statements.figures import TIME
from spea2plus.support.files import replacing, write_text

_drawing = threading.Lock()  # matplotlib's settings are global, and jobs are threads.
_FROM_RUNS = {
    "trace": draw_trace,
    "distribution": draw_distribution,
    "progress": draw_progress,
    "fronts": draw_fronts,
}


def _draw_described(name: str, design: Design, folder: Path) -> Figure:
    plot = design.figures[name]
    nested = [f"history.list.element.{field}" for field in (TIME, plot.y)] * (plot.x == TIME)
    cells = Cells(read_table(folder, nested), list(design.runs.values()))
    first_written = dict(reversed(design.written))
    table = described.numbers(
        cells, plot, dict(enumerate(map(first_written.__getitem__, design.cells)))
    )
    numbers = described.for_pgfplots(table, plot)
    write_text(
        folder / f"{name}.csv", numbers.to_csv(index=False, na_rep="nan", lineterminator="\n")
    )
    figure = Figure(described.size(plot), layout="constrained")
    described.draw(figure.subplots(), table, plot, alone=True)
    return figure


def _draw_automatic(name: str, design: Design, folder: Path) -> Figure:
    if name == "evidence":
        claims = pd.read_csv(folder / "claims.csv", dtype=str)[["claim", "source", "verdict"]]
        evidence = pd.read_csv(folder / "evidence.csv", dtype={"claim": str})
        published = [claim.name for claim in design.claims if claim.test == "published"]
        return draw_evidence(evidence.merge(claims, on="claim"), published)
    if name in _FROM_RUNS:
        return _FROM_RUNS[name](design, folder)
    summary = pd.read_csv(folder / "summary.csv")
    return draw_map(design, summary) if name == "map" else draw_measure(name, design, summary)


def make(name: str, design: Design, folder: Path) -> None:
    in_print = name in design.figures and bool(design.figures[name].width)
    with _drawing, style.applied(in_print=in_print):
        if name in design.figures:
            figure = _draw_described(name, design, folder)
        else:
            figure = _draw_automatic(name, design, folder)
            style.add_note(figure, duplicate_rule(design))
        with replacing(folder / f"{name}.png") as partial:
            figure.savefig(partial, format="png")
        figure.set_layout_engine("none")  # Laying out takes as long as drawing.
        with replacing(folder / f"{name}.pdf") as partial:
            figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
