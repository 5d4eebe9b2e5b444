"""The success rate over n and mu."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spea2plus.analysis.figures import style
from spea2plus.analysis.layout import RELIABLE, named_points, points, reliable_from, varied
from spea2plus.settings.design import Design


def draw_map(design: Design, summary: pd.DataFrame) -> Figure:
    axes = varied(design)
    table = pd.DataFrame(named_points(design, axes, ["n", "mu"], None))
    table[["n", "mu"]] = [[point["n"], point["mu"]] for point in points(design, axes, spread=True)]
    table["rate"] = summary.success_rate.to_numpy()[table.cell]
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
        found = [reliable_from(*rates[n].dropna().reset_index().T.values) for n in rates]
        least = np.array([np.nan if mu is None else rates.index.get_loc(mu) for mu in found])
        panel.plot(np.arange(len(least)) + 0.5, least + 0.5, **mark)
        panel.invert_yaxis()
        panel.tick_params(labelrotation=0)
        panel.set(xlabel="Problem size n", ylabel="Population size μ")
    style.add_legend(figure, {f"The least μ from which on {RELIABLE:.0%} of runs succeed": mark})
    return figure
