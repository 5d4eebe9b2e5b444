"""Finding the line in which a user's code seeds a generator that the run has seeded already."""

import dis
import random
from collections.abc import Iterable
from types import FunctionType
from typing import Any

import numpy as np

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.source import Place

# The words in a Mersenne twister's state. Seeding replaces them, and puts the position at the end.
_WORDS = 624
_GENERATORS = ("default_rng", "RandomState", "Random", "Generator", "PCG64", "MT19937")


def _lines_naming(functions: Iterable[FunctionType], words: tuple[str, ...]) -> set[Place]:
    """Return the lines that load a name which contains one of the words."""
    places = set()
    for function in functions:
        read = reading.global_values(function) | reading.closure_values(function)
        for code in reading.codes(function.__code__):
            for step in dis.get_instructions(code):
                if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR", "LOAD_METHOD"):
                    is_seed = any(read.get(step.argval) is s for s in (np.random.seed, random.seed))
                    name = "seed" if is_seed else step.argval
                    if any(word in name for word in words) and step.positions:
                        places.add((code.co_filename, step.positions.lineno or 0))
    return places


def lines_that_may_seed(functions: Iterable[FunctionType]) -> set[Place]:
    """Return the lines that mention seeding, and so are worth watching."""
    return _lines_naming(functions, ("seed",))


def lines_that_may_make_generators(functions: Iterable[FunctionType]) -> set[Place]:
    """Return the lines that mention a constructor of random generators."""
    return _lines_naming(functions, _GENERATORS)


class SeedWatch:
    """A callback for a `Tracer`, whose `place` becomes the first line that seeds a generator."""

    def __init__(self, lines: set[Place]) -> None:
        self._lines, self._has_drawn = lines, False
        self.place: Place | None = None

    def __call__(self, place: Place, values: list[Any]) -> None:
        if not self._has_drawn:  # This moves them off the position that the trial's seeding left.
            np.random.random()
            random.random()
            self._has_drawn = True
        elif self.place is None and place in self._lines:
            numpy_state: Any = np.random.get_state()
            if _WORDS in (numpy_state[2], random.getstate()[1][-1]):
                self.place = place


def seeds_compiled_numpy(function: FunctionType, *, is_compiled: bool) -> bool:
    """Return whether the function can seed compiled code's `np.random`, which is not Python's."""
    functions = own_functions(function)
    if not is_compiled:
        values = (value for own in functions for value in reading.global_values(own).values())
        helpers = map(reading.plain, filter(reading.is_dispatcher, values))
        functions = [own for helper in helpers for own in own_functions(helper)]
    return any(value is np.random.seed for own in functions for value in reading.dotted_values(own))
