"""SPEA2 and SPEA2+ for pymoo, and the benchmarks as pymoo problems.

>>> from pymoo.optimize import minimize
>>> from pymoo.problems import get_problem
>>> minimize(get_problem("zdt1"), SPEA2Plus(pop_size=20), ("n_gen", 5), seed=1).pop.shape
(20,)
"""

from math import isqrt
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.util.display.multi import MultiObjectiveOutput

from spea2plus.engine.jit import compiled
from spea2plus.engine.standalone import evaluate_bits
from spea2plus.errors import InputError
from spea2plus.problems import PROBLEMS
from spea2plus.selecting import apply_rule
from spea2plus.study.names import built_in
from spea2plus.study.settings import checked, choice, whole
from spea2plus.survival import ALGORITHMS
from spea2plus.survival.base import Setup
from spea2plus.survival.neighbors import distance_scale

__all__ = ["SPEA2", "Benchmark", "SPEA2Plus", "SPEA2PlusSurvival", "SPEA2Survival"]


def _normalized(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each objective over its range in the union; a constant one becomes 0."""
    span = np.ptp(values / 2, axis=0)
    return values / np.where(span > 0, span, np.inf) / 2


class SPEA2Survival(Survival):
    """SPEA2's environmental selection. It keeps nothing from one call to the next.

    `normalize` measures distances with each objective divided by its range in the union.
    `neighbor` is the k of the density; by default the root of the union's size. Individuals get
    `SPEA_R`, `SPEA_D` and their sum `SPEA_F`, as from pymoo's own.
    """

    _algorithm: ClassVar[str] = "spea2"

    def __init__(
        self,
        normalize: bool = False,
        filter_infeasible: bool = True,
        *,
        neighbor: int | None = None,
        ties: str = "random",
    ) -> None:
        super().__init__(filter_infeasible)
        self.normalize = normalize
        self.neighbor = None if neighbor is None else checked(whole, "neighbor", neighbor)
        self.ties = checked(choice, "ties", ties)

    def _do(
        self, problem: Any, pop: Any, *args: Any, n_survive: int, random_state: Any, **kwargs: Any
    ) -> Any:
        values = -np.asarray(pop.get("F"), dtype=float)
        if not np.isfinite(values).all():
            raise InputError("an objective is NaN or infinite; mark such solutions as infeasible")
        if n_survive == 0:
            return pop[:0]
        size, m = values.shape
        selection = apply_rule(
            ALGORITHMS[self._algorithm],
            Setup(size, m, self.neighbor or isqrt(size)),
            _normalized(values) if self.normalize else values,
            n_survive,
            int(random_state.integers(2**63)),
            oldest=self.ties == "oldest",
            scored=True,
        )
        union = selection.union
        raw = union.tier[:size].copy()
        distance = np.sqrt(union.merit[:size]) / compiled(distance_scale)(union)
        density = 1 / (distance + 2)
        pop.set(SPEA_R=raw, SPEA_D=density, SPEA_F=raw + density)
        return pop[selection.survives.nonzero()[0]]


class SPEA2PlusSurvival(SPEA2Survival):
    """SPEA2+'s, which also truncates the dominated individuals. `neighbor` bears on mating only."""

    _algorithm = "spea2plus"


def _fitter(pop: Any, pairs: NDArray[np.int64], random_state: Any, **kwargs: Any) -> Any:
    """The less infeasible wins, then the lower fitness, then a coin."""
    violation = np.maximum(pop.get("CV")[:, 0], 0)
    fitness = np.array([0.0 if v else p.get("SPEA_F") for p, v in zip(pop, violation, strict=True)])
    a, b = random_state.permuted(pairs, axis=1).T
    first = np.where(
        violation[a] == violation[b], fitness[a] <= fitness[b], violation[a] < violation[b]
    )
    return np.where(first, a, b)[:, None]


class SPEA2(GeneticAlgorithm):
    """A drop-in for `pymoo.algorithms.moo.spea2.SPEA2`, with its arguments and operators.

    Distances are on raw values, as published. pymoo's own normalizes them; for objectives in
    different units, ask for that with `normalize=True`.
    """

    _survival: ClassVar[type[SPEA2Survival]] = SPEA2Survival

    def __init__(
        self,
        pop_size: int = 100,
        sampling: Any = None,
        selection: Any = None,
        crossover: Any = None,
        mutation: Any = None,
        survival: Any = None,
        eliminate_duplicates: Any = True,
        n_offsprings: int | None = None,
        output: Any = None,
        *,
        normalize: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(
            pop_size=pop_size,
            sampling=FloatRandomSampling() if sampling is None else sampling,
            selection=selection or TournamentSelection(_fitter),
            crossover=crossover or SBX(),
            mutation=mutation or PM(),
            survival=survival or self._survival(normalize),
            eliminate_duplicates=eliminate_duplicates,
            n_offsprings=n_offsprings,
            output=output or MultiObjectiveOutput(),
            advance_after_initial_infill=True,
            **kwargs,
        )
        self.termination = kwargs.get("termination") or DefaultMultiObjectiveTermination()


class SPEA2Plus(SPEA2):
    """SPEA2+ (Dang, Opris and Sudholt), with the arguments of `SPEA2`."""

    _survival = SPEA2PlusSurvival


class Benchmark(Problem):
    """A built-in problem over n Boolean variables. pymoo minimizes, so its values are negated."""

    def __init__(self, problem: str, n: int, *, m: int = 2, k: int = 2) -> None:
        self._name = built_in("problem", problem, PROBLEMS).name
        n, k = checked(whole, "n", n), checked(whole, "k", k)
        m, self.front_size = PROBLEMS[self._name].describe(n, checked(whole, "m", m), k)
        self._shape = n, m, k
        super().__init__(n_var=n, n_obj=m, xl=0, xu=1, vtype=bool)

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        bits = np.asarray(x).astype(bool)
        if (bits != x).any():
            raise InputError(f"{self._name} takes bits: use pymoo's binary sampling and operators")
        out["F"] = -evaluate_bits(PROBLEMS[self._name].build(*self._shape), bits, self.n_obj)[0]
