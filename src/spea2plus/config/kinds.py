"""The kinds of figure. A new one is an entry below, and its functions in analysis/figures.

A config can describe a kind that has `needs` and `fits`. A new kind must be of that sort, and have
no `suits`: the name of an automatic figure is barred to users, whose configs must keep working.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from spea2plus.declaration.spelling import canonical
from spea2plus.measures import LEFT_OUT_FROM_SECONDS, VOLUMES, volume_seconds

if TYPE_CHECKING:
    from spea2plus.config.configured import ConfiguredDesign
    from spea2plus.settings.cells import Cell

TIME = "evaluations"


@dataclass(frozen=True)
class Kind:
    """A kind of figure. Its `module` in analysis/figures has `draw_NAME(runs, request)`.

    If a config can describe it, the module also has `numbers_of_NAME(cell, request)`, which yields
    the rows of its CSV file.
    """

    name: str
    module: str
    caption: str  # In the report.
    _: KW_ONLY
    # If it is automatic: whether it is drawn for an experiment, and whether it can be on request.
    suits: Callable[[ConfiguredDesign], bool] | None = None
    is_possible: Callable[[ConfiguredDesign], bool] | None = None
    # If a config can describe it: what it needs of some cell, in words and as a test of the cell
    # and the request, and the keys that it takes beside `where`, sizes and labels.
    needs: str = ""
    fits: Callable[[Any, Any], bool] | None = None
    keys: tuple[str, ...] = ()
    reads: str = ""  # Beside the numbers of runs.parquet: "fronts", "traces" or "verdicts".
    shows_times: bool = False
    is_drawn_together: bool = False  # All kinds with this flag are drawn in one job.

    @property
    def module_name(self) -> str:
        return f"spea2plus.analysis.figures.{self.module}"


def _has_success(design: ConfiguredDesign) -> bool:
    return any(cell.has_success for cell in design.cells.values())


def _has_times(design: ConfiguredDesign) -> bool:
    return any(cell.is_timed for cell in design.cells.values())


def _traced(design: ConfiguredDesign) -> list[Cell]:
    """Return the cells whose traces have more snapshots than just the first and the last."""
    return [cell for cell in design.cells.values() if (cell.trace or 0) > 2]


def _varies_n_and_mu(design: ConfiguredDesign) -> bool:
    """Return whether runs can succeed, and n and μ are each written as three numbers or more."""
    for name in ("n", "mu"):
        sizes = {written.get(name) for _, written in design.written} - {None}
        if len(sizes) <= 2 or not all(isinstance(size, int) for size in sizes):
            return False
    return _has_success(design)


def _volumes(cell: Cell) -> frozenset[str]:
    """Return the built-in hypervolume measures that the cell has."""
    return cell.measures.intersection(VOLUMES) - cell.own_columns


def _has_volumes(design: ConfiguredDesign) -> bool:
    """Return whether some cell has a hypervolume that is not left out for its cost."""

    def is_left_out(cell: Cell) -> bool:
        is_asked = "hypervolume" in (*cell.record, *design.asked_measures)
        is_costly = volume_seconds(cell.m, cell.nominal_size) >= LEFT_OUT_FROM_SECONDS
        return _volumes(cell) == {"hypervolume"} and is_costly and not is_asked

    return any(_volumes(cell) and not is_left_out(cell) for cell in design.cells.values())


_KINDS = (
    Kind(
        "evidence",
        "evidence",
        "What the verdicts rest on, each with its own 99% interval. A black line is the value that "
        "decides; a bounded ratio levels off or falls.",
        suits=lambda design: any(claim.has_evidence for claim in design.claims),
        reads="verdicts",
    ),
    Kind(
        "trace",
        "trace",
        "The first seed. A wipeout leaves a population that holds one end of the cube without any "
        "member halfway to the other.",
        # The number of ones says nothing about most problems of one's own.
        suits=lambda design: any(
            cell.domain.is_packed and "problem" not in cell.own for cell in _traced(design)
        ),
        is_possible=lambda design: any(cell.domain.is_packed for cell in _traced(design)),
    ),
    Kind(
        "map",
        "success_map",
        "The success rate over n and μ.",
        suits=_varies_n_and_mu,
        needs="a μ and runs that can succeed",
        fits=lambda cell, request: cell.has_success and cell.settings["mu"] is not None,
    ),
    Kind(
        "success",
        "over_settings",
        "The share of runs that succeeded within the budget: by default, that covered the Pareto "
        "front. Bars are 95% intervals, left out at 0% and 100%.",
        suits=_has_success,
        is_drawn_together=True,
    ),
    Kind(
        "runtime",
        "over_settings",
        "All evaluations divided by the number of successes, with 95% intervals. A cell without a "
        "success has a filled arrow at the top.",
        suits=_has_times,
        shows_times=True,
        is_drawn_together=True,
    ),
    Kind(
        "distribution",
        "over_time",
        "The share of runs finished by each time. A curve ends at the budget, and unfinished runs "
        "keep it below 100%.",
        suits=_has_times,
        needs="a time: runs that end on success, or a milestone as `x`",
        fits=lambda cell, request: cell.is_timed or request.time != TIME,
        keys=("x", "panels"),
        shows_times=True,
        is_drawn_together=True,
    ),
    Kind(
        "quality",
        "over_settings",
        "The hypervolume of the final population, with 95% Student intervals.",
        suits=_has_volumes,
        is_possible=lambda design: any(map(_volumes, design.cells.values())),
        is_drawn_together=True,
    ),
    Kind(
        "progress",
        "over_time",
        "Means over the runs, with 95% Student intervals. A run that has ended keeps its last "
        "value.",
        suits=lambda design: any(
            cell.front_size or cell.numeric or cell.notes for cell in _traced(design)
        ),
        reads="traces",
    ),
    Kind(
        "fronts",
        "fronts",
        "What the final populations dominate: the thick line is attained in half the runs, and the "
        "thin ones in all and in any. With more than two objectives, the final front of each "
        "rival's run of the median score.",
        suits=lambda design: any(cell.has_fronts for cell in design.cells.values()),
        needs="several objectives and `record: solutions`",
        fits=lambda cell, request: cell.has_fronts,
        keys=("panels",),
        reads="fronts",
    ),
    Kind(
        "boxes",
        "boxes",
        "A box has the middle half of the runs, and its marker the median. Whiskers reach the runs "
        "within 1.5 times its height, and dots are the others.",
        needs="that measure",
        fits=lambda cell, request: True,  # Reading `y` has checked the measure.
        keys=("y", "log", "panels"),
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
# No figure of a user's can have one of these names.
AUTOMATIC = tuple(name for name, kind in KINDS.items() if kind.suits)
DESCRIBED = tuple(sorted(name for name, kind in KINDS.items() if kind.needs))


def kind_of(keys: Mapping[str, Any]) -> Kind | None:
    """Return the kind of a figure that a config describes, or None if it has y against x."""
    if keys.get("kind") is None:
        return None
    return KINDS[canonical("kind", keys["kind"], DESCRIBED)]


def automatic_figures(design: ConfiguredDesign, *, on_request: bool = False) -> list[str]:
    """Return the figures that suit the experiment or, `on_request`, all that can be drawn."""
    names = []
    for name, kind in KINDS.items():
        test = kind.is_possible if on_request and kind.is_possible else kind.suits
        if test and test(design):
            names.append(name)
    return names
