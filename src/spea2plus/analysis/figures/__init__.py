"""An experiment's figures, as PNG and PDF."""

import threading
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.curves import draw_evidence, draw_measure
from spea2plus.analysis.figures.distribution import draw_distribution
from spea2plus.analysis.figures.success_map import draw_map
from spea2plus.analysis.figures.trace import draw_trace
from spea2plus.settings.design import Design
from spea2plus.support.files import replacing

_drawing = threading.Lock()  # matplotlib's settings are global, and jobs are threads.


def _draw(name: str, design: Design, folder: Path) -> Figure:
    if name == "evidence":
        return draw_evidence(pd.read_csv(folder / "evidence.csv"))
    if name == "trace":
        return draw_trace(design, folder)
    if name == "distribution":
        return draw_distribution(design, folder)
    summary = pd.read_csv(folder / "summary.csv")
    return draw_map(design, summary) if name == "map" else draw_measure(name, design, summary)


def make(name: str, design: Design, folder: Path) -> None:
    with _drawing, matplotlib.rc_context(style.SETTINGS):
        figure = _draw(name, design, folder)
        with replacing(folder / f"{name}.png") as partial:
            figure.savefig(partial, format="png")
        figure.set_layout_engine("none")  # Laying out takes as long as drawing.
        with replacing(folder / f"{name}.pdf") as partial:
            figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
