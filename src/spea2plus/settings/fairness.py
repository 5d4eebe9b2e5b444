"""The settings in which two rivals are not treated alike: they apply to only one of the two.

Every warning, table and verdict that speaks of this asks here. A cell has its `settings`,
with None for those that do not apply, so the rule serves a config and a table of runs alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations
from math import isclose
from typing import Any, NamedTuple

from spea2plus.algorithms import ALGORITHMS
from spea2plus.algorithms.settings import NORMALIZATION
from spea2plus.engine.spaces import space_in_table
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.defaults import has_own_loop, is_usual
from spea2plus.settings.tasks import task_of

# `SHARED` has the settings that belong to no single algorithm. Each has the value that gives no
# edge over an algorithm with its own loop that does not take the setting. That is the default,
# except for `duplicates`: such a loop evaluates its duplicates.
_EQUAL_AT_DEFAULT = (
    *("start", "parents", "crossover", "recombination", "crossover_eta"),
    *("mutation", "rate", "step", "mutation_eta", "exempt", "reevaluate"),
)
SHARED = {name: SETTINGS[name].default for name in _EQUAL_AT_DEFAULT} | {"duplicates": "allow"}
# Only these say how rivals are counted or run. Any other is a strength, which no advice takes away.
_CONTEST_SETTINGS = ("duplicates", "ties", NORMALIZATION.name)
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


def inapplicable_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that cannot affect the cell, each with the value that would match it."""
    if has_own_loop(settings):
        usual = SHARED | space_in_table(settings["space"]).defaults
        return {name: value for name, value in usual.items() if settings[name] is None}
    if settings["engine"] != "pymoo":
        return {}
    algorithm = ALGORITHMS.get(settings["algorithm"])
    if not algorithm or not algorithm.on_pymoo:
        return {}
    return {name: value or SETTINGS[name].default for name, value in algorithm.on_pymoo.items()}


def is_handled_by_search(name: str, settings: Mapping[str, Any]) -> bool:
    """Return whether the cell is a user's search, which does this setting's job in its own way."""
    is_search = has_own_loop(settings) and settings["parents"] is None
    return is_search and name in _EQUAL_AT_DEFAULT


def _favoring(holder: Mapping[str, Any], other: Mapping[str, Any]) -> Iterator[Inequality]:
    """Yield an inequality for each setting that affects `holder` and cannot affect `other`."""
    names = [str(cell["algorithm"]) for cell in (holder, other)]
    if holder["engine"] != other["engine"]:
        names = [f"{cell['algorithm']} ({cell['engine']})" for cell in (holder, other)]
    for name, equal_at in inapplicable_settings(other).items():
        value = holder[name]
        if value in (None, equal_at):
            continue
        if holder["space"] == "reals" and name in SHARED and is_usual(name, holder):
            continue  # The field's defaults, which a rival is expected to beat.
        if name == "rate" and (
            isclose(value, 1 / holder["n"], rel_tol=1e-12)
            or other["mutation"] not in (None, holder["mutation"])  # That one has no rate.
        ):
            continue
        yield Inequality(
            name, value, equal_at, names[0], names[1], is_handled_by_search(name, other)
        )


def between(first: Any, second: Any) -> list[Inequality]:
    """Return the inequalities between two cells.

    There are none with runs from elsewhere, since nothing is known of how those were made.
    """
    if first.is_foreign or second.is_foreign:
        return []
    one, other = first.settings, second.settings
    return [*_favoring(one, other), *_favoring(other, one)]


def among(cells: Iterable[Any]) -> Iterator[tuple[list[Any], list[Any], Inequality]]:
    """Yield (holders, others, inequality) for each inequality among cells on the same task."""
    cells = [cell for cell in cells if not cell.is_foreign]
    if not any(inapplicable_settings(cell.settings) for cell in cells):
        return
    tasks: Any = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        kind = tuple(cell.settings[name] for name in ("algorithm", "engine", *CONCERNED))
        tasks[task_of(cell), cell.settings["stop"]][kind].append(cell)
    for kinds in tasks.values():
        for holders, others in permutations(kinds.values(), 2):
            for inequality in _favoring(holders[0].settings, others[0].settings):
                yield holders, others, inequality


def _text(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _listed(values: Iterable[Any], word: str) -> str:
    """Return the distinct values as "a, b and c", with `word` before the last."""
    texts = list(dict.fromkeys(map(_text, values)))
    parts = [", ".join(texts[:-1]), texts[-1]]
    return f" {word} ".join(part for part in parts if part)


def _by_setting(inequalities: Iterable[Inequality]) -> Iterator[tuple[Inequality, str, str, str]]:
    """Yield, for each setting, its first inequality and all values, holders and others in words."""
    groups = defaultdict(list)
    for inequality in inequalities:
        groups[inequality.setting].append(inequality)
    for group in groups.values():
        values = _listed([inequality.value for inequality in group], "or")
        holders = _listed([inequality.holder for inequality in group], "and")
        others = _listed([inequality.other for inequality in group], "and")
        yield group[0], values, holders, others


def in_words(found: Iterable[Inequality]) -> str:
    """Return the inequalities in words, such as "duplicates = resample for gsemo only"."""
    return "; ".join(
        f"{first.setting} = {values} for {holders}"
        + (f", while {others} has its own" if first.is_others_own else " only")
        for first, values, holders, others in _by_setting(found)
    )


def _advice(inequality: Inequality, others: str) -> str:
    """Return the sentence that tells the user what to do about an inequality."""
    meant = f"if the difference is meant, set it in a grid without {others}"
    if inequality.setting in _CONTEST_SETTINGS:
        return f"Set `{inequality.setting}: {_text(inequality.equal_at)}`; or, {meant}"
    if inequality.is_others_own:
        return f"Once {others} does the same by itself, or {meant}"
    return meant[0].upper() + meant[1:]


def warnings_of(found: Iterable[Inequality]) -> list[str]:
    """Return one warning for each setting among these inequalities."""
    return [
        f"{first.setting} = {values} holds for {holders} but does not reach {others}, so they are "
        f"not treated alike. {_advice(first, others)}"
        for first, values, holders, others in _by_setting(found)
    ]
