"""A cell's runs on pymoo's own loop and operators, which is how the paper's authors worked.

It refuses GSEMO, MOEA/D, a user's algorithm or operators, noise, a trace, milestones, targets, an
archive, `exempt`, `one-point`, and any `crowding` but `classic`. These differences are by design:

                            compiled                    pymoo
    uniform parents, and    with replacement            from permutations, so `tournament`
      tournament entrants                                 is `paired-tournament`
    a `fair` parent's mate  uniform                     its neighbor in the turn
    `drop` with an odd λ    λ attempts                  one more, since children come in pairs
    crossover               one child for each pair     two complementary children
    NSGA-II's ties          one shuffle                 population order in the sorts, then random
    NSGA-II's tournament    front, then crowding        dominance, then crowding
    NSGA-III's scale        `range` by default          always `hyperplane`
    a plane through         falls back to the front's   can be rounding noise
      coinciding extremes     worst values
    NSGA-III's tournament   front                       random
    SMS-EMOA's ties         random                      the oldest is dropped
    SMS-EMOA's reference    the worst value less 1      far out, on normalized values
    SMS-EMOA's tournament   front                       dominance
    random stream           SFC64                       numpy's, so equal seeds give different runs
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.selection.rnd import RandomSelection

from spea2plus.algorithms.niching.das_dennis import das_dennis
from spea2plus.custom.roles.goal import is_reached
from spea2plus.engine.part import Part
from spea2plus.engine.referee import Referee
from spea2plus.engine.standalone import evaluate_bits
from spea2plus.pymoo import SPEA2, SPEA2Plus
from spea2plus.settings.cells import Cell


class _CompiledProblem(Problem):
    """A compiled problem as a pymoo problem, which notes the optimal vectors that it gives."""

    def __init__(self, cell: Cell, part: Part) -> None:
        super().__init__(n_var=cell.n, n_obj=cell.m, xl=0, xu=1, vtype=bool)
        self.part = part
        self.optimal: set[bytes] = set()

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        vectors, optimal = evaluate_bits(self.part, x.astype(bool), self.n_obj)
        out["F"] = 0.0 - vectors
        self.optimal.update(map(bytes, out["F"][optimal]))


class _UniformBits(Sampling):
    """A sampling of uniform bit strings, distinct ones if asked for.

    pymoo would drop duplicates from the first population and start with fewer than mu.
    """

    def __init__(self, distinct: bool) -> None:
        super().__init__()
        self.distinct = distinct

    def _do(self, problem: Any, count: int, *args: Any, random_state: Any, **kwargs: Any) -> Any:
        drawn: dict[object, Any] = {}
        while len(drawn) < count:
            bits = random_state.random(problem.n_var) < 0.5
            key = bits.tobytes() if self.distinct else len(drawn)
            drawn[key] = bits
        return np.array(list(drawn.values()))


class _FairMating(Mating):
    """A mating with fair selection, in which the individuals become parents in turn.

    pymoo crosses pairs, so each parent's mate is its neighbor in the turn.
    """

    def __init__(self, crossover: Any, mutation: Any, distinct: bool) -> None:
        duplicates = DefaultDuplicateElimination() if distinct else None
        super().__init__(None, crossover, mutation, eliminate_duplicates=duplicates)
        self.turn = 0

    def do(self, problem: Any, pop: Any, n_offsprings: int, **kwargs: Any) -> Any:
        places = self.turn + np.arange(n_offsprings)
        self.turn += n_offsprings
        born = Population.create()
        for _ in range(self.n_max_iterations):
            count = len(places)
            spare = places[-1] + np.arange(count % 2) + 1  # A mate for the last of an odd number.
            pairs = np.append(places, spare).reshape(-1, 2)
            # The children come first by first parent, then by second, so a spare one comes last.
            parents = pop[pairs % len(pop)]
            children = self._do(problem, pop, count, parents=parents, **kwargs)[:count]
            new = self.eliminate_duplicates.do(children, pop, born)
            born = Population.merge(born, new)
            admitted = set(new)
            is_rejected = [child not in admitted for child in children]
            places = pairs.T.ravel()[:count][is_rejected]
            if not len(places):
                break
        return born


class _OtherMutation(Mutation):
    """One of the mutations that pymoo lacks: one-bit, heavy-tailed or nonzero."""

    def __init__(self, name: str, rate: float | None) -> None:
        super().__init__()
        self.kind = name
        self.rate = rate

    def _do(self, problem: Any, bits: Any, random_state: Any, **kwargs: Any) -> Any:
        count, n = bits.shape
        if self.kind == "one-bit":
            return bits ^ (np.arange(n) == random_state.integers(n, size=(count, 1)))
        greatest_alpha = max(n // 2, 1) if self.kind == "heavy-tailed" else 1
        alphas = np.arange(1, greatest_alpha + 1)
        chances = alphas**-1.5 / (alphas**-1.5).sum()
        draws = random_state.random(bits.shape)
        rates = random_state.choice(alphas, (count, 1), p=chances) / n
        flips = draws < (self.rate or rates)
        if self.kind == "nonzero":
            unchanged = ~flips.any(axis=1)
            while unchanged.any():
                flips[unchanged] = random_state.random((unchanged.sum(), n)) < self.rate
                unchanged = ~flips.any(axis=1)
        return bits ^ flips


def operators(cell: Cell) -> dict[str, Any]:
    """Return the cell's settings as keywords for pymoo. Tournaments are each algorithm's own."""
    standard = cell.mutation == "standard"
    distinct = cell.duplicates != "allow"
    crossover = UniformCrossover(prob=cell.crossover)
    mutation = (
        BitflipMutation(prob_var=cell.rate)
        if standard
        else _OtherMutation(cell.mutation, cell.rate)
    )
    parents = {
        "uniform": {"selection": RandomSelection()},
        "fair": {"mating": _FairMating(crossover, mutation, distinct)},
    }
    return {
        "pop_size": cell.mu,
        "n_offsprings": cell.offspring,
        "sampling": _UniformBits(distinct),
        "crossover": crossover,
        "mutation": mutation,
        "eliminate_duplicates": distinct,
    } | parents.get(cell.parents, {})


def make_algorithm(cell: Cell) -> Any:
    name = cell.algorithm.name
    if name in ("spea2", "spea2plus"):
        kind = SPEA2 if name == "spea2" else SPEA2Plus
        survival = kind._survival(neighbor=cell.neighbor, ties=cell.ties or "random")
        return kind(survival=survival, **operators(cell))
    if name == "nsga3":
        directions = das_dennis(cell.divisions or 1, cell.m) / cell.divisions
        return NSGA3(directions, **operators(cell))
    return {"nsga2": NSGA2, "sms-emoa": SMSEMOA}[name](**operators(cell))


def holds_extremes(optimal: NDArray[np.float64], greatest: NDArray[np.float64]) -> bool:
    """Return whether each objective has its greatest value in some of the optimal vectors."""
    return bool((optimal == greatest).any(axis=0).all())


def run_on_pymoo(
    algorithm: Any,
    cell: Cell,
    referee: Referee,
    seed: int,
    patience: int,
    check_stop: Callable[[], None],
) -> tuple[tuple[int, ...], NDArray[np.float64], NDArray[np.bool_]]:
    """Do one run, and return its outcome, its last vectors and its last bits.

    The outcome is as the compiled loop writes it.
    """
    problem = _CompiledProblem(cell, referee.problem)
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    if cell.duplicates == "drop":
        algorithm.mating.n_max_iterations = 1
    evaluations = 0
    generations = -1
    barren = 0  # The generations in a row without an offspring.
    while True:
        check_stop()
        algorithm.n_offsprings = min(cell.offspring, cell.budget - evaluations)
        offspring = algorithm.ask()
        generations += 1
        barren += 1
        # pymoo would end the run at the first generation without a new genotype.
        algorithm.termination.force_termination = False
        if offspring is not None:
            algorithm.evaluator.eval(problem, offspring, algorithm=algorithm)
            algorithm.tell(infills=offspring)
            evaluations += len(offspring)
            barren = 0
        vectors = algorithm.pop.get("F")
        covered = len(problem.optimal.intersection(map(bytes, vectors)))
        if "stop" in cell.own:
            success = is_reached(referee.goal, -vectors, algorithm.pop.get("X"))
        elif cell.stop == "extremes":
            optimal = -vectors[[bytes(vector) in problem.optimal for vector in vectors]]
            success = holds_extremes(optimal, cell.instance.greatest)
        else:
            success = covered == cell.front_size
        if (success and cell.is_timed) or evaluations == cell.budget or barren == patience:
            return (evaluations, generations, covered, success), -vectors, algorithm.pop.get("X")
