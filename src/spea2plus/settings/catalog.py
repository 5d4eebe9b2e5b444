"""All settings: those that the parts declare, and those of a grid as a whole."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from spea2plus.algorithms import ALGORITHMS, FIXED_SIZE_RULES
from spea2plus.algorithms.settings import EXEMPT, MU, OFFSPRING
from spea2plus.declaration.kinds import Choice, Kind, Whole
from spea2plus.declaration.setting import Setting
from spea2plus.declaration.spelling import canonical
from spea2plus.engine import settings as engine
from spea2plus.engine.spaces import settings as spaces
from spea2plus.measures import NUMERIC
from spea2plus.problems import PROBLEMS, N
from spea2plus.support import limits

PROBLEM = Setting(
    "problem",
    Choice(tuple(PROBLEMS), "objectives", or_function="problem"),
    "Problem",
    "what is optimized",
    required=True,
)
ALGORITHM = Setting(
    "algorithm",
    Choice(tuple(ALGORITHMS), "survivors", or_function="search"),
    "Algorithm",
    "the survival rule, or the whole algorithm",
    required=True,
)
ENGINE = Setting(
    "engine", Choice(("compiled", "pymoo")), "Engine", "what runs the loop", default="compiled"
)
COMPILE = Setting(
    "compile",
    Choice(("auto", "never", "always")),
    "Compilation",
    "whether your functions are compiled, or run as Python",
    default="auto",
    applies=lambda values: False,  # Only a user's code brings it into a cell, and no row tells.
    unused_hint="; it is for functions of your own",
    on_pymoo=True,
)
PARAMETERS = Setting(
    "parameters",
    Kind(),
    "Parameters",
    "values for your own code and for formulas, such as `{a: [2, 3]}`",
    axis=False,
)
RECORD = Setting(
    "record",
    Choice(("solutions", *NUMERIC), function="measure"),
    "Recorded",
    "further results to record, one or a list",
    axis=False,
)
LABEL = Setting("label", Kind(), "Label", "the grid's name in legends and tables", axis=False)
RUNS = Setting(
    "runs",
    Whole(1, limits.RUNS),
    "Runs of each cell",
    "one number: the runs of each cell",
    default=100,
    axis=False,
)
FIRST_SEED = Setting(
    "first_seed",
    Whole(0, limits.SEED),
    "First seed",
    "one number: the seeds count up from it",
    default=0,
    axis=False,
)

PROBLEM_SETTINGS = tuple(
    dict.fromkeys(s for problem in PROBLEMS.values() for s in problem.settings)
)
ALGORITHM_SETTINGS = tuple(
    dict.fromkeys(s for a in ALGORITHMS.values() for s in (*a.settings, *a.tournament_settings))
)
# The settings that `select` takes: those of the survival rules that keep a fixed number.
SELECTION_SETTINGS = tuple(
    s
    for s in ALGORITHM_SETTINGS
    if s is not MU and any(s in a.settings for a in FIXED_SIZE_RULES.values())
)
SETTINGS = {
    setting.name: setting
    for setting in (
        *(
            PROBLEM,
            N,
            *PROBLEM_SETTINGS,
            *spaces.TASK_SETTINGS,
            ALGORITHM,
            MU,
            OFFSPRING,
            spaces.START,
        ),
        *(engine.PARENTS, engine.CROSSOVER, engine.RECOMBINATION, spaces.CROSSOVER_ETA),
        *(engine.MUTATION, engine.RATE, spaces.STEP, spaces.MUTATION_ETA),
        *(engine.DUPLICATES, *ALGORITHM_SETTINGS),
        *(EXEMPT, engine.ARCHIVE, engine.NOISE, engine.NOISE_LEVEL, engine.REEVALUATE),
        *(ENGINE, COMPILE, engine.BUDGET, engine.STOP, engine.MILESTONES, PARAMETERS),
        *(engine.TRACE, RECORD, LABEL, RUNS, FIRST_SEED),
    )
}
ALIASES = {alias: setting.name for setting in SETTINGS.values() for alias in setting.aliases}

# These are in every key and table of format 1, so the list never changes. Any other setting is
# there only where it leaves its default, so that adding one changes neither.
ORIGINAL = (
    *("problem", "n", "m", "k", "algorithm", "mu", "offspring", "parents", "crossover"),
    *("mutation", "duplicates", "ties", "neighbor", "divisions", "normalization", "engine"),
    *("budget", "trace"),
)
ADDED = tuple(name for name, s in SETTINGS.items() if s.axis and name not in ORIGINAL)
AXES = (*ORIGINAL, *ADDED)

REGISTRIES: dict[str, Mapping[str, Any]] = {"problem": PROBLEMS, "algorithm": ALGORITHMS}


@lru_cache(maxsize=256)
def built_in(kind: str, written: str) -> Any:
    """Return the built-in problem or algorithm, as `kind` says, that `written` names."""
    registry = REGISTRIES[kind]
    aliases = {
        alias: part.name for part in registry.values() for alias in (part.title, *part.aliases)
    }
    return registry[canonical(kind, written, registry, aliases)]
