"""How problems, algorithms and the text of parameters are shown, and in which colors."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePosixPath
from typing import Any

from spea2plus.algorithms import ALGORITHMS
from spea2plus.config.where import Row
from spea2plus.declaration.setting import SettingError
from spea2plus.declaration.spelling import fold
from spea2plus.problems import PROBLEMS
from spea2plus.settings.catalog import REGISTRIES, SETTINGS, built_in
from spea2plus.support.errors import InputError, unknown

TITLES = {name: part.title for name, part in (PROBLEMS | ALGORITHMS).items()}
# The built-in algorithms' places in the lists of colors and markers. Other rivals follow them.
_PLACES = ("nsga2", "nsga3", "sms-emoa", "spea2", "spea2plus", "gsemo", "moead")
_FILE = re.compile(r"(.*/)?(?P<stem>[^/]+?)(\.[A-Za-z]\w{0,7}){1,2}")


@dataclass(frozen=True)
class Naming:
    """The display names of a study's values, and its rivals' places in the list of colors."""

    shown: dict[str, str] = field(default_factory=dict)  # By the value as the runs have it.
    places: dict[str, int] = field(default_factory=dict)  # By a rival's label or shown name.

    def title(self, value: str) -> str:
        """Return the display name of a problem or an algorithm."""
        return self.shown.get(value) or TITLES.get(value, value)


def takes_a_name(column: str, value: Any) -> bool:
    """Return whether the value is a problem, an algorithm, a file or a parameter's text."""
    if not isinstance(value, str) or column == "label":
        return False
    words = getattr(SETTINGS[column].kind, "names", ()) if column in SETTINGS else ()
    return column in REGISTRIES or value not in words


def _nameable_values(rows: Iterable[Row]) -> dict[str, list[str]]:
    """Return, for each column, its distinct values that can be given a display name."""
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        for column, value in row.items():
            if isinstance(value, str):
                texts[column][str(value)] = None
    return {
        column: [value for value in values if takes_a_name(column, value)]
        for column, values in texts.items()
    }


def _as_in_the_runs(written: str, values: Collection[str]) -> str | None:
    """Return the one of `values` that a key of `names` means, or None."""
    spellings = [written, PurePosixPath(written).as_posix()]
    for kind in REGISTRIES:
        with suppress(InputError):
            spellings.append(built_in(kind, written).name)
    return next((spelling for spelling in spellings if spelling in values), None)


def looks_like_names(written: Any) -> bool:
    """Return whether a config's `names` may be for this workflow, and not for a user's rules."""
    return isinstance(written, Mapping) and all(isinstance(v, str) for v in written.values())


def read_names(written: Any, rows: Collection[Row]) -> tuple[dict[str, str], list[SettingError]]:
    """Return the display names by the runs' values, and an error for each that names nothing."""
    if not isinstance(written, Mapping):
        raise InputError("expected values with their names, such as {sde.py: Ours}")
    by_column = _nameable_values(rows)
    values = list(dict.fromkeys(chain.from_iterable(by_column.values())))
    names = {}
    faults = []
    for key, name in written.items():
        if not isinstance(name, str | int | float) or not str(name).strip():
            raise SettingError(str(key), f"expected a name, not {name!r}")
        value = _as_in_the_runs(str(key).strip(), values)
        if value is None:
            cause = unknown("problem, algorithm or text of a parameter", str(key), values[:40])
            faults.append(SettingError(str(key), cause))
        elif value in names:
            raise SettingError(str(key), f"{value} has a name already")
        else:
            names[value] = str(name).strip()
    return names, faults


def _default_names(column: str, values: list[str], given: Mapping[str, str]) -> dict[str, str]:
    """Return display names for those values of a column that need one and are not `given` one.

    Files lose their folders and endings, unless two values would then look alike.
    """
    titles = TITLES if column in REGISTRIES else {}
    unnamed = [value for value in values if value not in given]
    stems = {}
    for value in unnamed:
        if match := _FILE.fullmatch(value):
            stems[value] = match["stem"]
    counts = Counter(
        fold(given.get(value) or stems.get(value) or titles.get(value, value)) for value in values
    )
    names = {value: stem for value, stem in stems.items() if counts[fold(stem)] == 1}
    for value in unnamed:
        # Runs from elsewhere may be called what a built-in algorithm is shown as.
        if value in titles and titles[value] in values:
            names[value] = f"{titles[value]} (built-in)"
    return names


def refuse_alike(rows: Collection[Row], naming: Naming) -> None:
    """Raise InputError if two values in one column of these rows would be shown alike."""
    for column, values in _nameable_values(rows).items():
        seen: dict[str, str] = {}
        for value in values:
            shown = naming.title(value) if column in REGISTRIES else naming.shown.get(value, value)
            other = seen.setdefault(shown, value)
            if other != value:
                raise InputError(f"{other} and {value} would both be shown as {shown!r}")


def _places(rows: Iterable[Row], naming: Naming) -> dict[str, int]:
    """Return each rival's place in the lists of colors and markers.

    A built-in algorithm has its own place, also under a label if no other rival has that place.
    """
    rivals = dict.fromkeys((row.get("label"), str(row["algorithm"])) for row in rows)
    places: dict[str, int] = {}
    for label, algorithm in sorted(rivals, key=lambda rival: rival[0] is not None):
        if algorithm in _PLACES and _PLACES.index(algorithm) not in places.values():
            places.setdefault(label or naming.title(algorithm), _PLACES.index(algorithm))
    free = len(_PLACES) if places else 0
    for label, algorithm in rivals:
        name = label or naming.title(algorithm)
        if name not in places:
            places[name] = free
            free += 1
    return places


def naming_of(rows: Collection[Row], given: Mapping[str, str]) -> Naming:
    """Return the naming of a study with these cells. `given` are the names from `read_names`."""
    shown: dict[str, str] = {}
    for column, values in _nameable_values(rows).items():
        shown |= _default_names(column, values, given)
    naming = Naming(shown | dict(given))
    return Naming(naming.shown, _places(rows, naming))
