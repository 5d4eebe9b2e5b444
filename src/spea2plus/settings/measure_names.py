"""The names that a user's measures, notes and milestones can have, which become columns."""

import re
from collections.abc import Collection, Iterable

from spea2plus.declaration.setting import SettingError
from spea2plus.engine.settings import FIELDS
from spea2plus.measures import INDICATORS, MEASURES
from spea2plus.settings.catalog import ADDED, SETTINGS
from spea2plus.settings.reserved import COLUMNS

_ALL = {*SETTINGS, *COLUMNS, *FIELDS, *MEASURES, "ones", "exposed_per_wipeout", "index"}
# These have a column only in an experiment that uses them, and leave the name free elsewhere.
_TAKEN = _ALL - {*ADDED, *INDICATORS, "milestones"}
_ADVICE = {
    "record": "a measure's column is named after its file or function, so rename that",
    "algorithm": "give `run.record` another name",
    "milestones": "give the milestone another name",
}


def _columns(name: str, setting: str) -> set[str]:
    """Return the columns that a name takes: its own, and those that a summary adds for it."""
    columns = {name, f"mean_{name}", f"{name}_low", f"{name}_high"}
    if setting == "milestones":
        columns |= {f"reached_{name}", f"median_{name}"}
    return columns


def column_names(
    measures: Iterable[str], notes: Iterable[str], milestones: Iterable[str]
) -> list[tuple[str, str]]:
    """Return each name paired with the setting that brings it."""
    return [
        *((name, "record") for name in measures),
        *((name, "algorithm") for name in notes),
        *((name, "milestones") for name in milestones),
    ]


def check_column_names(
    names: Iterable[tuple[str, str]], taken: Collection[str], indicators: Collection[str]
) -> None:
    """Raise SettingError if one of the names is malformed, or would clash with another column.

    `taken` are the further columns, such as those of parameters, beside the `indicators`.
    """
    if clashes := set(indicators) & set(taken):
        raise SettingError("record", f"a parameter has the column {min(clashes)!r}; rename that")
    earlier: set[str] = set()
    for name, setting in names:
        advice = _ADVICE[setting]
        is_measure = setting == "record"
        if "#" in name and is_measure:
            raise SettingError(setting, f"two measures are called {name.split('#')[0]}; {advice}")
        if not re.fullmatch(r"\w[\w-]*", name):
            raise SettingError(
                setting, f"{name!r} has more than letters, digits, _ and -; {advice}"
            )
        others = {*_TAKEN, *taken, *indicators}
        if not is_measure:
            others |= earlier
        if clashes := _columns(name, setting) & others:
            raise SettingError(setting, f"there is a column {min(clashes)!r} already; {advice}")
        earlier |= _columns(name, setting)
