"""Replacements for characters that pdfTeX, or a font of matplotlib's, cannot set as they are."""

import unicodedata

_LETTERS = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = _LETTERS.split()
COMMANDS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", GREEK, strict=True))
COMMANDS |= {"ϵ": "epsilon", "ς": "varsigma", "ϑ": "vartheta", "ϕ": "phi", "ϱ": "varrho"}
COMMANDS |= {"ϖ": "varpi", "µ": "mu", "ℓ": "ell", "∆": "Delta", "∇": "nabla", "∂": "partial"}
COMMANDS |= {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∼": "sim", "≡": "equiv"}
COMMANDS |= {"→": "to", "←": "leftarrow", "↑": "uparrow", "↓": "downarrow", "∈": "in", "∞": "infty"}
COMMANDS |= {"·": "cdot", "×": "times", "±": "pm", "∗": "ast", "⋆": "star", "…": "ldots"}
AS_MATH = {symbol: rf"$\{name}$" for symbol, name in COMMANDS.items()}
AS_MATH |= dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "oABEZHIKMNOPTYX", strict=True))  # TeX has no others.
AS_MATH |= {c: f"$^{plain}$" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱ", "0123456789+-ni", strict=True)}
AS_MATH |= {
    c: f"$_{plain}$" for c, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₘₙₚ", "0123456789+-ijkmnp", strict=True)
}
AS_MATH |= {"−": "$-$", "√": r"$\sqrt{\,}$", "<": "$<$", ">": "$>$", "|": "$|$"}
FOR_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",  # At the start of a row, \\ would take these as its argument.
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‐": "-",
    "‑": "-",
    "\xa0": "~",
}
_IN_EVERY_FONT = "¡¢£¥§©®°¿ßæÆøØœŒłŁıİ‘’“”†‡•€™"
_ONLY_IN_T1 = "«»ðÐþÞđĐŋŊąĄęĘįĮųŲ„‚‹›"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


def for_any_tex(character: str) -> str:
    """Return LaTeX for the character that compiles with pdfTeX, XeTeX and LuaTeX.

    A character that pdfTeX does not know is set by the other two, while pdfTeX shows its code
    point.
    """
    if character.isascii():
        return character if character.isprintable() or character == "\n" else " "
    parts = unicodedata.normalize("NFD", character)
    is_accented = character < "\u0180" and parts[0].isascii() and parts[-1] in _ACCENTS
    if is_accented or character in _IN_EVERY_FONT:
        return character
    if character in _ONLY_IN_T1:
        return rf"{{\ifdefined\Umathchar\else\fontencoding{{T1}}\selectfont\fi {character}}}"
    return rf"\ifdefined\Umathchar {character}\else{{\tiny U+{ord(character):04X}}}\fi{{}}"
