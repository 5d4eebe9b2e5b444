"""The settings of the engine. They stand apart from the kernels, which need numba."""

from spea2plus.declaration.kinds import Amount, Choice, GoalKind, Kind, Probability, Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.engine.spaces.settings import RECOMBINATIONS, space_of
from spea2plus.support import limits
from spea2plus.support.errors import InputError


def _takes_defaults_of_reals(values: Values, *exempt: str) -> bool:
    """Return whether the cell is on reals, and its algorithm is no built-in one in `exempt`."""
    algorithm = values["algorithm"]
    if values["space"] != "reals":
        return False
    return not (algorithm.is_built_in and algorithm.name in exempt)


TOURNAMENTS = ("tournament", "paired-tournament")
SCHEMES = ("uniform", "fair", *TOURNAMENTS)
PARENTS = Setting(
    "parents",
    Choice(SCHEMES),
    "Parent selection",
    "parent selection",
    default="uniform",
    contextual_default=lambda values: (
        "tournament" if _takes_defaults_of_reals(values, "gsemo", "moead") else "uniform"
    ),
    default_text="`uniform`; on reals `tournament`, but not for `gsemo` and `moead`",
)

CROSSOVER = Setting(
    "crossover",
    Probability(formula=True, word_hint="; `recombination` names the operator"),
    "Probability of crossover",
    "the probability of recombination",
    default=0.0,
    contextual_default=lambda values: 1.0 if _takes_defaults_of_reals(values, "gsemo") else 0.0,
    default_text="0; on reals 1, but not for `gsemo`",
    aliases=("p_c",),
)
RECOMBINATION = Setting(
    "recombination",
    Choice(RECOMBINATIONS, function="recombine"),
    "Recombination",
    "the operator of crossover",
    default="uniform",
    contextual_default=lambda values: space_of(values).defaults["recombination"],
    default_text="`uniform`; `order` on permutations, `sbx` on reals",
    # A `search` decides for itself when it recombines.
    applies=lambda values: "crossover" in values["algorithm"].ignores or values["crossover"] > 0,
    unused_hint="; it needs a `crossover` above 0",
)

MUTATION = Setting(
    "mutation",
    Choice(("standard", "nonzero", "one-bit", "heavy-tailed"), function="mutate"),
    "Mutation",
    "the mutation operator",
    default="standard",
)
RATE = Setting(
    "rate",
    Probability(positive=True, formula=True),
    "Mutation rate",
    "each position's chance under `standard` and `nonzero` mutation, in (0, 1]",
    default="1/n",
    applies=lambda values: values["mutation"] in ("standard", "nonzero"),
    on_pymoo=True,
)

DUPLICATES = Setting(
    "duplicates",
    Choice(("resample", "drop", "allow")),
    "Duplicates",
    "what becomes of a duplicate genotype",
    default="resample",
    contextual_default=lambda values: "allow" if _takes_defaults_of_reals(values) else "resample",
    default_text="`resample`; on reals `allow`",
)


def _check_reuse(values: Values) -> None:
    if values["archive"] == "reuse" and values["algorithm"].owns_loop:
        name = values["algorithm"].name
        raise InputError(f"{name} chooses its own parents, so it cannot `reuse` one; `keep` works")


ARCHIVE = Setting(
    "archive",
    Choice(("none", "keep", "reuse")),
    "Archive",
    "an archive of all non-dominated vectors found, from which `reuse` also draws parents",
    default="none",
    check=_check_reuse,
)

_BIT_NOISES = ("one-bit", "bitwise")
_NOISES = (*_BIT_NOISES, "gaussian")


def _check_noise(values: Values) -> None:
    if values["noise"] in _BIT_NOISES and values["space"] != "bits":
        raise InputError(f"`{values['noise']}` flips bits; on {values['space']}, take `gaussian`")
    if values["noise"] in _NOISES and values["noise_level"] is None:
        raise InputError(f"`{values['noise']}` needs a `noise_level`")


def _check_noise_level(values: Values) -> None:
    if values["noise"] in _BIT_NOISES and values["noise_level"] > 1:
        cause = f"is not a probability, which `{values['noise']}` noise takes"
        raise InputError(f"{values['noise_level']:g} {cause}")


NOISE = Setting(
    "noise",
    Choice(("none", *_NOISES), function="observe"),
    "Noise",
    "what disturbs an evaluation",
    default="none",
    check=_check_noise,
)
NOISE_LEVEL = Setting(
    "noise_level",
    Amount(formula=True),
    "Noise level",
    "the noise's probability, or the standard deviation of `gaussian` noise",
    default_text="required by the built-in kinds",
    applies=lambda values: values["noise"] in _NOISES,
    unused_hint="; it needs a `noise`",
    check=_check_noise_level,
)
REEVALUATE = Setting(
    "reevaluate",
    Choice(("never", "always")),
    "Reevaluation",
    "whether the parents are observed anew in each generation",
    default="never",
    applies=lambda values: values["noise"] != "none",
    unused_hint="; `moead` and a `search` never take it, and the others only with a `noise`",
)


def _check_budget(values: Values) -> None:
    first_size = values["first_population"]
    if values["budget"] < first_size:
        size = f"mu = {first_size}" if first_size == values["mu"] else f"{first_size} individuals"
        raise InputError(f"{values['budget']} is less than the first population, {size}")


def _default_budget(values: Values) -> str:
    """Return the formula of the default budget. Raise `InputError` on reals, which have none."""
    if _takes_defaults_of_reals(values):
        raise InputError("is required on reals, where no run ends by covering the front")
    return "n^3"


BUDGET = Setting(
    "budget",
    Whole(1, limits.BUDGET, formula=True),
    "Budget of evaluations",
    "the most evaluations of a run",
    default="n^3",
    contextual_default=_default_budget,
    default_text="`n^3`; required on reals",
    check=_check_budget,
)


def _check_stop(values: Values) -> None:
    if getattr(values["stop"], "name", None) in ("front", "budget"):
        raise InputError(f"`{values['stop'].name}` is a built-in value; rename your function")


STOP = Setting(
    "stop",
    GoalKind(("front", "extremes", "budget"), function="reached"),
    "Stop",
    "what ends a run before its budget",
    default="front",
    # Without a known front or another goal, every run uses its budget.
    applies=lambda values: bool(values["front"]) or values["stop"] not in (None, "front", "budget"),
    check=_check_stop,
    on_pymoo=True,
)

MILESTONES = Setting(
    "milestones",
    Kind(),
    "Milestones",
    "goals whose first times become columns, such as `{first_optimum: {covered: 1}}`",
    axis=False,
)

# The fields of a trace's snapshots. Some mean something only on bit strings.
FIELDS_OF_BITS = ("most_ones", "most_zeros", "extreme_losses", "exposed", "wipeouts")
FIELDS = ("generation", "evaluations", "covered", *FIELDS_OF_BITS)


def _check_trace(values: Values) -> None:
    if values["trace"] * values["first_population"] > limits.TRACE_POSITIONS:
        raise InputError(f"trace * mu is above the limit of {limits.TRACE_POSITIONS:,}")
    if values["engine"] == "pymoo":
        raise InputError("needs the compiled engine")


TRACE = Setting(
    "trace",
    Whole(2, limits.TRACE, formula=True),
    "Trace",
    "the most snapshots to record of each run",
    check=_check_trace,
)
