"""Formulas in settings, such as `4*(n+1)`. They are parsed and walked, never given to eval."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from spea2plus.support import limits
from spea2plus.support.errors import InputError, unknown

VARIABLES = ("n", "m", "k", "front", "mu", "offspring")
CONSTANTS = {"e": math.e}  # A parameter of the same name hides one.
_SPELLINGS = {
    "^": "**",
    "²": "**2",
    "³": "**3",
    "×": "*",
    "·": "*",
    "−": "-",
}
_WORDS = {"μ": "mu", "λ": "offspring", "lambda": "offspring"}


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    """Return `base ** exponent`, exactly if the exponent is a small whole number."""
    if base and abs(exponent * math.log(abs(base))) > math.log(limits.MAGNITUDE):
        raise OverflowError
    if exponent.denominator == 1 and abs(exponent) <= 128:
        return base**exponent.numerator
    return math.pow(base, exponent)


def _binomial(n: Fraction, k: Fraction) -> int:
    if n.denominator != 1 or k.denominator != 1:
        raise ValueError
    if min(k, n - k) > 128:
        raise OverflowError
    return math.comb(int(n), int(k))


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "sqrt": math.sqrt,
    "ln": math.log,
    "log2": math.log2,
    "min": min,
    "max": max,
    "exp": math.exp,
    "binomial": _binomial,
}
_ALLOWED = (ast.BinOp, ast.UnaryOp, ast.Call, ast.Name, ast.Load, ast.Constant, *_OPERATORS)


@cache
def parse(text: str) -> ast.expr:
    """Return the formula's syntax tree, or raise InputError if it is not plain arithmetic."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(f"arithmetic may have at most {limits.EXPRESSION_LENGTH} characters")
    source = " ".join(text.casefold().split())
    for written, meant in _SPELLINGS.items():
        source = source.replace(written, meant)
    source = re.sub(r"\w+", lambda word: _WORDS.get(word[0], word[0]), source)
    if re.fullmatch(r"[\d.]+(,\d+)+", source):
        raise InputError(f"{text!r} has a comma; write 0.5 for a decimal and 512000 for thousands")
    source = re.sub(r"(?<![\w.])0+(?=\d)", "", source)  # Python refuses leading zeros.
    malformed = InputError(f"{text!r} is neither a number nor arithmetic such as 4*(n+1) or n^3")
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise malformed from None
    for node in ast.walk(tree):
        if not isinstance(node, _ALLOWED):
            raise malformed
        if isinstance(node, ast.Constant) and type(node.value) not in (int, float):
            raise malformed
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) not in FUNCTIONS:
            if getattr(node.func, "id", None) in ("log", "o"):
                raise InputError(f"{text!r}: a formula has no O, and its logarithm is ln or log2")
            raise unknown("function", ast.unparse(node.func), FUNCTIONS)
    return tree


@cache
def variables(text: str) -> frozenset[str]:
    """Return the names that the formula reads and does not call, in lower case."""
    nodes = list(ast.walk(parse(text)))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    return frozenset(n.id for n in nodes if isinstance(n, ast.Name) and n not in called)


def functions(text: str) -> frozenset[str]:
    """Return the names of the functions that the formula calls."""
    nodes = ast.walk(parse(text))
    return frozenset(ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call))


def is_exponential(text: str) -> bool:
    """Return whether n occurs in an exponent of the formula."""
    exponents = []
    for node in ast.walk(parse(text)):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            exponents.append(node.right)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "exp":
            exponents += node.args
    return any("n" in variables(ast.unparse(exponent)) for exponent in exponents)


def check_variables(text: str, further: Iterable[str] = ()) -> None:
    """Raise InputError if the formula has a variable that is neither built in nor in `further`."""
    known = dict.fromkeys([*VARIABLES, *CONSTANTS, *(name.casefold() for name in further)])
    if unknown_names := variables(text).difference(known):
        raise unknown("variable", min(unknown_names), known)


def _value(node: Any, values: Mapping[str, float]) -> Fraction:
    """Return the value of a node of a syntax tree, given the values of the variables."""
    if isinstance(node, ast.Constant):
        result: Any = Fraction(repr(node.value))  # Through its digits, so that 0.1 is 1/10.
    elif isinstance(node, ast.Name):
        result = Fraction(str(values[node.id]))
    elif isinstance(node, ast.UnaryOp):
        result = _OPERATORS[type(node.op)](_value(node.operand, values))
    elif isinstance(node, ast.BinOp):
        result = _OPERATORS[type(node.op)](_value(node.left, values), _value(node.right, values))
    else:
        result = FUNCTIONS[node.func.id](*(_value(argument, values) for argument in node.args))
    result = Fraction(result)
    if abs(result) > limits.MAGNITUDE or result.denominator.bit_length() > 4096:
        raise OverflowError
    return result


def evaluate(text: str, values: Mapping[str, float]) -> Fraction:
    """Return the formula's value, given the values of its variables."""
    tree = parse(text)
    check_variables(text, values)
    try:
        return _value(tree, {**CONSTANTS, **values})
    except KeyError as error:
        raise InputError(f"{text!r} uses {error.args[0]}, which has no value here") from None
    except OverflowError:
        raise InputError(f"{text!r} goes beyond the limit of {limits.MAGNITUDE:.0e}") from None
    except (ZeroDivisionError, ValueError, TypeError):
        raise InputError(f"{text!r} has no finite value") from None
