"""The settings in which two rivals are not treated alike: they reach one, and pass the other by.

Every warning, table and verdict that speaks of this asks here. A cell has its `settings`,
with None for those that do not apply, so the rule serves a config and a table of runs alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations
from math import isclose
from typing import Any, NamedTuple

from spea2plus.algorithms import ALGORITHMS
from spea2plus.engine.spaces import space_in_table
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.defaults import has_own_loop, is_usual
from spea2plus.settings.tasks import task_of

# The settings that are no algorithm's own, each with the value that gives it no edge over one with
# a loop of its own that does not take the setting. Such a loop evaluates its duplicates.
_BY_DEFAULT = (
    *("start", "parents", "crossover", "recombination", "crossover_eta"),
    *("mutation", "rate", "step", "mutation_eta", "exempt", "reevaluate"),
)
SHARED = {name: SETTINGS[name].default for name in _BY_DEFAULT} | {"duplicates": "allow"}
# Only these say how rivals are counted or run. Any other is a strength, which no advice takes away.
_OF_THE_CONTEST = ("duplicates", "ties", "normalization")
_FIXED_BY_PYMOO = {name for rule in ALGORITHMS.values() for name in rule.on_pymoo or ()}
CONCERNED = (*SHARED, *sorted(_FIXED_BY_PYMOO))


class Inequality(NamedTuple):
    """A setting that has this value for the `holder`, and does not reach the `other`."""

    setting: str
    value: Any
    equal_at: Any  # The value at which the two would be alike.
    holder: str
    other: str
    is_others_own: bool = False  # Whether the other is a user's search, which may do so by itself.


def out_of_reach(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that pass the cell by, each with the value that would match it."""
    if has_own_loop(settings):
        usual = SHARED | space_in_table(settings["space"]).defaults
        return {name: value for name, value in usual.items() if settings[name] is None}
    on_pymoo = settings["engine"] == "pymoo" and ALGORITHMS.get(settings["algorithm"])
    fixed = (on_pymoo and on_pymoo.on_pymoo) or {}
    return {name: value or SETTINGS[name].default for name, value in fixed.items()}


def is_left_to(name: str, settings: Mapping[str, Any]) -> bool:
    """Whether the cell is a user's search, which does in its own way what this setting would."""
    is_search = has_own_loop(settings) and settings["parents"] is None
    return is_search and name in _BY_DEFAULT


def _favoring(holder: Mapping[str, Any], other: Mapping[str, Any]) -> Iterator[Inequality]:
    names = [str(cell["algorithm"]) for cell in (holder, other)]
    if holder["engine"] != other["engine"]:
        names = [f"{cell['algorithm']} ({cell['engine']})" for cell in (holder, other)]
    for name, equal_at in out_of_reach(other).items():
        if (value := holder[name]) in (None, equal_at):
            continue
        if holder["space"] == "reals" and name in SHARED and is_usual(name, holder):
            continue  # The field's defaults, which a rival is expected to beat.
        if name == "rate" and (
            isclose(value, 1 / holder["n"], rel_tol=1e-12)
            or other["mutation"] not in (None, holder["mutation"])  # That one has no rate.
        ):
            continue
        yield Inequality(name, value, equal_at, names[0], names[1], is_left_to(name, other))


def between(first: Any, second: Any) -> list[Inequality]:
    """The inequalities between two cells. Nothing is known of how runs from elsewhere were made."""
    if first.is_foreign or second.is_foreign:
        return []
    one, other = first.settings, second.settings
    return [*_favoring(one, other), *_favoring(other, one)]


def among(cells: Iterable[Any]) -> Iterator[tuple[list[Any], list[Any], Inequality]]:
    """Each inequality among cells at one task, after the cells on its two sides."""
    cells = [cell for cell in cells if not cell.is_foreign]
    if not any(out_of_reach(cell.settings) for cell in cells):
        return
    tasks: Any = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        kind = tuple(cell.settings[name] for name in ("algorithm", "engine", *CONCERNED))
        tasks[task_of(cell), cell.settings["stop"]][kind].append(cell)
    for kinds in tasks.values():
        for holders, others in permutations(kinds.values(), 2):
            for found in _favoring(holders[0].settings, others[0].settings):
                yield holders, others, found


def _text(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _listed(values: Iterable[Any], word: str) -> str:
    texts = list(dict.fromkeys(map(_text, values)))
    return f" {word} ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def _by_setting(found: Iterable[Inequality]) -> Iterator[tuple[Inequality, str, str, str]]:
    """For each setting: one inequality, and all values, holders and others in words."""
    groups = defaultdict(list)
    for inequality in found:
        groups[inequality.setting].append(inequality)
    for group in groups.values():
        _, values, _, holders, others, _ = zip(*group, strict=True)
        yield group[0], _listed(values, "or"), _listed(holders, "and"), _listed(others, "and")


def in_words(found: Iterable[Inequality]) -> str:
    """Such as "duplicates = resample for gsemo only"."""
    return "; ".join(
        f"{first.setting} = {values} for {holders}"
        + (f", while {others} has its own" if first.is_others_own else " only")
        for first, values, holders, others in _by_setting(found)
    )


def _advice(inequality: Inequality, others: str) -> str:
    meant = f"if the difference is meant, set it in a grid without {others}"
    if inequality.setting in _OF_THE_CONTEST:
        return f"Set `{inequality.setting}: {_text(inequality.equal_at)}`; or, {meant}"
    if inequality.is_others_own:
        return f"Once {others} does the same by itself, or {meant}"
    return meant[0].upper() + meant[1:]


def warnings_of(found: Iterable[Inequality]) -> list[str]:
    return [
        f"{first.setting} = {values} holds for {holders} but does not reach {others}, so they are "
        f"not treated alike. {_advice(first, others)}"
        for first, values, holders, others in _by_setting(found)
    ]
