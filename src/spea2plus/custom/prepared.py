"""The result of a user's `prepare`, in the forms that compiled code and Python are given."""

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
    """Return a copy of a number, a numeric array or a tuple of those, or raise `TypeError`.

    With `shares_memory`, arrays are views instead.
    """
    if isinstance(data, tuple):
        items = [_copy(item, writeable=writeable, shares_memory=shares_memory) for item in data]
        return data._make(items) if hasattr(data, "_make") else tuple(items)
    if isinstance(data, int | float | np.generic | np.ndarray):
        array = np.asarray(data).view() if shares_memory else np.array(data, order="C")
        if array.dtype.kind in "biuf" and array.dtype != np.float16:
            array = array.astype(array.dtype.newbyteorder("="), copy=False)
            array.flags.writeable = writeable
            return array if array.ndim else array.item()
    description = type(data).__name__
    if hasattr(data, "dtype"):
        description += f" of {data.dtype}"
    raise TypeError(description)


def _globals_for_runs(source: Source) -> dict[str, str]:
    """Return digests of the globals that the functions of runs read and `prepare` mentions."""
    functions = written_functions(source.function("prepare"))
    mentioned = {name for function in functions for name in function.__code__.co_names}
    digests: dict[str, str] = {}
    for full_name, value in globals_of(source.functions_of_runs()).items():
        if full_name.rpartition(".")[2] in mentioned:
            digests[full_name] = value_of(value).digest
    return digests


class Prepared:
    """The data that `prepare` has returned for one set of arguments.

    `shared` is a read-only copy, since all runs share it. If compiled code cannot take the data,
    `shared` is the data itself, and `obstacle` says why.
    """

    def __init__(self, source: Source, prepare: Callable[[Source], Any]) -> None:
        self.source = source
        self.prepare = prepare
        self.reads = Reads(notes_contents=source.is_stored)
        # From the second call on, find out whether `prepare` sets globals, unless that is known.
        checks_globals = bool(source.prepared) and not source.prepare_sets_globals
        before = _globals_for_runs(source) if checks_globals else {}
        with observing_briefly(self.reads, closely=source.is_stored):
            self.shared = data = prepare(source)
        source.last_prepared = self
        if before and before != _globals_for_runs(source):
            source.prepare_sets_globals = True
        self.obstacle = None  # Why a function that asks for the data cannot be compiled.
        place = source.place_of("prepare")
        if data is None:
            raise source.error("`prepare` must return the data, not None", place)
        # Take the digests now, before any call can change the data.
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
        """The fingerprint of the data, or None if compiled code cannot take it."""
        return None if self.obstacle else Fingerprints()(self.shared)

    @cached_property
    def for_python(self) -> Any:
        """The data for functions that run as Python, which may write to it."""
        if self.obstacle:
            return self.shared
        data = _copy(self.shared, writeable=True)
        for name, part in parts_of("data", data).items():  # Calls write into the copy, if at all.
            if name in self.values:
                self.values[name] = self.values[name]._replace(held=part)
        return data

    @cached_property
    def view_of_python_data(self) -> Any:
        """A read-only view of `for_python`, through which compiled code sees what Python writes."""
        return _copy(self.for_python, writeable=False, shares_memory=True)
