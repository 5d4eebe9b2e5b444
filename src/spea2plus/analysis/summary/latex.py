"""LaTeX tables in the style of booktabs."""

import re
from collections.abc import Iterable
from math import ceil

import pandas as pd

_ONE_PAGE = 40  # Rows.
_ONE_PAGE_OF_TALL_ROWS = 24
_LONG_LINE = 40  # Characters, beyond which a column wraps.


def _alignment(column: pd.Series, *, wraps: bool) -> str:
    """Return a column's type: a paragraph for long text, flush right for numbers, else left."""
    if wraps and column.str.len().max() > _LONG_LINE:
        return r"p{0.5\linewidth}"
    return "r" if all(re.match(r"\d|--|\$(\d|\\infty)", text) for text in column) else "l"


def as_latex(
    table: pd.DataFrame,
    remark: str = "",
    *,
    wraps: bool = False,
    alignment: str = "",
    totals: int = 0,
    has_tall_rows: bool = False,
) -> str:
    """Return the table as one or more `tabular` environments.

    The fields are LaTeX already, and the last `totals` rows sum up the others.

    The `remark` becomes a comment, for the caption's author. A long table comes in parts, between
    which a page can break; `longtable` would stop a paper of two columns.
    """

    def row(fields: Iterable[str]) -> str:
        return " & ".join(fields).replace("\n", " ") + r" \\"

    alignment = alignment or "".join(_alignment(column, wraps=wraps) for _, column in table.items())
    rows = list(map(row, table.itertuples(index=False)))
    body = rows[: len(rows) - totals]
    total_rows = rows[len(rows) - totals :]
    most_rows = _ONE_PAGE_OF_TALL_ROWS if has_tall_rows else _ONE_PAGE
    size = ceil(len(body) / ceil(len(body) / most_rows)) if body else 1
    parts = [body[start : start + size] for start in range(0, len(body), size)] or [[]]
    if total_rows:
        parts[-1] += [r"\midrule", *total_rows]
    head = [
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        row(table.columns),
        r"\midrule",
    ]
    tabulars = ["\n".join([*head, *part, r"\bottomrule", r"\end{tabular}"]) for part in parts]
    comments = [r"% Needs \usepackage{booktabs}", *(f"% {line}" for line in remark.splitlines())]
    if len(parts) > 1:
        comments.append(
            f"% It is in {len(parts)} parts. Pages can break between them outside a float."
        )
    return "\n".join([*comments, "\n\\par\\bigskip\\noindent\n".join(tabulars)]) + "\n"
