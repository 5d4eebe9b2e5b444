"""LaTeX tables in the style of booktabs."""

from pathlib import Path

import pandas as pd

from spea2plus.analysis.tables import readable
from spea2plus.support.files import write_text

_ONE_PAGE = 40
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATH = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True))
_MATH |= {"µ": "mu", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "√": "surd", "→": "to"}
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",  # At the start of a row, \\ would take these as its argument.
        "*": "{*}",
        "\n": " ",
        "–": "--",
        "−": "$-$",
        "…": r"\ldots{}",
        "∞": r"$\infty$",
    }
    | {symbol: rf"$\{name}$" for symbol, name in _MATH.items()}
)


def write_latex(table: pd.DataFrame, path: Path) -> None:
    def row(values: tuple[object, ...]) -> str:
        return " & ".join(readable(value).translate(_ESCAPES) for value in values) + r" \\"

    long = len(table) > _ONE_PAGE
    environment = "longtable" if long else "tabular"
    alignment = "".join("r" if pd.api.types.is_numeric_dtype(t) else "l" for t in table.dtypes)
    lines = [
        r"% Needs \usepackage{booktabs" + ",longtable" * long + "}",
        rf"\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        row(tuple(table.columns)),
        r"\midrule" + r"\endhead" * long,
        *map(row, table.itertuples(index=False)),
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    write_text(path, "\n".join(lines) + "\n")
