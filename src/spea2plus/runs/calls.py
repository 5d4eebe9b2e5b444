"""The `Call` objects through which kernels call a cell's functions, and their seeding.

These are the user's functions, and a built-in `search`, which is called in the same way.
"""

import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial

from spea2plus.algorithms.base import Setup
from spea2plus.custom.binding import Bound, without_breakpoints
from spea2plus.custom.calling.call import Call, CallMode
from spea2plus.custom.calling.frozen import FrozenValues
from spea2plus.custom.calling.seeding import seeds_compiled_numpy
from spea2plus.custom.compiling.randomness import restoring_generators, seed_generators, seed_run
from spea2plus.custom.identity.source import from_object
from spea2plus.custom.roles.goal import goal_call
from spea2plus.custom.roles.noise import noise_call
from spea2plus.custom.roles.operators import operator_call
from spea2plus.custom.roles.problem import CustomProblem, OwnInstance
from spea2plus.custom.roles.search import SearchCall, bind_built_in, probe_search
from spea2plus.custom.roles.start import start_call
from spea2plus.custom.roles.survival import rule_call
from spea2plus.custom.searching.trial_run import made_up_objectives
from spea2plus.custom.signatures import Request
from spea2plus.engine.search import Search
from spea2plus.jit.structs import zeros
from spea2plus.runs.assembly import initial_capacity, make_search_run
from spea2plus.settings.cells import Cell

Calls = dict[str, Call]  # By the names that `Cell.own` has.
# Held while a user's code is loaded or compiled. Both read globals, which `prepare` may set anew
# for each cell.
OWN_CODE_LOCK = threading.RLock()


def callable_parts(cell: Cell) -> list[str]:
    """Return the names of the user's functions, except for measures.

    A search comes last, since it calls the others.
    """
    names = [name for name, bound in cell.own.items() if bound.role != "measure"]
    return sorted(names, key=lambda name: cell.own[name].role == "search")


@contextmanager
def running_python(cell: Cell, calls: Calls, *, debug: bool = False) -> Iterator[None]:
    """Set up the generators, globals and imports for the measures and the calls made in Python."""
    in_python = [name for name in cell.own if name in calls and not calls[name].compiled]
    bounds = [*(cell.own[name] for name in in_python), *cell.own_measures.values()]
    with ExitStack() as stack:
        if bounds:
            stack.enter_context(restoring_generators())
            for bound in bounds:
                bound.restore_globals()
            # Setting up a measure's imports here spares each of its calls that work. But if the
            # files are in several folders, the modules beside them must be kept apart.
            folders = {bound.source.path.parent if bound.source.path else None for bound in bounds}
            importing = bounds if len(folders) == 1 else bounds[: len(in_python)]
            for bound in importing:
                stack.enter_context(bound.source.importing())
            if in_python and not debug:
                stack.enter_context(without_breakpoints())
        yield


def start_calls(calls: Calls, seed: int) -> None:
    """Seed the generators for a run, and start each call.

    A goal leaves the generators as they were, so it has no say in how they are seeded.
    """
    acting = [call for call in calls.values() if call.bound.role != "reached"]
    compiled_generators: set[str] = set()
    for call in acting:
        if call.compiled:
            compiled_generators.update(call.bound.code.compiled_generators)
    acts_in_python = not all(call.compiled for call in acting)
    both = len(compiled_generators) > 1 or acts_in_python
    if not all(call.compiled for call in calls.values()):
        seed_run(seed, both=both, python_leads=acts_in_python and not compiled_generators)
    elif calls:
        seed_generators(seed, both=both)
    for name, call in calls.items():
        call.start(seed, name)


def with_made_up_problem(cell: Cell) -> Cell:
    """Return the cell with a quick Python problem in place of the user's, to try its other code."""
    code = CustomProblem(from_object(made_up_objectives(cell.domain, cell.m), "objectives"))
    bound = Bound(code, {code.role: [Request("x", False)]}, {}, None)
    made_up = OwnInstance(bound, cell.domain, cell.m, cell.instance.sign)
    # The cell's goals need the real problem's front and yardstick.
    made_up.front, made_up.front_size = cell.instance.front, cell.front_size
    made_up.reference = cell.yardstick_in_runs.reference
    made_up.reference_set = cell.yardstick_in_runs.reference_set
    made_up.is_noisy = True  # So its vectors are not held against that front.
    return replace(cell, instance=made_up, own=cell.own | {"problem": made_up.bound})


def _make_trial_run(cell: Cell, calls: Calls) -> Search:
    """Build a short run of the cell's search: a few generations, if their size can be guessed."""
    search = make_search_run(cell.without_milestones(), initial_capacity(cell), zeros(1, 4), calls)
    search.referee.budget = min(cell.budget, 200 + (cell.mu or 0) * 3 + (cell.offspring or 0) * 2)
    return search


def _search_call(cell: Cell, mode: CallMode, others: Calls) -> Call:
    """Return the call of a user's `search`. A compiled one is first probed in a short run."""
    search = SearchCall(cell.own["algorithm"], mode, cell.domain)
    if mode is CallMode.COMPILED and "problem" in others and not others["problem"].compiled:
        cell = with_made_up_problem(cell)  # The user's may be slow.
        others = others | {"problem": cell.instance.call(CallMode.PYTHON)}
    calls = others | {"algorithm": search}
    if mode is CallMode.COMPILED:
        if not all(call.compiled for call in others.values()):
            search.before_trial = partial(start_calls, calls)
        with running_python(cell, others):
            probe_search(search, cell.m, partial(_make_trial_run, cell, calls))
    return search


def make_call(cell: Cell, name: str, mode: CallMode, earlier: Calls) -> Call:
    """Return the call of one of `callable_parts`. A compiled one is compared with its Python."""
    bound = cell.own[name]
    domain, m = cell.domain, cell.m
    match bound.role:
        case "objectives" | "problem":
            return cell.instance.call(mode)
        case "survivors":
            return rule_call(bound, Setup(cell.mu + cell.offspring, m), cell.mu, domain, mode)
        case "mutate" | "recombine":
            return operator_call(bound, domain, mode)
        case "start":
            return start_call(bound, domain, mode)
        case "observe":
            return noise_call(bound, domain, m, mode)
        case "reached":
            return goal_call(bound, domain, m, mode)
    return _search_call(cell, mode, earlier)


def frozen_values_python_can_change(
    cell: Cell, name: str, in_python: Collection[str]
) -> FrozenValues:
    """Return the values that compiling freezes into a function and `in_python` could change."""
    others = [cell.own[other] for other in in_python]
    starts = [part for bound in others for part in (bound.source.function(bound.role), bound.data)]
    if "problem" in in_python:
        starts += cell.instance.holders
    return FrozenValues(cell.own[name].source.function(cell.own[name].role), starts)


def _follow_python(cell: Cell, calls: Calls) -> None:
    """Let the compiled functions see what those in Python do to their globals and their data."""
    in_python = [name for name, call in calls.items() if not call.compiled]
    if not in_python:
        return
    data = [cell.own[name].prepared for name in in_python if cell.own[name].asks_for("data")]
    for name, call in calls.items():
        if call.mode is CallMode.COMPILED and call.bound.role != "search":
            shares_data = call.bound.asks_for("data") and call.bound.prepared in data
            call.follow(
                frozen_values_python_can_change(cell, name, in_python), shares_data=shares_data
            )


def parts_that_seed_moead(cell: Cell, in_python: Collection[str]) -> list[str]:
    """Return the names of the user's functions that can seed a built-in `search`'s generator."""
    if not (cell.algorithm.owns_loop and cell.algorithm.is_built_in):
        return []
    acting = {name: cell.own[name] for name in callable_parts(cell)}
    return [
        name
        for name, bound in acting.items()
        if bound.role not in ("reached", "problem")
        and seeds_compiled_numpy(
            bound.source.function(bound.role), is_compiled=name not in in_python
        )
    ]


def make_calls(cell: Cell, modes: Mapping[str, CallMode]) -> Calls:
    """Return the calls of all the cell's functions, each in the mode that `modes` gives it."""
    calls: Calls = {}
    with OWN_CODE_LOCK:
        for name in callable_parts(cell):
            calls[name] = make_call(cell, name, modes[name], calls)
        _follow_python(cell, calls)
    in_python = [name for name in calls if modes[name] is CallMode.PYTHON]
    for name in parts_that_seed_moead(cell, in_python):
        calls[name].use_own_numpy_state()
    if cell.algorithm.owns_loop and cell.algorithm.is_built_in:
        bound = bind_built_in(cell.algorithm, cell.values, cell.instance)
        calls["algorithm"] = SearchCall(bound, CallMode.COMPILED, cell.domain)
    return calls
