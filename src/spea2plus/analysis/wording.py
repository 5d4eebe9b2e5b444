"""How settings, formulas and measures are written: as plain text, in LaTeX, or for matplotlib."""

import ast
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite
from typing import Any

from spea2plus.analysis.naming import current_naming
from spea2plus.analysis.symbols import AS_MATH, COMMANDS, FOR_LATEX, GREEK, for_any_tex
from spea2plus.config.names import takes_a_name
from spea2plus.declaration import arithmetic
from spea2plus.measures import MEASURES
from spea2plus.runs.table import Formula
from spea2plus.settings.catalog import SETTINGS

Name = Mapping[str, Sequence[Any]]  # Settings, each with the values that it takes in a curve.

_ESTIMATE_NAMES = {
    "success_rate": "Success rate",
    "ert": "Expected evaluations",
    "median_evaluations": "Median evaluations",
    "exposed_per_wipeout": "Exposed generations for each wipeout",
    "covered": "Mean front vectors held",
}
_MOST_DECIMALS = 6
_SYMBOLS = {"mu": "μ", "offspring": "λ"}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_BINDING = {ast.Add: 1, ast.Sub: 1, ast.USub: 1, ast.UAdd: 1, ast.Pow: 4}


def _tex_name(name: str) -> str:
    """Return a variable's name in TeX's math mode."""
    name = {"offspring": "lambda", "epsilon": "varepsilon", "phi": "varphi"}.get(name, name)
    name = COMMANDS.get(name, name)
    if name in GREEK:
        return f"\\{name} "
    return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _tex(node: Any, spelled: Mapping[str, str], least: float = 0) -> str:
    """Return a formula's node in TeX, in brackets if it binds less tightly than `least`."""

    def part(child: Any, needed: float = 0) -> str:
        return _tex(child, spelled, needed)

    binding: float = _BINDING.get(type(getattr(node, "op", None)), 2)  # type: ignore[arg-type]
    if isinstance(node, ast.Constant):
        return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", repr(node.value))
    if isinstance(node, ast.Name):
        return _tex_name(spelled.get(node.id, node.id))
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func)
        inner = ", ".join(map(part, node.args))
        fences = {
            "floor": (r"\lfloor ", r"\rfloor "),
            "ceil": (r"\lceil ", r"\rceil "),
            "sqrt": (r"\sqrt{", "}"),
        }
        if name in fences:
            opening, closing = fences[name]
            return opening + inner + closing
        command = {"log2": r"\log_2", "binomial": r"\mathrm{C}"}.get(name, f"\\{name}")
        is_bare = name in ("ln", "log2") and isinstance(node.args[0], ast.Name)
        if is_bare:
            text = rf"{command}\,{inner}"
            binding = 3
        else:
            text = f"{command}({inner})"
            binding = 5
    elif isinstance(node, ast.UnaryOp):
        text = ("-" if isinstance(node.op, ast.USub) else "") + part(node.operand, 2)
    elif isinstance(node.op, ast.Pow):
        text = f"{part(node.left, 5)}^{{{part(node.right)}}}"
    elif isinstance(node.op, ast.Mult):
        is_quotient = isinstance(getattr(node.left, "op", None), ast.Div)
        left = part(node.left, 3 if is_quotient else 2)
        right = part(node.right, 2)
        if right[0].isdigit():
            gap = r"\cdot "
        elif re.match(r"\\(ln|log|exp|min|max|mathrm)", right) or "\\mathrm" in left:
            gap = r"\,"
        else:
            gap = ""
        text = left + gap + right
    elif isinstance(node.op, ast.Div | ast.FloorDiv):
        text = f"{part(node.left, 2)}/{part(node.right, 3)}"
        if isinstance(node.op, ast.FloorDiv):
            return rf"\lfloor {text}\rfloor "
    else:
        text = (
            part(node.left, 1)
            + ("+" if isinstance(node.op, ast.Add) else "-")
            + part(node.right, 2)
        )
    return f"({text})" if binding < least else text


def _plain_formula(formula: str) -> str:
    """Return a formula as plain text, such as "2 n² ln n"."""
    text = formula.replace("**", "^").replace(" ", "")
    text = re.sub(r"\^(\d+)(?![\d.])", lambda power: power[1].translate(_SUPERSCRIPTS), text)
    text = re.sub(r"\b(ln|log2)\((\w+)\)$", r"\1 \2", text).replace("log2", "log₂")
    text = re.sub(r"\*(?=\d)", "·", text).replace("*", " ")
    return re.sub(r"\b(mu|offspring)(?![a-z_])", lambda word: _SYMBOLS[word[0]], text)


def is_formula(name: str, value: Any) -> bool:
    """Return whether a setting's or a parameter's value, as it was written, is arithmetic."""
    if not isinstance(value, str) or value == "default":
        return False
    return isinstance(value, Formula) or (name in SETTINGS and SETTINGS[name].kind.formula)


def exact(values: Sequence[Any]) -> list[str]:
    """Return a setting's values as text, with digits that tell them apart, and from integers."""
    numbers = {v for v in values if isinstance(v, float)}
    numbers |= {float(round(v)) for v in numbers}
    digits = next(d for d in range(4, 18) if len({f"{v:.{d}g}" for v in numbers}) == len(numbers))

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, float):
            return "–" if value is None else str(value)
        return f"{value:.6g}" if float(f"{value:.6g}") == value else f"{value:.{digits}g}"

    return list(map(text, values))


def readable(value: Any, digits: int = 3) -> str:
    """Return an estimate as text, with that many significant digits."""
    if value is None or value != value:
        return "–"
    if not isinstance(value, float):
        return str(value)
    if abs(value) == float("inf"):
        return "∞"
    return f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:,.{digits}g}"


def digits_apart(values: Collection[float], write: Callable[[float, int], str], most: int) -> int:
    """Return the fewest digits, from 3 to `most`, with which all values are written differently.

    The values must be distinct. If no number of digits is enough, the result is 3.
    """
    enough = (d for d in range(3, most + 1) if len({write(v, d) for v in values}) == len(values))
    return next(enough, 3)


def _decimals(value: float, digits: int) -> int:
    """Return the number of decimals that show that many significant digits of a value."""
    return max(digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]), 0) if value else 0


def _decimals_needed(row: Sequence[float]) -> int:
    """Return the number of decimals for an estimate and the ends of its interval.

    They show two digits of the estimate, and up to five if those tell it from the ends.
    """
    least, distinct = _decimals(row[0], 2), set(row)
    tried = range(least, _decimals(max(map(abs, row)), 5) + 1)
    return next((d for d in tried if len({round(v, d) for v in distinct}) == len(distinct)), least)


def in_one_precision(rows: Sequence[Sequence[float]]) -> list[list[str]]:
    """Return a table's column of estimates as text, all with the same number of decimals.

    Each row has an estimate and any ends of its interval. Numbers that stand beneath one another
    have no decimals if all are whole. A column that would need too many is written with powers of
    ten.
    """
    finite = [[value for value in row if isfinite(value)] for row in rows]
    finite = [row for row in finite if row]
    largest = max((abs(value) for row in finite for value in row), default=0)
    decimals = max([_decimals(largest, 3), *map(_decimals_needed, finite)])
    form = f"z,.{decimals}f"
    if decimals > _MOST_DECIMALS:
        digits = max(digits_apart(set(row), lambda v, d: f"{v:.{d - 1}e}", 5) for row in finite)
        form = f"z.{digits - 1}e"
    forms = [
        form if any(value % 1 for value in filter(isfinite, column)) else "z,.0f"
        for column in zip(*rows, strict=True)
    ]
    return [
        [format(v, f) if isfinite(v) else readable(v) for v, f in zip(row, forms, strict=True)]
        for row in rows
    ]


def as_words(names: Iterable[str], taken: Collection[str] = ()) -> dict[str, str]:
    """Return, for each name, a distinct column name for a CSV file that needs no quoting."""
    words: dict[str, str] = {}
    for name in names:
        text = name.replace("+", "plus").replace("μ", "mu").replace("λ", "offspring").lower()
        word = re.sub(r"[^a-z0-9.]+", "_", text).strip("_") or "series"
        words[name] = f"{word}_{len(words) + 1}" if word in (*taken, *words.values()) else word
    return words


def measure_words(measure: str) -> str:
    """Return a measure's name in words, such as "normalized IGD+"."""
    if measure in MEASURES and MEASURES[measure].title:
        return MEASURES[measure].title
    return measure.replace("_", " ")


def measure_name(measure: str) -> str:
    """Return what an estimate of the measure is called, such as "Mean hypervolume"."""
    return _ESTIMATE_NAMES.get(measure, f"Mean {measure_words(measure)}")


@dataclass(frozen=True)
class Writer:
    """A formatter for one medium: plain text, LaTeX or matplotlib.

    Whatever a user has named stays text in each.
    """

    escapes: Mapping[str, str]
    sets_math: bool = True
    others: Callable[[str], str] = str  # Writes a character that has no escape.

    def text(self, text: str) -> str:
        """Return plain text, escaped for the medium."""
        escaped = "".join(self.escapes.get(c) or self.others(c) for c in text)
        return re.sub(r"(?<!\\)\$\$", "{}", escaped) if self.sets_math else escaped

    def formula(self, formula: str, *, as_divisor: bool = False) -> str:
        """Return a formula for the medium, with the brackets that it needs if it is a divisor."""
        if not self.sets_math:
            pretty = _plain_formula(formula)
            return f"({pretty})" if as_divisor and not pretty.isalnum() else pretty
        spelled = {
            word.casefold(): word
            for word in re.findall(r"\w+", formula)
            if word.casefold() not in arithmetic.VARIABLES
        }
        return f"${_tex(arithmetic.parse(formula), spelled, 4 if as_divisor else 0).strip()}$"

    def symbol(self, name: str) -> str:
        """Return a setting's or a parameter's name, as a symbol if it has one."""
        if self.sets_math and (len(name) == 1 or name in _SYMBOLS or name in GREEK):
            return f"${_tex_name(name).strip()}$"
        if self.sets_math and name == "crossover":
            return "$p_c$"
        return self.text(_SYMBOLS.get(name, name))

    def values(self, name: str, values: Sequence[Any]) -> list[str]:
        """Return the text of each value of the setting or parameter `name`."""
        if name in ("problem", "algorithm"):
            return [self.text(current_naming().title(value)) for value in values]

        def written(value: Any, text: str) -> str:
            if is_formula(name, value):
                return self.formula(value) if self.sets_math else self.text(text)
            return self.text(
                current_naming().shown.get(text, text) if takes_a_name(name, value) else text
            )

        return list(map(written, values, exact(values)))

    def listing(self, name: str, values: Sequence[Any]) -> str:
        """Return a setting's values as one text, shortened if it is long: "5, 10, …, 180"."""
        shown = self.values(name, values)
        if len(values) > 4 and all(isinstance(value, int) for value in values):
            if len({b - a for a, b in pairwise(values)}) == 1:
                shown[2:-1] = [self.text("…")]
            elif len(values) > 20:
                shown[19:-1] = [self.text("…")]
        return ", ".join(shown)

    def names(self, names: Iterable[Name]) -> list[str]:
        """Return the text of each curve's or panel's name, such as "SPEA2, μ = 10".

        The names are written together, so that no two are rounded alike.
        """
        names = list(names)
        texts = {}
        for setting in {setting for name in names for setting in name}:
            values = list(dict.fromkeys(v for name in names for v in name.get(setting, ())))
            texts[setting] = dict(zip(values, self.values(setting, values), strict=True))

        def part(setting: str, values: Sequence[Any]) -> str:
            shown = [texts[setting][value] for value in values]
            joined = "/".join(shown) if len(shown) <= 3 else f"{shown[0]} to {shown[-1]}"
            is_title = setting in ("problem", "algorithm", "label") and isinstance(values[0], str)
            return joined if is_title else f"{self.symbol(setting)} = {joined}"

        return [", ".join(part(*item) for item in name.items()) for name in names]

    def measure(self, measure: str, divisor: str | None = None) -> str:
        """Return the label of a measure's estimate, which may be divided by a formula."""
        title = self.text(measure_name(measure))
        if divisor is None or divisor == "1":
            return title
        return f"{title} / {self.formula(divisor, as_divisor=True)}"


PLAIN = Writer({}, sets_math=False)
LATEX = Writer(AS_MATH | FOR_LATEX, others=for_any_tex)
MATHTEXT = Writer({"$": r"\$"})
# matplotlib's Computer Modern has neither Greek letters nor these signs.
MATHTEXT_IN_CM = Writer(
    AS_MATH | {"$": r"\$", "_": r"$\_$", "–": "-", "{": r"$\{$", "}": r"$\}$", "\xa0": " "}
)
