"""Warnings about results that may mislead: cut-off times, empty volumes, unequal rivals."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spea2plus.algorithms import ALGORITHMS
from spea2plus.measures import RAW_DISTANCES, VOLUMES, Yardstick, spread_warning
from spea2plus.runs.pools import pools_of
from spea2plus.runs.table import CellRuns, Identity, Runs, identity
from spea2plus.settings import fairness
from spea2plus.settings.tasks import by_task, task_in_words
from spea2plus.support.errors import first_few

if TYPE_CHECKING:
    from spea2plus.settings.cells import Cell
    from spea2plus.settings.design import Design

_MOST_UNEQUAL = 10  # A greater ratio of two objectives' ranges gets a warning.
# Where the hypervolume's reference point lies on a user's problem.
GIVEN, ORIGIN, ABOVE_FRONT = "given", "origin", "origin, above the front"


def _point_in_words(point: Any) -> str:
    return f"({', '.join(f'{value:z.4g}' for value in point)})"


class Reference(NamedTuple):
    """What a cell's runs were measured against, which their rows do not tell."""

    points: dict[str, str]  # The reference point of each of `VOLUMES`, in words.
    place: str | None = None  # For a user's problem: GIVEN, ORIGIN or ABOVE_FRONT.
    spread_of_ranges: float = 1  # Only for a set that no plan has warned of.
    minds_units: bool = False  # Whether the objectives' units matter, with no choice stated.

    @classmethod
    def of(cls, yardstick: Yardstick) -> Reference:
        """Return the reference points of a yardstick, and the spread of its set's ranges."""
        points = {}
        if yardstick.reference is not None:
            points["hypervolume"] = _point_in_words(yardstick.reference)
        if yardstick.reference_set is None:
            return cls(points)
        points["normalized_hypervolume"] = _point_in_words(yardstick.normalized_reference)
        return cls(points, spread_of_ranges=yardstick.spread_of_ranges)


References = Mapping[Identity, Reference]


def _reference_place(cell: Cell) -> str | None:
    """Return where the reference point lies on a user's problem, or None on a built-in one."""
    if "problem" not in cell.own:
        return None
    if cell.problem.source.function("reference") or cell.sense == "min":
        return GIVEN
    return ABOVE_FRONT if cell.front_size and cell.instance.front.min() < 0 else ORIGIN


def _minds_units(cell: Cell, design: Design) -> bool:
    """Return whether the cell's algorithm depends on the units of a user's objectives.

    It does not count if the cell states `normalize`, since then the user has chosen.
    """
    if "problem" not in cell.own or not cell.keeps_fronts:
        return False
    if cell.decomposition:
        return True
    is_stated = any(name == "normalize" for name, _ in design.stated[cell.name])
    is_invariant = cell.algorithm is ALGORITHMS["sms-emoa"] and cell.m < 3
    return cell.normalize is not None and not is_stated and not is_invariant


def references_of(design: Design) -> References:
    """Return the `Reference` of each cell that has a hypervolume, by the cell's identity."""
    references = {}
    points_by_instance = {}
    for cell in design.cells.values():
        volumes = frozenset(cell.measures.intersection(VOLUMES) - cell.own_columns)
        if volumes:
            key = (cell.instance, volumes)
            if key not in points_by_instance:
                points_by_instance[key] = Reference.of(cell.yardstick_for(volumes)).points
            references[identity(cell.row)] = Reference(
                points_by_instance[key],
                _reference_place(cell),
                minds_units=_minds_units(cell, design),
            )
    return references


def needs_fronts(references: References) -> bool:
    """Return whether `misplaced_reference` would look at the final fronts of some cell."""
    return any(reference.place for reference in references.values())


def misplaced_reference(cell: CellRuns, references: References) -> str:
    """Return why a cell's hypervolumes on a user's problem say nothing of its fronts, or ""."""
    problem = cell.row["problem"]
    reference = references.get(identity(cell.row))
    if not (reference and reference.place and cell.has("hypervolume")):
        return ""
    is_empty = not cell.column("hypervolume").any()
    point = reference.points.get("hypervolume")
    fronts = cell.fronts() if cell.has("final_front") else []
    if fronts and all(len(front) == 0 for front in fronts):
        return f"{problem}: every final front is empty, so every hypervolume is 0"
    if reference.place == GIVEN:
        if not (is_empty and point):
            return ""
        if cell.sign < 0:
            cause = f"no vector lies below the hypervolume's reference point {point}"
            return f"{problem}: {cause}; let `reference()` return a point above them"
        return f"{problem}: no vector lies above its `reference` {point}"
    if is_empty or reference.place == ABOVE_FRONT or any((f < 0).any() for f in fronts):
        return (
            f"{problem}: the hypervolume counts only what lies above the origin, and its vectors "
            f"do not; define `reference()` to return a point below them in place of {point}"
        )
    return ""


def _empty_volumes(runs: Runs, references: References, measures: Collection[str]) -> list[str]:
    """Return warnings for the tasks on which a hypervolume is 0 in every run."""
    warnings = []
    for task, cells in by_task(runs.cells).items():
        for name in VOLUMES:
            if name not in measures:
                continue
            measured = [cell for cell in cells if cell.has(name) and name not in cell.own_measures]
            if not measured or any(cell.column(name).any() for cell in measured):
                continue
            reference = references.get(identity(measured[0].row), Reference({}))
            # `misplaced_reference` warns of the hypervolume on a user's problem.
            has_other_warning = name == "hypervolume" and reference.place
            if name in reference.points and not has_other_warning:
                warnings.append(
                    f"{task_in_words(task)}: `{name}` is 0 in every run, since no vector is better "
                    f"than the reference point {reference.points[name]} in all objectives. Raise "
                    "the budget, or compare by `normalized_igd_plus`"
                )
    return first_few(warnings, "a hypervolume is 0 in every run in {}", "more case")


def _unequal_ranges(runs: Runs, references: References, measures: Collection[str]) -> list[str]:
    """Return warnings for the tasks on which a raw distance mixes very unequal ranges."""
    warnings = []
    for task, cells in by_task(runs.cells).items():
        known_spread = references.get(identity(cells[0].row), Reference({})).spread_of_ranges
        for name in RAW_DISTANCES:
            if name not in measures:
                continue
            spreads = [
                pool.spread_of_ranges if pool else known_spread for pool in pools_of(cells, name)
            ]
            if spreads:
                warnings += spread_warning(task_in_words(task), name, max(spreads))
                break
    return first_few(warnings, "the ranges differ as much on {}", "more task")


def _unit_trouble(cell: CellRuns) -> str:
    """Return what is amiss with the ranges of the cell's final fronts, or ""."""
    ranges_by_run = [np.ptp(front, axis=0) for front in cell.fronts() if len(front)]
    ranges = np.median(ranges_by_run, axis=0) if ranges_by_run else np.empty(0)
    ranges = ranges[ranges > 0]
    if len(ranges):
        spread = ranges.max() / ranges.min()
        if spread > _MOST_UNEQUAL:
            return f"the objectives' ranges on its final fronts differ by a factor of {spread:,.0f}"
    if cell.row["algorithm"] == "sms-emoa" and ranges.max(initial=0) > _MOST_UNEQUAL:
        return f"ranges of up to {ranges.max():,.0f} dwarf its reference point's offset of 1"
    return ""


def _unit_warnings(runs: Runs, references: References) -> list[str]:
    """Return a warning for each problem and algorithm whose runs suffer from the units."""
    warnings: dict[tuple[str, str], str] = {}
    for cell in runs.cells:
        if not cell.has("final_front"):
            continue
        problem, algorithm = cell.row["problem"], cell.row["algorithm"]
        reference = references.get(identity(cell.row))
        if (problem, algorithm) in warnings or not reference or not reference.minds_units:
            continue
        if cause := _unit_trouble(cell):
            advice = "Set `normalize: true`, or `false` if that is meant"
            if cell.settings["decomposition"]:
                advice = "Scale the objectives to like ranges in your `objectives`"
            warnings[problem, algorithm] = (
                f"{problem}: {algorithm} depends on the units, and {cause}. {advice}"
            )
    return first_few(list(warnings.values()), "units matter in {}", "more case")


def _left_out_volumes(runs: Runs) -> list[str]:
    """Return warnings for the tasks whose hypervolume was too slow and has no estimate either."""
    warnings = [
        f"{task_in_words(task)}: `hypervolume` is left out, since each front would take ten "
        "seconds or more. For an estimate, `record` normalized_hypervolume"
        for task, cells in by_task(runs.cells).items()
        if any(note.left_out for cell in cells for note in cell.score_notes())
        and not any(cell.has("normalized_hypervolume") for cell in cells)
    ]
    return first_few(warnings, "it is left out on {} too", "more task")


def score_warnings(runs: Runs, references: References, measures: Collection[str]) -> list[str]:
    """Return warnings where one of these measures tells the runs apart badly, or not at all."""
    return _empty_volumes(runs, references, measures) + _unequal_ranges(runs, references, measures)


def cutoff_warnings(runs: Runs) -> list[str]:
    """Return warnings for the cells in which most runs hit the budget."""
    warnings = []
    for cell in runs.cells:
        if not cell.is_timed:
            continue
        budget = cell.row["budget"]
        is_cut_off = ~cell.column("success") & (cell.column("evaluations") == budget)
        cut = int(is_cut_off.sum())
        if 2 * cut > len(cell.runs):
            warnings.append(
                f"{cut:,} of {len(cell.runs):,} runs hit the budget of {budget:,} "
                f"evaluations, so their times are only lower bounds, in the cell {cell.describe()}"
            )
    return first_few(warnings, "most runs hit the budget in {}", "more cell")


def reference_warnings(runs: Runs, references: References) -> list[str]:
    """Return all warnings that cast doubt on the scores."""
    if not runs.numeric:
        return []
    misplaced = dict.fromkeys(misplaced_reference(cell, references) for cell in runs.cells)
    return [
        *filter(None, misplaced),
        *score_warnings(runs, references, runs.numeric),
        *_unit_warnings(runs, references),
        *_left_out_volumes(runs),
    ]


def fairness_warnings(runs: Runs) -> list[str]:
    """Return warnings of rivals that are not treated alike.

    A design gives the same warnings before its runs; these come from the table alone.
    """
    return fairness.warnings_of(
        inequality
        for holders, _, inequality in fairness.among(runs.cells)
        if not all(cell.has_chosen(inequality.setting) for cell in holders)
    )


def result_warnings(runs: Runs, references: References) -> list[str]:
    """Return the warnings about scores and about runs that hit the budget."""
    return reference_warnings(runs, references) + cutoff_warnings(runs)
