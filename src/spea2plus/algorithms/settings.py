"""The settings of the algorithms. They stand apart from the kernels, which need numba."""

from fractions import Fraction
from math import ceil, isqrt

from spea2plus.algorithms.niching.das_dennis import (
    default_divisions,
    default_inner_divisions,
    layered_count,
)
from spea2plus.algorithms.niching.neighborhoods import has_more_pairs
from spea2plus.declaration.kinds import Choice, Flag, Probability, Whole
from spea2plus.declaration.setting import Setting, SettingError, Values
from spea2plus.support import limits
from spea2plus.support.errors import InputError

MU = Setting(
    "mu",
    Whole(1, limits.POPULATION, formula=True),
    "Parents μ",
    "μ, the size of the population",
    required=True,
    default_text="required, if the algorithm has one",
    symbol="μ",
    aliases=("μ",),
)
OFFSPRING = Setting(
    "offspring",
    Whole(1, limits.POPULATION, formula=True),
    "Offspring λ",
    "λ, the offspring of a generation",
    derive=lambda values: 1 if values["algorithm"].steady_state else values["mu"],
    default_text="`mu`; 1 for `sms-emoa` and `gsemo`",
    symbol="λ",
    aliases=("λ", "lambda"),
)
TIES = Setting("ties", Choice(("random", "oldest")), "Ties", "who survives a tie", default="random")

CROWDING = Setting(
    "crowding",
    Choice(("classic", "current", "balanced")),
    "Crowding of NSGA-II",
    "how NSGA-II uses the crowding distance",
    default="classic",
)


def _check_directions(values: Values) -> None:
    """Raise InputError if the divisions give more directions than the limit."""
    divisions, m = values["divisions"], values["m"]
    limit = min(limits.DIRECTIONS, limits.POPULATION_VALUES // m)
    if layered_count(divisions, values.get("inner_divisions"), m) > limit:
        cause = f"{divisions} give more than the limit of {limit:,} directions for {m} objectives"
        raise InputError(cause)


DIVISIONS = Setting(
    "divisions",
    Whole(1, limits.DIRECTIONS, formula=True),
    "Divisions of the directions",
    "how finely NSGA-III's directions and MOEA/D's weights divide each objective",
    derive=lambda values: default_divisions(values["mu"], values["m"]),
    default_text="the greatest that gives at most μ directions",
    check=_check_directions,
)


def _default_inner_divisions(values: Values) -> int | None:
    """Return the default of `inner_divisions`, or None for no second layer of directions.

    A `radius` counts steps on one lattice, so with it MOEA/D has no second layer.
    """
    algorithm, stated = values["algorithm"], values["stated"]
    if values["space"] != "reals" or "divisions" in stated or not algorithm.is_built_in:
        return None
    if DIVISIONS not in algorithm.settings or (RADIUS in algorithm.settings and "radius" in stated):
        return None
    return default_inner_divisions(values["mu"], values["m"], values["divisions"])


INNER_DIVISIONS = Setting(
    "inner_divisions",
    Whole(1, limits.DIRECTIONS, formula=True),
    "Divisions of the inner layer",
    "the same for a second layer of directions, halfway to the center",
    contextual_default=_default_inner_divisions,
    default_text="none; on reals as many as fit, if `divisions` is not set and is less than m",
    applies=lambda values: values["inner_divisions"] is not None,
)

NORMALIZE = Setting(
    "normalize",
    Flag(),
    "Normalizing in the SPEA2s and SMS-EMOA",
    "whether SPEA2, SPEA2+ and SMS-EMOA measure each objective in units of its range",
    default=False,
    contextual_default=lambda values: False,  # So that a warning can tell whether it was stated.
    default_text="`false`",
)
NORMALIZE_SCOPE_HINT = "; it is for spea2, spea2plus and sms-emoa"

NORMALIZATION = Setting(
    "normalization",
    Choice(("range", "hyperplane")),
    "Normalization of NSGA-III",
    "how NSGA-III scales the objectives",
    default="range",
    contextual_default=lambda values: "hyperplane" if values["space"] == "reals" else "range",
    default_text="`range`; on reals `hyperplane`",
)

NEIGHBOR = Setting(
    "neighbor",
    Whole(1, 2 * limits.POPULATION, formula=True),
    "Neighbor of SPEA2's density",
    "which nearest neighbor gives the density in SPEA2, and in SPEA2+'s tournaments",
    derive=lambda values: isqrt(values["mu"] + values["offspring"]),
    default_text="floor(sqrt(μ+λ))",
)

EQUAL = Setting(
    "equal",
    Choice(("replace", "keep")),
    "GSEMO on equal vectors",
    "what becomes of GSEMO's member if an offspring has the same vector",
    default="replace",
)


def weight_count(values: Values) -> int:
    """Return the number of MOEA/D's subproblems."""
    return layered_count(values["divisions"], values["inner_divisions"], values["m"])


def _has_empirical_defaults(values: Values) -> bool:
    """Return whether MOEA/D takes the defaults of empirical papers, not of runtime analyses."""
    is_moead = RADIUS in values["algorithm"].settings
    return is_moead and values["space"] == "reals" and "radius" not in values["stated"]


def _default_neighborhood(values: Values) -> int | None:
    """Return the default of `neighborhood`, or None if MOEA/D is to use `radius`."""
    if not _has_empirical_defaults(values):
        return None
    weights = weight_count(values)
    if weights < 2:
        return None
    return max(ceil(weights / 10), 2)


NEIGHBORHOOD = Setting(
    "neighborhood",
    Whole(2, limits.DIRECTIONS, formula=True),
    "Neighbors in MOEA/D",
    "how many of the nearest weights are a subproblem's neighbors in MOEA/D, in place of `radius`",
    contextual_default=_default_neighborhood,
    default_text="none; on reals without `radius`, a tenth of the weights, and at least 2",
    applies=lambda values: values["neighborhood"] is not None,
)
DECOMPOSITION = Setting(
    "decomposition",
    Choice(("tchebycheff", "pbi")),
    "Decomposition of MOEA/D",
    "what a subproblem of MOEA/D minimizes",
    default="tchebycheff",
    contextual_default=lambda values: (
        "pbi" if _has_empirical_defaults(values) and values["m"] > 2 else "tchebycheff"
    ),
    default_text="`tchebycheff`; on reals without `radius`, `pbi` from three objectives on",
)
RADIUS = Setting(
    "radius",
    Whole(0, limits.DIRECTIONS, formula=True),
    "Radius of MOEA/D",
    "how many steps apart the weights of neighbors in MOEA/D may be",
    default=1,
    contextual_default=lambda values: 1,  # So that a check can tell whether it was stated.
    default_text="1, unless there is a `neighborhood`",
    applies=lambda values: values["neighborhood"] is None or "radius" in values["stated"],
)
IDEAL = Setting(
    "ideal",
    Choice(("seen", "front")),
    "Ideal point of MOEA/D",
    "where MOEA/D takes each objective's best value from",
    default="seen",
)


_TOO_MANY_PAIRS = (
    f"there are more than the limit of {limits.POPULATION_VALUES:,} pairs of neighbors"
)


def _check_neighborhood(values: Values) -> None:
    """Raise SettingError if `neighborhood` conflicts with `radius`, the weights or a limit."""
    size = values["neighborhood"]
    weights = weight_count(values)
    if values["radius"] is not None:
        raise SettingError("neighborhood", "it excludes `radius`; set only one of them")
    if size > weights:
        raise SettingError("neighborhood", f"{size} is more than the {weights} weights")
    if weights > limits.WEIGHTS_BY_DISTANCE:
        cause = f"it takes at most {limits.WEIGHTS_BY_DISTANCE:,} weights, not {weights:,}"
        raise SettingError("neighborhood", f"{cause}; set `radius` instead")
    if size * weights > limits.POPULATION_VALUES:
        raise SettingError("neighborhood", f"{_TOO_MANY_PAIRS}; set fewer, or `radius` instead")


def check_moead(values: Values) -> None:
    """Raise SettingError if MOEA/D cannot run with these settings."""
    if values["parents"] not in ("uniform", "fair"):
        raise SettingError("parents", "moead has no tournaments; it takes `uniform` or `fair`")
    if values["ideal"] == "front" and not values["front"]:
        raise SettingError("ideal", "the problem defines no `front`")
    if values["neighborhood"]:
        _check_neighborhood(values)
    elif values["inner_divisions"]:
        raise SettingError("inner_divisions", "moead takes it only with `neighborhood`")
    elif has_more_pairs(
        limits.POPULATION_VALUES, values["divisions"], values["m"], values["radius"]
    ):
        raise SettingError("radius", _TOO_MANY_PAIRS)


def _check_share(values: Values) -> None:
    if values["exempt"] == 1:
        raise InputError("1 is outside [0, 1): some must face selection")


EXEMPT = Setting(
    "exempt",
    Probability(formula=True),
    "Share exempt from selection",
    "the share of parents and offspring that survives without selection, in [0, 1)",
    default=0.0,
    applies=lambda values: MU in values["algorithm"].settings,
    check=_check_share,
)


def exact_share(share: float) -> Fraction:
    """Return the share as a fraction, since in floats (1 - 0.9) * 10 is less than 1."""
    return Fraction(share).limit_denominator(10**12)
