"""The success rate over n and mu."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.layout import RELIABLE, describe, points, titles, varied
from spea2plus.settings.design import Design


def draw_map(design: Design, summary: pd.DataFrame) -> Figure:
    axes, names = varied(design), titles(design)
    rows = points(design, axes, spread=True)
    table = pd.DataFrame(rows)
    table["rate"] = summary.success_rate.to_numpy()[table.cell]
    others = [name for name in axes if name not in ("n", "mu")]
    table["panel"] = [describe({name: row[name] for name in others}, names) for row in rows]
    groups = dict(list(table.dropna(subset="rate").groupby("panel", sort=False)))
    figure, panels = style.panels(list(groups))
    figure.set_figheight(1.3 * figure.get_figheight())
    mark = {"color": "#D55E00", "marker": "o", "markerfacecolor": "white"}
    for panel, group in zip(panels, groups.values(), strict=False):
        rates = group.pivot_table("rate", "mu", "n")
        bar = {"format": PercentFormatter(1), "label": "Success rate"}
        sns.heatmap(
            rates,
            vmin=0,
            vmax=1,
            cmap="cividis",
            cbar_kws=bar,
            ax=panel,
            xticklabels=1 + len(rates.columns) // 12,
            yticklabels=1 + len(rates) // 15,
        )
        reliable = rates.to_numpy() >= RELIABLE
        least = np.where(reliable.any(axis=0), reliable.argmax(axis=0), np.nan)
        panel.plot(np.arange(len(least)) + 0.5, least + 0.5, **mark)
        panel.invert_yaxis()
        panel.tick_params(labelrotation=0)
        panel.set(xlabel="Problem size n", ylabel="Population size μ")
    style.add_legend(figure, {f"The least μ that succeeds in {RELIABLE:.0%} of runs": mark})
    return figure
