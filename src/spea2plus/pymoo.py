"""SPEA2 and SPEA2+ for pymoo, and the benchmarks as pymoo problems.

>>> from pymoo.optimize import minimize
>>> from pymoo.problems import get_problem
>>> minimize(get_problem("zdt1"), SPEA2Plus(pop_size=20), ("n_gen", 5), seed=1).pop.shape
(20,)
"""

import inspect
import warnings
import zlib
from math import isqrt
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.util.display.multi import MultiObjectiveOutput

from spea2plus.algorithms import FIXED_SIZE_RULES
from spea2plus.algorithms.base import Setup
from spea2plus.algorithms.density.distances import distance_scale
from spea2plus.algorithms.settings import NEIGHBOR, TIES
from spea2plus.engine.spaces import BITS
from spea2plus.engine.spaces.domain import shared_domain
from spea2plus.engine.standalone import evaluate_bits
from spea2plus.jit.compiling import compiled
from spea2plus.problems import PROBLEMS, K, M, N
from spea2plus.problems.instances import instance_of
from spea2plus.selection.objectives import (
    as_floats,
    front_of,
    half_ranges,
    normalized,
    sound_rows,
    without_infinity,
)
from spea2plus.selection.selecting import apply_rule
from spea2plus.settings.catalog import built_in
from spea2plus.support.errors import InputError

__all__ = [
    "SPEA2",
    "Benchmark",
    "SPEA2Plus",
    "SPEA2PlusSurvival",
    "SPEA2Survival",
    "spea_binary_tournament",
]

_UNEQUAL = 10  # The ratio of two objectives' ranges beyond which raw distances get a warning.
_NO_NORM = (
    "unlike pymoo's, this survival keeps no ideal and nadir points. With normalize=True, it "
    "divides each objective by its range on the present front; for other ranges, scale the "
    "objectives and pass normalize=False"
)


def _called_by_algorithm() -> bool:
    """Return whether a pymoo algorithm has called the survival.

    Some, like GDE3, do not pass themselves to their survival, so only the stack can tell.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_back is not None:
        frame = frame.f_back
        owner = frame.f_locals.get("self")
        module = frame.f_globals.get("__name__", "")
        if not isinstance(owner, Survival) and module != "pymoo.util":  # That decorates `do`.
            return isinstance(owner, Algorithm) or module.startswith("pymoo.")
    return False


class SPEA2Survival(Survival):
    """SPEA2's environmental selection. It keeps nothing from one call to the next.

    `normalize` measures distances with each objective divided by its range on the front.
    `neighbor` is the k of the density; by default the root of the union's size. Individuals get
    `SPEA_R`, `SPEA_D` and their sum `SPEA_F`, as from pymoo's own. `do` returns the best first,
    except to an algorithm.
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
        self.neighbor = None if neighbor is None else NEIGHBOR.read(neighbor)
        self.ties = TIES.read(ties)

    @property
    def norm(self) -> Any:
        """The attribute in which pymoo's survival keeps its ideal and nadir points.

        This survival has none, but a subclass may keep its own.
        """
        if "norm" not in vars(self):
            raise AttributeError(f"there is no `norm`: {_NO_NORM}")
        return vars(self)["norm"]

    @norm.setter
    def norm(self, value: Any) -> None:
        if value is not None:  # None resets pymoo's, and here each call starts afresh.
            warnings.warn(f"`norm` is ignored: {_NO_NORM}", stacklevel=2)
        self.__dict__["norm"] = value

    def _do(
        self,
        problem: Any,
        pop: Any,
        *args: Any,
        n_survive: int | None = None,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Any:
        if not len(pop):
            return pop
        values = -as_floats(pop.get("F"))
        finite = without_infinity(values)
        if n_survive == 0:
            return pop[:0]
        if random_state is None:  # pymoo's needs none, so its callers expect a repeatable answer.
            random_state = np.random.default_rng(zlib.crc32(values.tobytes()))
        size, m = values.shape
        selection = apply_rule(
            FIXED_SIZE_RULES[self._algorithm],
            Setup(size, m, ((NEIGHBOR.name, self.neighbor or isqrt(size)),)),
            without_infinity(normalized(values)) if self.normalize else finite,
            size if n_survive is None else min(n_survive, size),
            int(random_state.integers(2**63)),
            oldest=self.ties == "oldest",
            scored=True,
        )
        union = selection.union
        raw = union.tier[:size].copy()
        scale = compiled(distance_scale)(union.vocabulary.magnitude)
        with np.errstate(over="ignore"):
            distance = np.sqrt(union.merit[:size]) / scale
        density = 1 / (distance + 2)
        pop.set(SPEA_R=raw, SPEA_D=density, SPEA_F=raw + density)
        kept = selection.survives.nonzero()[0]
        # In a run the order is that of age, which `ties="oldest"` and fair selection rely on.
        if kwargs.get("algorithm") is None and not _called_by_algorithm():
            kept = kept[np.lexsort((density[kept], raw[kept]))]
        return pop[kept]


class SPEA2PlusSurvival(SPEA2Survival):
    """SPEA2+'s environmental selection, which also truncates the dominated individuals.

    `neighbor` bears on mating only.
    """

    _algorithm = "spea2plus"


def spea_binary_tournament(
    pop: Any, P: NDArray[np.int64], algorithm: Any = None, random_state: Any = None, **kwargs: Any
) -> Any:
    """Return the winner of each pair in `P`.

    The less infeasible individual wins, then the one of lower fitness, and then a coin decides.
    """
    if P.shape[1] != 2:
        raise InputError(f"a binary tournament takes 2 individuals, not {P.shape[1]}")
    random_state = np.random.default_rng() if random_state is None else random_state
    violation = np.maximum(pop.get("CV")[:, 0], 0)
    fitness = np.array(
        [
            0.0 if violated else individual.get("SPEA_F")
            for individual, violated in zip(pop, violation, strict=True)
        ]
    )
    a, b = random_state.permuted(P, axis=1).T
    a_wins = np.where(
        violation[a] == violation[b], fitness[a] <= fitness[b], violation[a] < violation[b]
    )
    return np.where(a_wins, a, b)[:, None]


_fitter = spea_binary_tournament  # Pickled algorithms may know it by this name.


class SPEA2(GeneticAlgorithm):
    """A drop-in for `pymoo.algorithms.moo.spea2.SPEA2`, with its arguments and operators.

    Distances are on raw values, as published. pymoo's own normalizes them; for objectives in
    different units, ask for that with `normalize=True`. With `normalize` unset, very unequal
    ranges get one warning.
    """

    _survival: ClassVar[type[SPEA2Survival]] = SPEA2Survival
    # The survival, while its distances are raw by default and no warning has been given of that.
    _watched: Any = None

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
        normalize: bool | None = None,
        **kwargs: Any,
    ) -> None:
        if survival and normalize not in (None, getattr(survival, "normalize", None)):
            cause = f"normalize={normalize} is ignored, since a survival is given: set it there"
            warnings.warn(cause, stacklevel=2)
        super().__init__(
            pop_size=pop_size,
            sampling=FloatRandomSampling() if sampling is None else sampling,
            selection=selection or TournamentSelection(spea_binary_tournament),
            crossover=crossover or SBX(),
            mutation=mutation or PM(),
            survival=survival or self._survival(bool(normalize)),
            eliminate_duplicates=eliminate_duplicates,
            n_offsprings=n_offsprings,
            output=output or MultiObjectiveOutput(),
            advance_after_initial_infill=True,
            **kwargs,
        )
        self.termination = kwargs.get("termination") or DefaultMultiObjectiveTermination()
        if normalize is None and not survival:
            self._watched = self.survival

    def _post_advance(self) -> None:
        if self._watched is self.survival and not self.survival.normalize and self._is_skewed():
            self._watched = None
            warnings.warn(
                f"the objectives' ranges differ more than {_UNEQUAL}-fold, so raw distances "
                "neglect the narrow ones. Pass normalize=True, as pymoo's SPEA2 normalizes, or "
                "normalize=False to keep raw distances without this warning",
                stacklevel=1,
            )
        super()._post_advance()

    def _is_skewed(self) -> bool:
        """Return whether the objectives' ranges are so unequal that raw distances mislead.

        This is judged only on the first population and on full fronts, since a growing front can
        have any shape.
        """
        values, feasible = self.pop.get("F", "FEAS")
        rows = sound_rows(-np.asarray(values, float)[feasible[:, 0]])
        if 2 * len(rows) < len(values):
            return False
        if self.n_iter > 1 and len(front_of(rows)) < len(rows):
            return False
        spans = half_ranges(rows)
        return bool(spans.max() / _UNEQUAL > spans[spans > 0].min(initial=np.inf))


class SPEA2Plus(SPEA2):
    """SPEA2+ (Dang, Opris and Sudholt), with the arguments of `SPEA2`."""

    _survival = SPEA2PlusSurvival


class Benchmark(Problem):
    """A built-in problem over n Boolean variables. pymoo minimizes, so its values are negated."""

    def __init__(self, problem: str, n: int, *, m: int = 2, k: int = 2) -> None:
        self._name = built_in("problem", str(problem)).name
        if BITS.name not in PROBLEMS[self._name].spaces:
            raise InputError(f"{self._name} is not on bits; pymoo's own `get_problem` has it")
        self._shape = N.read(n), M.read(m), K.read(k)
        instance = self._instance()
        self.front_size = instance.front_size
        super().__init__(n_var=self._shape[0], n_obj=instance.m, xl=0, xu=1, vtype=bool)

    def _instance(self) -> Any:
        """Return the problem's instance.

        It is found anew each time, so that a pickle holds only names and numbers.
        """
        n, m, k = self._shape
        return instance_of(PROBLEMS[self._name], {"domain": shared_domain(BITS, n), "m": m, "k": k})

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        bits = np.asarray(x).astype(bool)
        if (bits != x).any():
            raise InputError(f"{self._name} takes bits: use pymoo's binary sampling and operators")
        out["F"] = -evaluate_bits(self._instance().build(), bits, self.n_obj)[0]
