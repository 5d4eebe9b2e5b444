"""The search space of the permutations of 0 to n - 1."""

from spea2plus.declaration.setting import Values
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.spaces.positions import Variables, clear_marks, next_position, variables
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.rng import Rng, below, shuffle_tail
from spea2plus.jit.structs import Ints


def prepare(domain: Domain, values: Values, rng: Rng) -> Variables:
    return Variables(**variables(domain.n, rng))


@kernel
def sample(state: Variables, x: Ints) -> int:
    for i in range(state.n):
        x[i] = i
    shuffle_tail(state.rng, x, state.n, state.n)
    return 0


@kernel
def contains(state: Variables, x: Ints) -> int:
    clear_marks(state)
    for i in range(state.n):
        if not 0 <= x[i] < state.n or state.marks[x[i]] == state.stamp:
            return 0
        state.marks[x[i]] = state.stamp
    return 1


@inlined
def _next_pair(state: Variables) -> tuple[int, int]:
    """Draw an unmarked position, and a uniform other position if there is any."""
    i = next_position(state)
    if state.n == 1:
        return i, i
    j = below(state.rng, state.n - 1)
    return i, j + (j >= i)


@kernel
def _swap(state: Variables, x: Ints, count: int) -> int:
    """Exchange two elements, `count` times."""
    clear_marks(state)
    for _ in range(count):
        i, j = _next_pair(state)
        x[i], x[j] = x[j], x[i]
    return 0


@kernel
def _insert(state: Variables, x: Ints, count: int) -> int:
    """Take an element out and insert it elsewhere, `count` times."""
    clear_marks(state)
    for _ in range(count):
        i, j = _next_pair(state)
        taken = x[i]
        for place in range(i, j):
            x[place] = x[place + 1]
        for place in range(i, j, -1):
            x[place] = x[place - 1]
        x[j] = taken
    return 0


@kernel
def _invert(state: Variables, x: Ints, count: int) -> int:
    """Reverse the stretch between two positions, `count` times."""
    clear_marks(state)
    for _ in range(count):
        i, j = _next_pair(state)
        left, right = min(i, j), max(i, j)
        while left < right:
            x[left], x[right] = x[right], x[left]
            left, right = left + 1, right - 1
    return 0


@kernel
def _order(state: Variables, first: Ints, second: Ints, child: Ints) -> int:
    """Keep a stretch of the first parent, and fill in the rest in the order of the second."""
    i, j = below(state.rng, state.n), below(state.rng, state.n)
    start, stop = min(i, j), max(i, j) + 1
    clear_marks(state)
    for place in range(start, stop):
        child[place], state.marks[first[place]] = first[place], state.stamp
    read = filled = 0
    while filled < state.n - (stop - start):  # Without a branch: a kept element is written over.
        child[filled + (stop - start) * (filled >= start)] = second[read]
        filled, read = filled + (state.marks[second[read]] != state.stamp), read + 1
    return 0


STEPS = {"swap": _swap, "insert": _insert, "invert": _invert}
RECOMBINATIONS = {"order": _order}
