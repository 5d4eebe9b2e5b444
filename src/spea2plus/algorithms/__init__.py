"""The list of built-in algorithms.

A new one needs an entry below, and a file of its name in this folder.

The file of a survival rule has `prepare(setup)`, which allocates its state, and the kernel
`survive(state, union)`, which lists the losers in the union and returns 0, since a `Part` must
return an integer. It calls `group(union)` before it reads the groups. If `union.scored`, it must
also set `tier` and `merit` for every place, or tournaments favor nobody.

That file may also have `survive_reobserved`, if `survive` relies on the parents keeping their
vectors, and `build_exempting`, a quicker way through `exempt` than the general one.

To have a rule tested, write its plain version in reference.py, list it in `RULES` of
tests/definitions.py, and give its tournament order in `PlainRun.score` and in
`test_tournaments_follow_the_rules_own_order`.

The file of an algorithm that owns its loop has a `search`, as a user would write it, and
`prepare(settings, instance)`, which returns its `data`.

Few vectors change in a generation, so rules keep what they know under a vector's id in the
vocabulary. An id is reused once its vector is gone, so what is kept is valid only with the id's
present `learned` stamp. None of this may change a result, or the random numbers drawn:
tests/algorithms/test_incremental.py compares with definitions that start afresh in each step.

- `ranking/dominance.py` keeps which vectors were non-dominated, for every rule and the archive.
- `gsemo.py` keeps whether a vector is held, or dominated for ever.
- `ranking/incremental_fronts.py` keeps SMS-EMOA's groups and their fronts.
- `hypervolume/bounds.py` keeps lower bounds on SMS-EMOA's contributions.
- `density/neighbor_cache.py` keeps sorted lists of near neighbors for SPEA2 and SPEA2+. Where most
  vectors are new, `density/distance_table.py` serves instead.
- `nsga3.py` keeps each vector's niche.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType

from spea2plus.algorithms.settings import (
    CROWDING,
    DECOMPOSITION,
    DIVISIONS,
    EQUAL,
    IDEAL,
    INNER_DIVISIONS,
    MU,
    NEIGHBOR,
    NEIGHBORHOOD,
    NORMALIZATION,
    NORMALIZE,
    RADIUS,
    TIES,
    check_moead,
    weight_count,
)
from spea2plus.declaration.setting import Setting, Values

# The settings of the built-in loop that mean nothing to an algorithm with a loop of its own.
LOOP_ONLY_SETTINGS = frozenset({"duplicates", "exempt", "reevaluate"})


@dataclass(frozen=True, eq=False)
class Algorithm:
    """The description of an algorithm, built in or a user's, that planning and tables need."""

    name: str
    title: str
    # The settings that it takes and that not every algorithm has.
    settings: tuple[Setting, ...] = (MU, TIES)
    tournament_settings: tuple[Setting, ...] = ()  # Further settings, taken under tournaments.
    ignores: frozenset[str] = frozenset()  # Settings that all others take, and it does not.
    is_built_in: bool = True
    owns_loop: bool = False  # Otherwise it is a survival rule in the built-in loop.
    steady_state: bool = False
    aliases: tuple[str, ...] = ()
    on_pymoo: Values | None = None  # The settings that pymoo's version fixes; None if it has none.
    # Returns the size of the population, if that is fixed and is not μ.
    population: Callable[[Values], int] | None = None
    check: Callable[[Values], None] | None = None  # Raises for settings that it cannot run.

    @cached_property
    def module(self) -> ModuleType:
        """The module of a built-in algorithm, imported on first use since it needs numba."""
        return import_module(f"{__name__}.{self.name.replace('-', '_')}")


_BUILT_IN = (
    Algorithm("nsga2", "NSGA-II", (MU, TIES, CROWDING), on_pymoo={"ties": None}),
    Algorithm(
        "nsga3",
        "NSGA-III",
        (MU, TIES, DIVISIONS, INNER_DIVISIONS, NORMALIZATION),
        on_pymoo={"ties": None, "normalization": "hyperplane"},
    ),
    Algorithm(
        "sms-emoa",
        "SMS-EMOA",
        (MU, TIES, NORMALIZE),
        steady_state=True,
        aliases=("sms",),
        on_pymoo={"ties": None},
    ),
    Algorithm("spea2", "SPEA2", (MU, TIES, NEIGHBOR, NORMALIZE), on_pymoo={}),
    Algorithm(
        "spea2plus", "SPEA2+", (MU, TIES, NORMALIZE), tournament_settings=(NEIGHBOR,), on_pymoo={}
    ),
    Algorithm("gsemo", "GSEMO", (EQUAL,), steady_state=True),
    Algorithm(
        "moead",
        "MOEA/D",
        (MU, DIVISIONS, INNER_DIVISIONS, NEIGHBORHOOD, RADIUS, DECOMPOSITION, IDEAL),
        ignores=LOOP_ONLY_SETTINGS | {"offspring"},
        owns_loop=True,
        steady_state=True,
        aliases=("moea/d",),
        population=weight_count,
        check=check_moead,
    ),
)
ALGORITHMS = {algorithm.name: algorithm for algorithm in _BUILT_IN}
# The survival rules, which run in the built-in loop.
RULES = {name: algorithm for name, algorithm in ALGORITHMS.items() if not algorithm.owns_loop}
# The survival rules that select a fixed number μ of survivors.
FIXED_SIZE_RULES = {name: rule for name, rule in RULES.items() if MU in rule.settings}
