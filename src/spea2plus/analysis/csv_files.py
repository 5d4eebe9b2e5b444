"""Writing tables as CSV. These files are for people: no step of the workflow reads one."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV text.

    Text that starts like a formula gets an apostrophe, which keeps a spreadsheet from running it.
    """

    def escape_formula(value: Any) -> Any:
        is_risky = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
        return f"'{value}" if is_risky else value

    text = table.select_dtypes(exclude=["number", "bool"])
    safe = {name: pd.Series(map(escape_formula, text[name]), text.index, object) for name in text}
    return table.assign(**safe).to_csv(index=False, lineterminator="\n")
