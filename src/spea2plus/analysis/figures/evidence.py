"""The automatic figure `evidence`: what verdicts rest on, against the value that decides them."""

import json
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.lines import draw_curves
from spea2plus.analysis.figures.listing import list_rows, list_size
from spea2plus.analysis.figures.published import draw_ratios, ratios_size
from spea2plus.analysis.naming import with_names
from spea2plus.config.figures import Request
from spea2plus.runs.table import Runs
from spea2plus.store.verdicts import EVIDENCE_COLUMNS

_ROW_HEIGHT = 2.6
_MOST_LISTED = 30


def _draw_over_n(panel: Any, title: str, group: pd.DataFrame) -> None:
    """Draw one claim's ratios over n, with a line at the value that decides, if any."""
    looks = style.looks(list(group.series.unique()))
    draw_curves(panel, group.assign(censored=False), looks)
    style.set_scale(
        panel, "x", group.x, logarithmic=group.x.max() > 4 * group.x.min() - 1, strictly=True
    )
    is_wide = bool(group.estimate.max() > 30 * group.estimate.min() > 0)
    style.set_scale(panel, "y", group.estimate, logarithmic=is_wide)
    target = group.target.iloc[0]
    if np.isfinite(target):
        panel.axhline(target, color="black", linewidth=1)
    if not is_wide:
        panel.set_ylim(0, (1.5 if len(looks) > 5 else 1.1) * panel.get_ylim()[1])
    panel.set(xlabel=style.axis_name("n"), title=style.text(title.replace(": ", "\n", 1)))
    panel.legend(fontsize="x-small", ncols=1 + len(looks) // 6)


def _shortened(title: str, group: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Return the title and the rows, cut to those farthest from the target if there are many."""
    if len(group) <= _MOST_LISTED:
        return title, group
    largest = (group.estimate - group.target).abs().nlargest(_MOST_LISTED // 2).index
    return f"{title}\n(the {len(largest)} largest of {len(group)})", group.loc[sorted(largest)]


def draw_evidence(runs: Runs, request: Request) -> Figure:
    """Draw a panel of ratios over n for each claim, then lists, then the `published` claims."""
    verdicts = json.loads(request.files["verdicts"].read_bytes())
    evidence = pd.DataFrame(
        [
            verdict | dict(zip(EVIDENCE_COLUMNS, row, strict=True))
            for verdict in verdicts
            for row in verdict["evidence"]
        ]
    )
    if evidence.empty:
        return style.panels(["There is nothing to draw for these claims"])[0]
    evidence["series"] = evidence.series.map(with_names)
    is_published = evidence.test == "published"
    published = evidence[is_published]
    groups = list(evidence[~is_published].groupby("measure", sort=False))[: style.MOST_PANELS]
    ratios = [(title, group) for title, group in groups if group.x.notna().all()]
    lists = [_shortened(title, group) for title, group in groups if group.x.isna().any()]
    columns = min(len(ratios), 3)
    rows = ceil(len(ratios) / 3)
    sizes: list[tuple[float, float]] = []
    if ratios:
        sizes.append((0.3 + 3.2 * columns, _ROW_HEIGHT * rows))
    sizes += [list_size(group) for _, group in lists]
    if len(published):
        sizes.append(ratios_size(published))
    widths, heights = zip(*sizes, strict=True)
    figure = Figure((max(widths), sum(heights)), layout="constrained")
    parts = list(figure.subfigures(len(sizes), 1, squeeze=False, height_ratios=heights).ravel())
    if ratios:
        part = parts.pop(0)
        for place, (title, group) in enumerate(ratios, 1):
            _draw_over_n(part.add_subplot(rows, columns, place), title, group)
    if len(published):
        draw_ratios(parts.pop(), published)
    for part, (title, group) in zip(parts, lists, strict=True):
        labeled = group.assign(series=group.series.map(style.text))
        panel = part.subplots()
        list_rows(panel, labeled, style.text(title))
        panel.axvline(group.target.iloc[0], color="black", linewidth=1)
    return figure
