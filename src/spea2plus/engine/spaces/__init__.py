"""The search spaces. A new one is an entry below, and a file of its name in this folder.

To the engine an individual is a row of 64-bit words: 64 bits in each, or else one variable. The
file has `prepare(domain, values, rng)`, which makes the state of these kernels:

- `sample(state, x)` draws x uniformly;
- `contains(state, x)` says whether x is in the space;
- `STEPS`, by name: `step(state, x, count)` changes x at so many positions;
- `RECOMBINATIONS`, by name: `recombine(state, first, second, child)`.

Python and a user's code must know the space too:

- In domain.py, add it to `FAULTS`, and give its range in `make_domain`. Unless every vector in that
  range is an individual, also extend `size`, `holds` and `random`.
- Add it to `CODINGS` in custom/searching/packing.py.
- In settings.py, extend the `default_text` of `STEP`.

Bits have no such file: their operators are compiled into the loop, for speed.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True, eq=False)
class Space:
    """A kind of individual, with the names of its built-in operators."""

    name: str
    recombinations: tuple[str, ...]
    steps: tuple[str, ...] = ()
    has_bounds: bool = False
    dtype: type = int

    @property
    def defaults(self) -> dict[str, str | None]:
        """The operators that a cell has unless it names others: the first of each kind."""
        step = self.steps[0] if self.steps else None
        return {"recombination": self.recombinations[0], "step": step}

    @property
    def module(self) -> ModuleType:
        """The module with the space's kernels, imported on first use since it needs numba."""
        return import_module(f"{__name__}.{self.name}")


_BY_POSITION = ("uniform", "one-point")
BITS = Space("bits", _BY_POSITION)
INTEGERS = Space("integers", _BY_POSITION, ("unit", "uniform", "power-law"), has_bounds=True)
PERMUTATIONS = Space("permutations", ("order",), ("swap", "insert", "invert"))
REALS = Space("reals", ("sbx", *_BY_POSITION), ("polynomial",), has_bounds=True, dtype=float)
SPACES = {space.name: space for space in (BITS, INTEGERS, PERMUTATIONS, REALS)}


def space_in_table(name: object) -> Space:
    """Return the space that a table's row names in its column `space`.

    That is bits if the table has no such column, or if the column is a user's own of that name.
    """
    return SPACES.get(str(name), BITS)
