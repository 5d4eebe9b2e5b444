"""A stand-in for `run`, on which a search can be tried without a problem, a cell or a kernel."""

from contextlib import suppress
from typing import Any

import moocore
import numpy as np

from spea2plus.custom.binding import Bound, ask
from spea2plus.custom.calling.interpreting import TooLongError, Tracer
from spea2plus.custom.calling.trials import trying
from spea2plus.custom.identity.source import Place
from spea2plus.custom.searching.python_set import ParetoSet
from spea2plus.engine.spaces.domain import Domain
from spea2plus.support.errors import InputError

_FEWEST_GENERATIONS = 3


def made_up_objectives(domain: Domain, m: int) -> Any:
    """Return a quick function from an individual to m values, of which the first two conflict."""
    weights = 1.0 + np.random.default_rng(0).integers(9, size=(m, domain.n))
    weights[1:2] = -np.roll(weights[:1], 1)
    offsets = np.maximum(-weights, 0).sum(axis=1)
    return lambda x: offsets + (weights * np.asarray(x, float)).sum(axis=1)


class TrialRun:
    """A stand-in for `run` that notes which methods are called, and what is evaluated."""

    def __init__(self, domain: Domain, m: int, seed: int, evaluations: int) -> None:
        self._domain = domain
        self._evaluations = evaluations
        self._objectives = made_up_objectives(domain, m)
        self._rng = np.random.default_rng(seed)
        self._generations = 0
        self.called: set[str] = set()
        self.evaluated: list[float] = []  # The first objective of each individual.
        self.lines: set[Place] = set()  # The lines of the search that have run.

    def sample(self) -> Any:
        self.called.add("sample")
        return self._domain.random(self._rng, 1)[0]

    def evaluate(self, x: Any) -> Any:
        vector = self._objectives(list(map(int, x)) if type(x) is str else x)
        self.evaluated.append(vector[0])
        return vector

    def mutate(self, x: Any, rate: float | None = None) -> None:
        self.called.add("mutate")
        child = self._domain.random(self._rng, 1)[0]
        x[:] = child if isinstance(x, np.ndarray) else child.tolist()

    def recombine(self, x: Any, y: Any) -> None:
        self.called.add("recombine")

    def goes_on(self, X: Any) -> bool:
        self._generations += 1
        return len(self.evaluated) < self._evaluations or self._generations < _FEWEST_GENERATIONS

    def pareto_set(self) -> ParetoSet:
        return ParetoSet(self._domain)

    def record(self, name: str, value: float) -> None:
        pass

    def rank(self, F: Any) -> Any:
        vectors = np.array(list(F), float)
        if not len(vectors):
            return np.empty(0, np.int64)
        ranks = moocore.pareto_rank(np.c_[vectors, np.zeros(len(vectors))], maximise=True)
        return (ranks - ranks.min()).astype(np.int64)

    def survivors(self, F: Any, keep: int, algorithm: str) -> Any:
        self.called.add("survivors")
        return np.sort(np.argsort(self.rank(F), kind="stable")[:keep])

    def crowding(self, F: Any) -> Any:
        return self._rng.random(len(F))


def try_search(
    bound: Bound,
    domain: Domain,
    m: int,
    seed: int,
    *,
    evaluations: int,
    lines: int,
    after_line: Any = None,
) -> TrialRun:
    """Let the search run as Python for about so many evaluations, and at most so many lines.

    A fault ends the trial, and is left for a real run to report.
    """
    run = TrialRun(domain, m, seed, evaluations)

    def note(place: Place, values: list[Any]) -> None:
        run.lines.add(place)
        if after_line:
            after_line(place, values)

    tracer = Tracer(bound.code.files, lines, note)
    given = bound.for_python(seed) | {"run": run}
    with trying(bound, seed), suppress(InputError, TooLongError):
        tracer.run(lambda: ask(bound.source, bound.role, bound.asked[bound.role], given))
    return run
