"""Which cells form a curve, and a name for it that hides no setting in which curves differ."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

from spea2plus.analysis.layout import describe
from spea2plus.problems import PROBLEMS
from spea2plus.settings.catalog import SETTINGS
from spea2plus.statements.where import Row, calculate
from spea2plus.support.errors import InputError
from spea2plus.survival import ALGORITHMS

_TITLES = {name: part.title for name, part in (PROBLEMS | ALGORITHMS).items()}
_UNSEEN = ("front_size", "trace")


def _is_default(name: str, row: Row) -> bool:
    setting = SETTINGS[name]
    with suppress(InputError, AttributeError, TypeError):
        if setting.derive:
            return row[name] == setting.derive(
                {**row, "algorithm": ALGORITHMS.get(row["algorithm"])}
            )
        return setting.kind.is_formula(setting.default) and row[name] == calculate(
            setting.default, row
        )
    return name == "offspring" and row[name] == row["mu"]


def as_written(row: Row) -> dict[str, Any]:
    """The best guess without the config: a value that follows from others by default is that."""
    return {
        name: "default" if name in SETTINGS and _is_default(name, row) else value
        for name, value in row.items()
        if value is not None
    }


def _groups(keys: Mapping[int, Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for number, key in keys.items():
        groups[key].append(number)
    return list(groups.values())


def _split(
    group: list[int], written: Mapping[int, Row], xs: Mapping[int, Any], name: str
) -> list[list[int]]:
    """By a setting's value or, if that changes along the axis as n + 1 does, by its rank."""
    at_x: dict[Any, list[Any]] = defaultdict(list)
    for number in group:
        at_x[xs[number]].append(written[number].get(name))
    values = {x: list(dict.fromkeys(found)) for x, found in at_x.items()}
    most, everywhere = (
        max(map(len, values.values())),
        {v for found in values.values() for v in found},
    )
    is_size = name in ("n", "m")
    if (
        is_size
        or most == len(everywhere)
        or not all(isinstance(v, int | float) for v in everywhere)
    ):
        return _groups({number: written[number].get(name) for number in group})
    return _groups({n: sorted(values[xs[n]]).index(written[n].get(name)) for n in group})


def _listing(values: list[Any]) -> Any:
    shown = [f"{v:.4g}" if isinstance(v, float) else str(v) for v in dict.fromkeys(values)]
    return "/".join(shown) if len(shown) <= 3 else f"{shown[0]} to {shown[-1]}"


def curves(written: Mapping[int, Row], xs: Mapping[int, Any], x: str) -> dict[str, list[int]]:
    """The cells of each curve, along the axis. A label stands for what follows from it."""
    names = list(
        dict.fromkeys(n for row in written.values() for n in row if n not in (x, *_UNSEEN))
    )
    names.sort(key=lambda name: (name != "label", name != "algorithm"))
    groups = [list(written)]
    for name in names:
        groups = [part for group in groups for part in _split(group, written, xs, name)]
    groups = [sorted(group, key=xs.__getitem__) for group in groups]

    def differs(name: str, among: list[list[int]]) -> bool:
        """At one place of the axis, or between curves that each keep one value."""
        at_x, lists = defaultdict(set), []
        for group in among:
            lists.append({written[n][name] for n in group if name in written[n]})
            for number in (n for n in group if name in written[n]):
                at_x[xs[number]].add(written[number][name])
        constants = {value for values in lists if len(values) == 1 for value in values}
        return len(constants) > 1 or any(len(values) > 1 for values in at_x.values())

    named: dict[str, list[int]] = {}
    for group in groups:
        label = written[group[0]].get("label")
        rivals = [g for g in groups if not label or written[g[0]].get("label") == label]
        shown = [
            n for n in names if n in written[group[0]] and (n == "label" or differs(n, rivals))
        ]
        values = {n: _listing([written[i][n] for i in group]) for n in shown or ["algorithm"]}
        titles = {value: _TITLES.get(value, value) for value in values.values()}
        name = describe(values, titles)
        named[name if name not in named else f"{name} ({len(named) + 1})"] = group
    return named
