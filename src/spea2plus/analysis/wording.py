"""Formulas and measures as they are called in print."""

import re

_MEASURE_NAMES = {
    "success_rate": "Success rate",
    "exposed_per_wipeout": "Exposed generations for each wipeout",
    "covered": "Mean vectors of the front held",
}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def pretty(formula: str) -> str:
    """Such as "2 n² ln n"."""
    text = formula.replace("**", "^").replace(" ", "")
    text = re.sub(r"\^(\d+)(?![\d.])", lambda power: power[1].translate(_SUPERSCRIPTS), text)
    text = re.sub(r"\b(ln|log2)\((\w+)\)$", r"\1 \2", text).replace("log2", "log₂")
    text = re.sub(r"\*(?=\d)", "·", text).replace("*", " ")
    return re.sub(
        r"\b(mu|offspring)(?![a-z_])", lambda word: {"mu": "μ", "offspring": "λ"}[word[0]], text
    )


def measure_name(measure: str) -> str:
    return _MEASURE_NAMES.get(measure, f"Mean {measure.replace('_', ' ')}")


def divided(measure: str, formula: str | None) -> str:
    if formula in (None, "1"):
        return measure_name(measure)
    text = pretty(formula or "")
    return f"{measure_name(measure)} / {text if text.isalnum() else f'({text})'}"
