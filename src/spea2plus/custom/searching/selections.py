"""The selections behind `run.survivors`, `run.rank` and `run.crowding`.

A search may ask for any rule on any number of rows. Kernels cannot allocate, so one that meets a
new request calls back to Python, which sets up a selection for it.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from spea2plus.algorithms import FIXED_SIZE_RULES
from spea2plus.algorithms.base import Setup, build_survival
from spea2plus.algorithms.crowding.classic import Crowding, crowd_every_front, make_crowding
from spea2plus.algorithms.ranking.fronts import sort_into_fronts
from spea2plus.algorithms.settings import MU, TIES
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.standalone import Selection, make_selection, select_once
from spea2plus.engine.union import Union, fill_tie_order
from spea2plus.jit.callback import Callback, call_back
from spea2plus.jit.compiling import compiled, kernel
from spea2plus.jit.rng import Rng, random_word
from spea2plus.jit.structs import IntRows, Struct, zeros

RULES = tuple(FIXED_SIZE_RULES)
# The kind of a request is the index of a rule, or one of these two.
RANK = len(RULES)
CROWDING = len(RULES) + 1
_ROWS, _M, _KEEP, _ADDRESS = range(4)  # The columns of `Requests.last`.


class Requests(Struct):
    """The state that the kernels share with Python: the last request of each kind."""

    last: IntRows  # For each kind: the rows, objectives and survivors, and the selection for them.
    kind: int  # The kind of the request that Python is to serve.
    serve: int  # The address of a callback.
    rng: Rng


@kernel
def _find(state: Requests, kind: int, rows: int, m: int, keep: int) -> int:
    """Return the address of the selection for a request. Python sets it up for a new request."""
    last = state.last[kind]
    if last[_ROWS] != rows or last[_M] != m or last[_KEEP] != keep or not last[_ADDRESS]:
        last[_ROWS], last[_M], last[_KEEP], state.kind = rows, m, keep, kind
        last[_ADDRESS] = 0  # In case Python fails.
        last[_ADDRESS] = call_back(state.serve)
    return last[_ADDRESS]


@kernel
def _select(state: Requests, selection: Selection, rows: int, keep: int) -> int:
    """Run the selection once, with a seed from the run's generator."""
    return select_once(selection, rows, keep, int(random_word(state.rng) >> 1))


@kernel
def _rank(state: Crowding, union: Union) -> int:
    """Sort the union into fronts, and remove nobody.

    The union is scored, so each row's front goes into `tier`.
    """
    sort_into_fronts(state.fronts, union, True)
    return 0


@kernel
def _crowd(state: Crowding, union: Union) -> int:
    """Write each row's crowding distance into the union's `merit`, and remove nobody."""
    sort_into_fronts(state.fronts, union, True)
    fill_tie_order(union)
    crowd_every_front(state, union, union.merit)
    return 0


def _make(kind: int, setup: Setup) -> Selection:
    """Return a new selection for that kind of request."""
    if kind < RANK:
        part = build_survival(FIXED_SIZE_RULES[RULES[kind]], setup)
        oldest = setup.value(TIES) == "oldest"
    else:
        part = make_part(_rank if kind == RANK else _crowd, make_crowding(setup))
        oldest = True
    return make_selection(part, setup.capacity, setup.m, oldest=oldest, scored=kind == RANK)


class Selections:
    """The owner of a search's selections, which makes them on demand.

    `values` are a cell's settings. Where they are None, a rule's defaults are as in `select`.
    """

    def __init__(self, values: Mapping[str, Any], rng: Rng) -> None:
        self._values = values
        self._make = lru_cache(maxsize=16)(_make)
        self._in_use: dict[int, Selection] = {}
        self.callback = Callback(self._serve)
        self._requests = Requests(last=zeros(CROWDING + 1, 4), serve=self.callback.address, rng=rng)
        self.find: Part = make_part(_find, self._requests)
        self.select: Part = make_part(_select, self._requests)

    def _settings(self, kind: int, rows: int, m: int, keep: int) -> tuple[tuple[str, Any], ...]:
        """Return the names and values of the rule's settings for a request of these sizes."""
        if kind >= RANK:
            return ()
        sizes = {"mu": keep, "offspring": rows - keep, "m": m}
        chosen: dict[str, Any] = {}
        for setting in set(FIXED_SIZE_RULES[RULES[kind]].settings) - {MU}:
            default = setting.derive(sizes) if setting.derive else setting.default
            chosen[setting.name] = self._values[setting.name] or default
            if setting.check:
                setting.check(sizes | chosen)
        return tuple(sorted(chosen.items()))

    def _serve(self) -> int:
        """Set up the selection for the pending request, and return its address."""
        kind = self._requests.kind
        rows, m, keep = self._requests.last[kind, :_ADDRESS].tolist()
        setup = Setup(2 ** rows.bit_length(), m, self._settings(kind, rows, m, keep))
        self._in_use[kind] = self._make(kind, setup)
        return self._in_use[kind].address

    def apply(self, kind: int, vectors: Any, keep: int) -> Selection:
        """Apply a rule to the rows of a matrix from Python, and return the selection."""
        rows, m = vectors.shape
        try:
            compiled(_find)(self._requests, kind, rows, m, keep)
        except RuntimeError as error:
            raise self.callback.raised or error from None
        selection = self._in_use[kind]
        selection.objectives[:rows] = vectors
        compiled(_select)(self._requests, selection, rows, keep)
        return selection
