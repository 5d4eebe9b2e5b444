"""The figure `map`: the success rate over n and mu."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.arranging import panels_to_draw
from spea2plus.analysis.figures.over_settings import apply_frame, points_with
from spea2plus.analysis.layout import RELIABLE, reliable_from, varied
from spea2plus.config.figures import Frame, Request
from spea2plus.runs.table import CellRuns, Runs


def draw_map(runs: Runs, request: Request) -> Figure:
    """Draw a heat map of the success rate, and mark the least reliable mu for each n."""
    import seaborn as sns  # It takes a second, and no other figure needs it.

    points = points_with(runs, lambda cell: cell.has_success and cell.row["mu"], "a μ")
    others = [name for name in varied(points) if name not in ("n", "mu")]
    panels = panels_to_draw(runs, points, None, others)
    frame = request.frame or Frame()
    titles = style.writer().names(panel.name for panel in panels)
    figure, axes = style.panels(titles, width=frame.width)
    figure.set_figheight(1.2 * figure.get_figheight())
    mark: Any = {"color": "#D55E00", "marker": "o", "markerfacecolor": "white"}
    for ax, panel in zip(axes, panels, strict=False):
        cells = [curve.points[0].cell for curve in panel.curves]
        rows = [(c.row["n"], c.row["mu"], c.column("success").mean()) for c in cells]
        rates = pd.DataFrame(rows, columns=["n", "mu", "rate"]).pivot_table("rate", "mu", "n")
        sns.heatmap(
            rates,
            vmin=0,
            vmax=1,
            cmap="cividis",
            cbar_kws={"format": PercentFormatter(1), "label": "Success rate"},
            ax=ax,
            xticklabels=1 + len(rates.columns) // 10,
            yticklabels=1 + len(rates) // 12,
        )
        least_mus = [reliable_from(list(rates[n].dropna().items())) for n in rates]
        least = np.array([np.nan if mu is None else rates.index.get_loc(mu) for mu in least_mus])
        ax.plot(np.arange(len(least)) + 0.5, least + 0.5, **mark)
        ax.invert_yaxis()
        ax.tick_params(labelrotation=0)
        ax.set(xlabel=style.axis_name("n"), ylabel=style.axis_name("mu"))
    label = style.text(f"The least μ from which on {RELIABLE:.0%} of runs succeed")
    frame = replace(frame, legend=frame.legend or "below")
    return apply_frame(figure, [Line2D([], [], label=label, **mark)], frame)


def numbers_of_map(cell: CellRuns, request: Request) -> Iterator[dict[str, Any]]:
    if cell.has_success and cell.row["mu"]:
        rate = cell.column("success").mean()
        yield {"n": cell.row["n"], "mu": cell.row["mu"], "success_rate": rate}
