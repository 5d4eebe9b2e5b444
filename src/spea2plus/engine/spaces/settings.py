"""The settings of the search spaces. They stand apart from the kernels, which need numba."""

from collections.abc import Iterable

import numpy as np

from spea2plus.declaration.kinds import Amount, Choice, Number
from spea2plus.declaration.setting import Setting, SettingError, Values
from spea2plus.engine.spaces import SPACES, Space
from spea2plus.support.errors import InputError

_MOST_ETA = 10**9


def _distinct_names(groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """Return the names of all groups, each once, in the order in which they first appear."""
    return tuple(dict.fromkeys(name for names in groups for name in names))


STEPS = _distinct_names(space.steps for space in SPACES.values())
RECOMBINATIONS = _distinct_names(space.recombinations for space in SPACES.values())


def space_of(values: Values) -> Space:
    return SPACES[values["space"]]


def check_operators(given: Values, space: Space) -> None:
    """Refuse a built-in operator of another space, even where it would not be applied."""
    for setting, operators in (("step", space.steps), ("recombination", space.recombinations)):
        name = given.get(setting)
        if isinstance(name, str) and name not in operators:
            quoted = ", ".join(f"`{operator}`" for operator in operators)
            listed = f"which have {quoted}" if operators else "which only flip"
            raise SettingError(setting, f"`{name}` means nothing on {space.name}, {listed}")


SPACE = Setting(
    "space",
    Choice(tuple(SPACES)),
    "Search space",
    "what the variables are",
    default="bits",
    contextual_default=lambda values: values["domain"].space.name,
    default_text="`bits`, or a built-in or pymoo problem's",
)


def _bound_setting(side: str, end: str) -> Setting:
    return Setting(
        side,
        Number(formula=True),
        f"{side.capitalize()} bound",
        f"the {end} value of every variable, on integers and reals",
        default_text="the problem's",
    )


LOWER = _bound_setting("lower", "least")
UPPER = _bound_setting("upper", "greatest")
SENSE = Setting(
    "sense",
    Choice(("max", "min")),
    "Sense",
    "whether the objectives are maximized or minimized",
    default="max",
    contextual_default=lambda values: values["problem"].sense,
    default_text="`max`, or a built-in or pymoo problem's",
)


def _check_start(values: Values) -> None:
    start, domain = values["start"], values["domain"]
    if start == "uniform" and not domain.is_bounded:
        raise InputError("`uniform` needs both bounds; set `lower` and `upper`, or another `start`")
    if start in ("zeros", "ones"):
        row = np.full(domain.n, 1 if start == "ones" else 0)
        if not domain.holds(row):
            where = "outside the bounds" if domain.space.has_bounds else "no permutation"
            raise InputError(f"a row of {start} is {where}")


START = Setting(
    "start",
    Choice(("uniform", "zeros", "ones"), function="start"),
    "Start",
    "the individuals of the first population",
    default="uniform",
    unused_hint="; a `search` takes it by `run.sample`",
    check=_check_start,
)


def _check_step(values: Values) -> None:
    if values["step"] == "uniform" and not values["domain"].is_bounded:
        raise InputError("`uniform` needs both bounds; set `lower` and `upper`")


STEP = Setting(
    "step",
    Choice(STEPS),
    "Step",
    "what mutation does at a position, off bits",
    contextual_default=lambda values: space_of(values).defaults["step"],
    default_text="`unit` on integers, `swap` on permutations, `polynomial` on reals",
    applies=lambda values: isinstance(values["mutation"], str),
    unused_hint="; it belongs to the built-in `mutation`",
    check=_check_step,
)


def _eta_setting(name: str, setting: str, operator: str) -> Setting:
    """Return the setting `<name>_eta`, the distribution index of `setting: operator`."""

    def check(values: Values) -> None:
        if values[f"{name}_eta"] > _MOST_ETA:
            raise InputError(f"it is above the limit of {_MOST_ETA:,}")

    return Setting(
        f"{name}_eta",
        Amount(formula=True),
        f"Index η of {name}",
        f"the distribution index η of `{operator}`",
        default=20.0,
        needs=(setting, operator),
        unused_hint=f"; it belongs to `{setting}: {operator}`",
        check=check,
    )


MUTATION_ETA = _eta_setting("mutation", "step", "polynomial")
CROSSOVER_ETA = _eta_setting("crossover", "recombination", "sbx")
TASK_SETTINGS = (SPACE, LOWER, UPPER, SENSE)  # With the problem, they say what is to be solved.
