"""What `prepare` has returned, in the forms that compiled code and Python are given."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.identity.reaching import written_functions
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.source import Source
from spea2plus.custom.identity.values import globals_of, parts_of, value_of, values_in
from spea2plus.custom.identity.watching import observing_briefly


def _copy(data: Any, *, writeable: bool, shares_memory: bool = False) -> Any:
    """A copy of numbers, arrays of numbers and tuples of those. Raises `TypeError` for others."""
    if isinstance(data, tuple):
        items = [_copy(item, writeable=writeable, shares_memory=shares_memory) for item in data]
        return data._make(items) if hasattr(data, "_make") else tuple(items)
    if isinstance(data, int | float | np.generic | np.ndarray):
        array = np.asarray(data).view() if shares_memory else np.array(data, order="C")
        if array.dtype.kind in "biuf" and array.dtype != np.float16:
            array = array.astype(array.dtype.newbyteorder("="), copy=False)
            array.flags.writeable = writeable
            return array if array.ndim else array.item()
    raise TypeError(type(data).__name__ + (f" of {data.dtype}" if hasattr(data, "dtype") else ""))


def _globals_for_runs(source: Source) -> dict[str, str]:
    """Digests of the globals that both `prepare` and the functions of runs know of."""
    of_prepare = written_functions(source.function("prepare"))
    names = {name for function in of_prepare for name in function.__code__.co_names}
    read = globals_of(source.functions_of_runs())
    return {n: value_of(v).digest for n, v in read.items() if n.rpartition(".")[2] in names}


class Prepared:
    """`shared` is read-only, since all runs share it, unless compiled code cannot take it."""

    def __init__(self, source: Source, prepare: Callable[[Source], Any]) -> None:
        self.source, self.prepare = source, prepare
        self.reads = Reads(notes_contents=source.is_stored)
        is_unknown = bool(source.prepared) and not source.prepare_sets_globals
        before = _globals_for_runs(source) if is_unknown else {}
        with observing_briefly(self.reads, closely=source.is_stored):
            self.shared = data = prepare(source)
        source.last_prepared = self
        if before and before != _globals_for_runs(source):
            source.prepare_sets_globals = True
        self.obstacle = None  # To compiling a function that asks for it.
        place = source.place_of("prepare")
        if data is None:
            raise source.error("`prepare` must return the data, not None", place)
        # Now, before any call can change it.
        self.values = values_in("data", data, only_arrays=not source.is_stored)
        try:
            self.shared = _copy(data, writeable=False)
        except TypeError as error:
            wanted = "a number, a numpy array of numbers or a tuple of those"
            cause = f"for compiled code, `prepare` must return {wanted}, not a {error}"
            self.obstacle = source.refusal(cause, place)

    def restore_globals(self) -> None:
        """Call `prepare` again, if it sets globals and has since set them for other parameters."""
        if self.source.prepare_sets_globals and self.source.last_prepared is not self:
            self.prepare(self.source)
            self.source.last_prepared = self

    @cached_property
    def fingerprint(self) -> Any:
        """Of data that compiled code can take."""
        return None if self.obstacle else Fingerprints()(self.shared)

    @cached_property
    def for_python(self) -> Any:
        if self.obstacle:
            return self.shared
        data = _copy(self.shared, writeable=True)
        for name, part in parts_of("data", data).items():  # Calls write into the copy, if at all.
            if name in self.values:
                self.values[name] = self.values[name]._replace(held=part)
        return data

    @cached_property
    def following_python(self) -> Any:
        """For compiled code beside Python: read-only, but with whatever that writes."""
        return _copy(self.for_python, writeable=False, shares_memory=True)
