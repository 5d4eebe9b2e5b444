"""Drawing one typical final front of each rival, in three dimensions or in parallel coordinates."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from spea2plus.analysis.figures import style
from spea2plus.measures import INDICATORS, VOLUMES, Yardstick, measure
from spea2plus.runs.scoring import pooled_front
from spea2plus.runs.table import CellRuns
from spea2plus.support.errors import counted

RANGE_OF_KNOWN: Any = {"color": "0.3", "linewidth": 0.7, "linestyle": (0, (3, 2)), "zorder": 3}


def _scores(cell: CellRuns, known: Any) -> Iterator[Any]:
    """Yield the runs' scores by each recorded measure that can rank them; greater is better.

    The last scores are by the normalized IGD, which is computed here.
    """
    for name in dict.fromkeys([*VOLUMES, *INDICATORS]):
        if cell.has(name) and name not in cell.own_measures:
            yield cell.column(name) if name in VOLUMES else -cell.column(name)
    fronts = cell.fronts()
    reference_set = known if len(known) else pooled_front(fronts, cell.sign)
    if len(reference_set):
        yardstick = Yardstick(cell.sign, reference_set=reference_set)
        distances = [
            measure(["normalized_igd"], front, yardstick)["normalized_igd"] for front in fronts
        ]
        yield -np.nan_to_num(np.array(distances, float), nan=np.inf)


def median_run(cell: CellRuns, known: Any) -> tuple[int, Any]:
    """Return the seed and the front of the median run, by the first measure without a tie there."""
    place = 0
    for scores in _scores(cell, known):
        place = np.argsort(scores, kind="stable")[(len(scores) - 1) // 2]
        if (scores == scores[place]).sum() == 1:
            break
    return int(cell.runs["seed"].iloc[place]), cell.fronts()[place]


def _is_near(front: Any, known: Any) -> Any:
    """Return a mask of the vectors so near the bulk that they do not shrink it to a dot."""
    if not len(front):
        return np.zeros(0, bool)
    bulk = np.r_[np.quantile(front, [0.05, 0.95], axis=0, method="nearest"), known]
    low, high, span = bulk.min(axis=0), bulk.max(axis=0), np.ptp(bulk, axis=0)
    return ((front >= low - span) & (front <= high + span)).all(axis=1)


def _near_the_bulk(fronts: Sequence[Any], known: Any) -> tuple[list[Any], Any, Any]:
    """Return the fronts without far outliers, and the lower and upper limits of their panels."""
    near = [front[_is_near(front, known)] for front in fronts]
    shown = np.concatenate([*near, known])
    if not len(shown):
        return near, np.zeros(known.shape[1]), np.ones(known.shape[1])
    low, high = shown.min(axis=0), shown.max(axis=0)
    return near, low, np.where(high > low, high, low + 1)


def _note_outliers(write: Callable[..., Any], ax: Any, count: int) -> None:
    if count:
        note = f"{counted(count, 'point')} far outside"
        write(0.5, 0.97, note, transform=ax.transAxes, ha="center", va="top", size="small")


def draw_in_space(
    places: Sequence[Any], fronts: Sequence[Any], looks: Sequence[Any], known: Any, known_look: Any
) -> None:
    """Put axes for three objectives in the `places`, with one front in each and equal limits."""
    near, low, high = _near_the_bulk(fronts, known)
    for flat, front, shown, look in zip(places, fronts, near, looks, strict=False):
        ax = flat.figure.add_subplot(
            flat.get_subplotspec(), projection="3d", title=flat.get_title()
        )
        flat.remove()
        ax.plot(*known.T, **known_look)
        ax.plot(*shown.T, **look | {"linestyle": "", "markersize": 2.5})
        _note_outliers(ax.text2D, ax, len(front) - len(shown))
        ax.view_init(elev=25, azim=45)
        ax.set(**{f"{side}lim": (low[j], high[j]) for j, side in enumerate("xyz")})
        ax.set_box_aspect(None, zoom=0.9)
        ax.grid(visible=False)
        for j, axis in enumerate((ax.xaxis, ax.yaxis, ax.zaxis), 1):
            axis.set_major_locator(MaxNLocator(3, prune="lower" if j == 2 else None))
            axis.set_tick_params(pad=-3, labelsize="small")
            axis.set_rotate_label(False)
            axis.set_label_text(f"$f_{j}$")
            axis.labelpad = -7


def draw_in_parallel(
    places: Sequence[Any], fronts: Sequence[Any], looks: Sequence[Any], known: Any
) -> None:
    """Draw each front in parallel coordinates, with a line for each vector.

    Objectives of very unequal ranges each go from 0 to 1.
    """
    near, low, high = _near_the_bulk(fronts, known)
    spans = high - low
    objectives = np.arange(1, known.shape[1] + 1)
    is_scaled = high.max() - low.min() > 10 * spans.min()
    origin, unit = (low, spans) if is_scaled else (0, 1)
    limits = np.array([((low - origin) / unit).min(), ((high - origin) / unit).max()])
    for ax, front, shown, look in zip(places, fronts, near, looks, strict=False):
        lines = [np.c_[objectives, (vector - origin) / unit] for vector in shown]
        ax.add_collection(LineCollection(lines, color=look["color"], linewidth=0.4, alpha=0.6))
        if len(known):
            for end in (known.min(axis=0), known.max(axis=0)):
                ax.plot(objectives, (end - origin) / unit, **RANGE_OF_KNOWN)
        _note_outliers(ax.text, ax, len(front) - len(shown))
        style.set_scale(ax, "y", [*limits, limits.mean() + 1e-9], logarithmic=False)
        ax.xaxis.set_major_locator(MaxNLocator(min(len(objectives), 6), integer=True))
        margin = 0.04 * np.ptp(limits)
        ax.set(
            xlabel="Objective", xlim=(1, len(objectives)), ylim=limits + np.array([-margin, margin])
        )
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel("Share of the range" if is_scaled else "Value")
