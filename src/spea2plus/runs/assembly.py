"""From a cell to the structs that the compiled loop works on."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from spea2plus.custom.compiling.calling import Call
from spea2plus.custom.roles.operators import build_operator, operator_call
from spea2plus.custom.roles.survival import build_rule, rule_call
from spea2plus.engine import loop, trace
from spea2plus.engine.archive import Archive, make_archive, offer
from spea2plus.engine.parents import PARENTS, TOURNAMENTS
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.population import Population, make_population
from spea2plus.engine.referee import Referee
from spea2plus.engine.union import Union, make_union
from spea2plus.engine.variation import make_variation
from spea2plus.jit.structs import floats, zeros
from spea2plus.measures import NUMERIC
from spea2plus.settings.catalog import OF_ALGORITHMS
from spea2plus.settings.cells import Cell
from spea2plus.support import limits
from spea2plus.support.errors import InputError
from spea2plus.survival import exemption
from spea2plus.survival.base import Setup
from spea2plus.survival.gsemo import EQUAL, GSEMO


def own_calls(cell: Cell, *, debug: bool = False) -> dict[str, Call]:
    """Compile the user's code in the cell, and compare it with its Python. By setting."""
    calls = {}
    for name, bound in cell.own.items():
        if name == "problem":
            calls[name] = cell.instance.call(debug=debug)
        elif name == "algorithm":
            setup = Setup(cell.mu + cell.offspring, cell.m)
            calls[name] = rule_call(bound, setup, cell.mu, cell.n, debug=debug)
        else:
            calls[name] = operator_call(bound, cell.n, debug=debug)
    return calls


def check_own_code(cells: Iterable[Cell]) -> None:
    for cell in cells:
        try:
            own_calls(cell)
        except InputError as error:
            raise InputError(f"{error} (in the cell {cell.describe()})") from None


def patience(cell: Cell, attempts: int) -> int:
    """So many generations in a row without a new genotype end a run.

    Short of the whole cube, an attempt under uniform selection succeeds with a chance of about
    1/(e*mu) or more, so a run that can go on is given up with a chance below 1e-15. A rate within
    1/n of 0 or 1 lowers that chance in proportion.
    """
    if cell.mu == 2 ** min(cell.n, 63):
        return 1
    usual = 100 + 100 * (cell.mu or 1000) // (cell.offspring * attempts)
    if "rate" not in cell.added or cell.rate == 1:
        return usual
    return int(min(usual / min(cell.n * min(cell.rate, 1 - cell.rate), 1), limits.BUDGET))


def first_room(cell: Cell) -> int:
    """For GSEMO's population or an archive. It doubles whenever a run outgrows it."""
    likely = min(2 * (cell.front_size or 1024), 2**14, 2**24 // cell.n, cell.budget)
    return 128 if cell.trace else max(likely, 128)


def _check_room(cell: Cell, capacity: int, what: str) -> int:
    if capacity * cell.n > limits.POPULATION_BITS or capacity * cell.m > limits.POPULATION_VALUES:
        raise InputError(f"the {what} of {cell.algorithm.name} has outgrown the memory limits")
    return capacity


def _survival(cell: Cell, rule: Call | None, population: Population, union: Union) -> Part:
    settings = tuple((s.name, cell.values[s.name]) for s in (*OF_ALGORITHMS, PARENTS))
    setup = Setup(population.capacity, cell.m, settings)

    def build(seen: Population) -> Part:
        return build_rule(rule, setup, seen) if rule else cell.algorithm.build(setup)

    if not cell.exempt:
        return build(population)
    state = exemption.make_exemption(cell.exempt, build, population, union)
    quicker = cell.algorithm.exempting
    return quicker(setup, state) if quicker else make_part(exemption.survive, state)


def _archive(cell: Cell, room: int, population: Population, union: Union) -> Archive | None:
    if cell.archive == "none":
        return None
    capacity = _check_room(cell, room + max(cell.mu or 1, cell.offspring), "archive")
    rule = GSEMO.build(Setup(capacity, cell.m, ((EQUAL.name, "keep"),)))
    # A rejected offer among several moves the members, whose order matters once they are reused.
    # Which vectors GSEMO still knows depends on its room, and a run must not.
    order_follows_room = cell.archive == "reuse" and cell.mu is None and cell.offspring > 1
    return make_archive(capacity, rule, population, union, skips_known=not order_follows_room)


def make_run(
    cell: Cell, room: int, outcomes: NDArray[np.int64], calls: dict[str, Call]
) -> loop.Run:
    capacity = _check_room(cell, (cell.mu or room) + cell.offspring, "population")
    population = make_population(cell.n, capacity, distinct=cell.duplicates != "allow")
    oldest, scored = cell.ties == "oldest", cell.parents in TOURNAMENTS
    union = make_union(capacity, cell.m, oldest=oldest, scored=scored)
    archive = _archive(cell, room, population, union)
    held, holders = (archive.union, archive.population) if archive else (union, population)
    mutation, recombination = (
        build_operator(calls[name]) if name in calls else cell.values[name]
        for name in ("mutation", "recombination")
    )
    variation = make_variation(
        population,
        parents=cell.parents,
        crossover=cell.crossover,
        recombination=recombination,
        mutation=mutation,
        rate=cell.rate,
        duplicates=cell.duplicates,
        reused=archive if cell.archive == "reuse" else None,
        # GSEMO with `equal: keep` holds the very individuals of its archive.
        parents_are_members=cell.archive != "reuse" or cell.equal == "keep",
    )
    problem = calls.get("problem")
    measured = any(name in cell.record for name in NUMERIC)
    referee = Referee(
        problem=cell.instance.build(problem) if problem else cell.instance.build(),
        budget=cell.budget,
        goal=cell.front_size if cell.stop == "front" else -1,
        to_extremes=cell.stop == "extremes",
        greatest=cell.instance.greatest if cell.stop == "extremes" else floats(0),
        objectives=floats(capacity, cell.m),
        optimal=zeros(capacity),
        archive=make_part(offer, archive) if archive else Part(),
        held=held,
        holders=holders,
        trace=trace.make_trace(cell.trace or 0, capacity, holders.capacity, cell.m * measured),
        outcomes=outcomes,
    )
    return loop.Run(
        mu=cell.mu or 1,
        offspring=cell.offspring,
        patience=patience(cell, variation.attempts),
        skips_twins=cell.duplicates == "allow" and (problem is None or problem.is_pure),
        pending=np.arange(capacity),
        survival=_survival(cell, calls.get("algorithm"), population, union),
        variation=variation,
        population=population,
        union=union,
        referee=referee,
    )
