"""Learning from short trial runs what a search evaluates, seeds and calls."""

import dis
from collections.abc import Iterable, Iterator
from itertools import pairwise
from types import FunctionType, ModuleType
from typing import NamedTuple

from spea2plus.custom.binding import Bound
from spea2plus.custom.calling import seeding
from spea2plus.custom.calling.trials import Answer, Trial
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.source import Place
from spea2plus.custom.searching.trial_run import try_search
from spea2plus.engine.spaces.domain import Domain

_QUICK = {"evaluations": 30, "lines": 20_000}
_THOROUGH = {"evaluations": 300, "lines": 300_000}
_MOST_ANSWERS = 200


def answers_of_search(bound: Bound, domain: Domain, m: int) -> Trial:
    """Return the first objective of each individual that the search evaluates in a short trial.

    Whether that repeats is checked on the real `run`.
    """
    evaluated = try_search(bound, domain, m, 0, **_QUICK).evaluated
    answers: list[Answer] = [[float(value)] for value in evaluated[:_MOST_ANSWERS]]
    return Trial(answers)


def seeding_of_search(bound: Bound, domain: Domain, m: int) -> tuple[Place | None, bool]:
    """Return where the search seeds, and whether different seeds evaluate the same individuals."""
    seed_lines = seeding.lines_that_may_seed(bound.code.functions)
    generator_lines = seeding.lines_that_may_make_generators(bound.code.functions)
    if not seed_lines and not generator_lines:
        return None, False
    watch = seeding.SeedWatch(seed_lines)
    first = try_search(bound, domain, m, 0, after_line=watch, **_THOROUGH)
    second = try_search(bound, domain, m, 1, **_THOROUGH)
    is_one_run = bool(first.evaluated) and first.evaluated == second.evaluated
    if watch.place or not is_one_run:
        return watch.place, is_one_run
    # The runs are equal though nothing was seen to seed, so it has a generator of its own.
    place = min((seed_lines | generator_lines) & first.lines, default=None)
    return place, place is not None


class _Mention(NamedTuple):
    """A place where the code has the name of one of the methods of `run`."""

    method: str
    place: Place
    is_of_run: bool | None  # Whether it is looked up on `run`; None if the code does not tell.


def _mentions(functions: Iterable[FunctionType], run_name: str) -> Iterator[_Mention]:
    """Yield each look-up of an attribute in the functions' code.

    `run_name` is what the search calls its first argument.
    """
    for function in functions:
        known = reading.global_values(function)
        for code in reading.codes(function.__code__):
            steps = (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
            holder = None  # The value of the dotted name so far, if that begins with a global.
            for before, step in pairwise(steps):
                if before.opname == "LOAD_GLOBAL":
                    holder = known.get(before.argval)
                elif before.opname == "LOAD_ATTR" and isinstance(holder, ModuleType):
                    holder = getattr(holder, before.argval, None)
                else:
                    holder = None
                if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.positions:
                    name = before.argval[-1] if type(before.argval) is tuple else before.argval
                    is_of_run = False if isinstance(holder, ModuleType) else None
                    if before.opname != "LOAD_CONST" and name in (run_name, "run"):
                        is_of_run = True
                    place = code.co_filename, step.positions.lineno or 0
                    yield _Mention(step.argval, place, is_of_run)


def unreached_methods(
    bound: Bound, functions: list[FunctionType], methods: set[str], domain: Domain, m: int
) -> set[str]:
    """Return the methods of `run`, among these, whose names the search uses only for other things.

    Where the code is unclear, a short run decides, if it passes all the places in question.
    """
    run_name = bound.source.function(bound.role).__code__.co_varnames[0]
    mentions = [mention for mention in _mentions(functions, run_name) if mention.method in methods]
    unreached = methods - {mention.method for mention in mentions if mention.is_of_run}
    unclear = [
        mention for mention in mentions if mention.method in unreached and mention.is_of_run is None
    ]
    if unclear:
        trial = try_search(bound, domain, m, 0, **_THOROUGH)
        undecided = {mention.method for mention in unclear if mention.place not in trial.lines}
        unreached -= trial.called | undecided
    return unreached
