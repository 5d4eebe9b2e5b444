"""Each test's rule in words, for the `rule` column."""

from spea2plus.analysis.claims.rules import CHANCE, FACTOR, POINTS

_BOUND = (
    "Contradicted if a cell is significantly beyond the bound. Consistent if every cell's "
    "estimate meets it and rules out being beyond it: a success rate by more than "
    f"{100 * POINTS:g} points, or half the way to 0% or 100% if that is less."
)
_FIT = "The exponent of n in the ratio is fitted on the larger half of the sizes, three at least. "
_ORDER = (
    "Consistent if every cell is significantly so against its partner, contradicted if one is "
    "significantly the other way."
)
RULES = {
    "at_most": _BOUND,
    "at_least": _BOUND,
    "grows_at_most": _FIT + "Consistent if it is significantly below half that of ln n, "
    "contradicted if significantly above that of ln n.",
    "grows_at_least": _FIT + "Consistent if it is significantly above minus half that of ln n, and "
    "if, for an exponential, the mean's exponent rises by half as much as the formula's. Small "
    "sizes cannot contradict a lower bound.",
    "below": _ORDER,
    "above": _ORDER,
    "same_as": "Contradicted if a pair differs by significantly more than the margin, consistent "
    "if every pair by significantly less.",
    "published": "Contradicted if the ratio differs significantly from 1, as one of its file's "
    f"rows. Consistent if its interval holds 1 and rules out a factor of {FACTOR}.",
    "identical_to": "Seed by seed. Contradicted by one difference.",
    "distributed_as": "Contradicted if a rank test for censored times finds a difference in a "
    "pair. Consistent if every pair has finished runs and rules out a chance outside "
    f"{0.5 - CHANCE:g} to {0.5 + CHANCE:g}.",
    "equals": "Digests of every run's outcome, cell by cell. Contradicted by one difference.",
}
