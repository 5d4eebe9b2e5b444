"""`run` for a search that runs as Python. It takes arrays, lists and tuples alike."""

from collections.abc import Sized
from functools import cached_property, partial
from math import isfinite
from numbers import Real
from operator import index
from typing import Any

import numpy as np

from spea2plus.custom.searching import faults
from spea2plus.custom.searching.faults import NOT_BITS
from spea2plus.custom.searching.interface import RunType
from spea2plus.custom.searching.python_set import ParetoSet, as_array
from spea2plus.custom.searching.selections import CROWDING, RANK, RULES
from spea2plus.custom.signatures import EXTRA_SETTINGS, SIZES
from spea2plus.engine.operators import Operators
from spea2plus.engine.referee import GOES_ON
from spea2plus.engine.search import NEEDS_PAIR, NEEDS_ROWS, Search
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.trace import key_of_note
from spea2plus.jit.bits import float_bits, lowest_bit, spell_out, without_lowest
from spea2plus.jit.compiling import call, entry_point, inlined, kernel
from spea2plus.jit.structs import Floats, Ints, Struct, Words, floats, zeros
from spea2plus.support import limits

_EVALUATE, _MUTATE, _MUTATE_AT_RATE, _RECOMBINE, _SAMPLE, _SHOW, _END_GENERATION = range(7)
_OUTSIDE = -100  # The answer to an individual that is not in the space.
_MOST_IDLE = 10**6  # The limit on generations in a row without an evaluation.


class _Exchange(Struct):
    """The buffers in which Python leaves individuals for a kernel, and finds the result."""

    search: Search
    # Bits come as floats, so that a value such as 0.5 is noticed. Other variables come as they are.
    x: Floats
    y: Floats
    rate: float
    result: Ints  # The positions that an operator has changed, or a new string.


@inlined
def _pack(x: Floats, genes: Words, n: int) -> None:
    """Pack the n floats of x into `genes`, and raise unless each is 0 or 1."""
    are_bits = True
    for start in range(0, n, 64):
        word = np.uint64(0)
        for i in range(min(64, n - start)):
            word |= np.uint64(x[start + i] == 1) << np.uint64(i)
            are_bits &= (x[start + i] == 0) | (x[start + i] == 1)
        genes[start >> 6] = word
    if not are_bits:
        raise ValueError(NOT_BITS)


@inlined
def _read_individual(operators: Operators, x: Floats, genes: Words) -> bool:
    """Convert x into `genes`, and return whether it is in the space. Wrong bits raise instead."""
    contains = operators.moves.contains
    if not contains.code:
        _pack(x, genes, operators.n)
        return True
    for i in range(operators.n):
        genes[i] = float_bits(x[i])
    return call(contains.code, (contains.state, genes)) != 0


@kernel
def _serve(exchange: _Exchange, request: int, number: int, given: int) -> int:
    """Carry out one request of a `Run`.

    One kernel serves all requests, since a kernel for each would take as long to load. `number` is
    the row to show or the size of the population, and `given` is the status that asked for rows.
    For an operator on bits, the result is the number of changed positions.
    """
    search, operators = exchange.search, exchange.search.operators
    if request == _END_GENERATION:
        return call(search.end_generation, (search, number, given))
    if request == _SAMPLE:
        call(operators.sample, (operators,))
        spell_out(operators.child, exchange.result, 0, operators.n, operators.words)
        return 0
    if not _read_individual(
        operators, exchange.x, search.rows[number] if request == _SHOW else operators.x
    ):
        return _OUTSIDE
    if request in (_SHOW, _EVALUATE):
        return call(search.evaluate, (search,)) if request == _EVALUATE else 0
    if request == _MUTATE:
        call(operators.mutate, (operators,))
    elif request == _MUTATE_AT_RATE:
        call(operators.mutate_at_rate, (operators, exchange.rate))
    elif _read_individual(operators, exchange.y, operators.y):
        call(operators.recombine, (operators,))
    else:
        return _OUTSIDE
    count = 0
    for w in range(0 if operators.moves.contains.code else operators.words):
        changed = operators.x[w] ^ operators.child[w]
        while changed:
            exchange.result[count], count = 64 * w + lowest_bit(changed), count + 1
            changed = without_lowest(changed)
    return count


def _as_matrix(F: Any) -> Any:
    """Return F as a matrix of floats, or raise if its rows are not finite vectors of one length."""
    rows = F if isinstance(F, np.ndarray) else list(F)
    head = rows[:1]
    if len(head) and not isinstance(head[0], Sized):
        raise TypeError("`run` takes a matrix or a list with a vector in each row")
    if rows is not F and len({len(row) for row in rows}) > 1:
        raise ValueError(faults.RAGGED)
    vectors = np.asarray(rows, float)
    if len(vectors) and (vectors.ndim != 2 or not 1 <= vectors.shape[1] <= limits.M):
        raise ValueError(faults.VECTOR_LENGTH)
    if not np.isfinite(vectors).all():
        raise ValueError(faults.VECTOR_VALUE)
    return vectors


class Run:
    """The `run` of a search in Python, on bits. docs/own-algorithms.md describes its methods."""

    _individual_noun = "a bit string"  # What messages call an individual.

    def __init__(self, domain: Domain, search: Search | None = None) -> None:
        self._domain = domain
        self._numba_type_ = RunType(domain.space.name)
        self.address = search.address if search else 0
        if search:
            self._search = search
            self._n = search.operators.n
            self._observed = search.observed
            self._x = floats(self._n)
            self._y = floats(self._n)
            self._result = zeros(self._n)
            self._exchange = _Exchange(search=search, x=self._x, y=self._y, result=self._result)
            self._note_places: dict[str, int] = {}
            self._idle_generations = 0

    def __getattr__(self, name: str) -> Any:
        message = f"`run` has no `{name}`"
        if name in SIZES + EXTRA_SETTINGS:
            message += "; ask for a setting as an argument, as in `def search(run, n)`"
        raise AttributeError(message)

    @cached_property
    def _serve(self) -> Any:
        """The kernel `_serve`, bound to this run's exchange."""
        return partial(entry_point(_serve), self._exchange)

    def _put(self, x: Any, target: Any) -> None:
        """Copy an individual into a buffer of the exchange, with a helpful error for None."""
        if x is None:
            cause = "`run.mutate` and `run.recombine` change their argument, and return nothing"
            raise TypeError(f"`run` was given None. {cause}")
        self._copy(x, target)

    def _copy(self, x: Any, target: Any) -> None:
        if len(x) != self._n:
            raise ValueError(faults.LENGTH)
        target[:] = list(x) if type(x) is str else x

    def _write_back(self, x: Any, count: int) -> None:
        """Turn x into the child of the last operator, or raise if x cannot be changed."""
        if not hasattr(x, "__setitem__"):
            raise TypeError(f"`run` changes a list or an array in place, not a {type(x).__name__}")
        self._write(x, count)

    def _write(self, x: Any, count: int) -> None:
        """Flip the `count` bits of x that the last operator has changed."""
        if count > 8 and type(x) is np.ndarray:
            x[self._result[:count]] = x[self._result[:count]] == 0
        elif count:
            for i in self._result[:count].tolist():
                x[i] = 1 - int(x[i])

    def sample(self) -> Any:
        self._serve(_SAMPLE, 0, 0)
        return self._result.view(self._domain.space.dtype).copy()

    def evaluate(self, x: Any) -> Any:
        self._put(x, self._x)
        self._serve(_EVALUATE, 0, 0)
        self._idle_generations = 0
        return self._observed.copy()

    def mutate(self, x: Any, rate: float | None = None) -> None:
        self._put(x, self._x)
        if rate is not None:
            self._exchange.rate = rate
        self._write_back(x, self._serve(_MUTATE if rate is None else _MUTATE_AT_RATE, 0, 0))

    def recombine(self, x: Any, y: Any) -> None:
        self._put(x, self._x)
        self._put(y, self._y)
        self._write_back(x, self._serve(_RECOMBINE, 0, 0))

    def goes_on(self, X: Any) -> bool:
        self._idle_generations += 1
        if self._idle_generations > _MOST_IDLE:
            self._idle_generations = 0
            raise ValueError(f"{_MOST_IDLE:,} generations have passed without an evaluation")
        try:
            count = len(X)
        except TypeError:
            X = list(X)
            count = len(X)
        status = self._serve(_END_GENERATION, count, 0)
        while status in (NEEDS_ROWS, NEEDS_PAIR):
            self._show(X, range(count) if status == NEEDS_ROWS else self._search.pair.tolist())
            status = self._serve(_END_GENERATION, count, status)
        return bool(status == GOES_ON)

    def _show(self, X: Any, places: Any) -> None:
        """Pass the members of X at these places to the referee."""
        rows: Any
        if type(X) is ParetoSet:
            rows = X._individuals
        elif type(X) is np.ndarray:
            rows = X
        else:
            rows = list(X)
        for place in places:
            row = rows[place]
            if not isinstance(row, Sized):
                raise TypeError(
                    f"`run.goes_on` takes {self._individual_noun} for each member, not {row!r:.40}"
                )
            if len(row) != self._n:
                raise ValueError(faults.ROW_LENGTH)
            self._put(row, self._x)
            self._serve(_SHOW, place, 0)

    def pareto_set(self) -> ParetoSet:
        return ParetoSet(self._domain)

    def record(self, name: str, value: float) -> None:
        trace = self._search.referee.trace
        if name not in self._note_places:
            key = key_of_note(name)
            keys = trace.note_keys.tolist()
            if key not in keys:
                raise ValueError(faults.NOT_LITERAL)
            self._note_places[name] = keys.index(key)
        if not isinstance(value, Real | np.bool_) or not isfinite(value):
            raise ValueError(faults.NOT_FINITE.format(name))
        trace.notes[self._note_places[name]] = value

    def survivors(self, F: Any, keep: int, algorithm: str) -> Any:
        vectors = _as_matrix(F)
        keep = index(keep)
        if algorithm not in RULES:
            raise ValueError(faults.NO_RULE)
        if not 0 <= keep <= len(vectors):
            raise ValueError(faults.KEEP)
        if keep in (0, len(vectors)):
            return np.arange(keep)
        selection = self._search._selections.apply(RULES.index(algorithm), vectors, keep)
        return selection.survives[: len(vectors)].nonzero()[0]

    def rank(self, F: Any) -> Any:
        vectors = _as_matrix(F)
        count = len(vectors)
        if not count:
            return np.empty(0, np.int64)
        return self._search._selections.apply(RANK, vectors, count).union.tier[:count].copy()

    def crowding(self, F: Any) -> Any:
        vectors = _as_matrix(F)
        count = len(vectors)
        if not count:
            return np.empty(0)
        return self._search._selections.apply(CROWDING, vectors, count).union.merit[:count].copy()


class _RunOnNumbers(Run):
    """The `run` of a search in Python, on the spaces with a word for each variable."""

    _individual_noun = "an individual"

    @cached_property
    def _serve(self) -> Any:
        serve_any = partial(entry_point(_serve), self._exchange)

        def serve(request: int, number: int, given: int) -> int:
            answer = serve_any(request, number, given)
            if answer == _OUTSIDE:
                raise ValueError(faults.OUTSIDE[self._domain.space.name])
            return answer

        return serve

    def _copy(self, x: Any, target: Any) -> None:
        target.view(self._domain.space.dtype)[:] = as_array(x, self._domain)

    def _write(self, x: Any, count: int) -> None:
        """Overwrite x with the child of the last operator."""
        child: Any = self._search.operators.child.view(self._domain.space.dtype)
        if not isinstance(x, np.ndarray):
            x[:] = child.tolist()
            return
        x[:] = child
        if x.dtype != child.dtype and (x != child).any():
            raise TypeError(f"an array of {x.dtype} cannot hold the child; take {child.dtype}")


def make_python_run(domain: Domain, search: Search | None = None) -> Run:
    if domain.is_packed:
        return Run(domain, search)
    return _RunOnNumbers(domain, search)
