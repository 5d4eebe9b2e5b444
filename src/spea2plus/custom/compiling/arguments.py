"""A function's arguments as a table of words, so that one compilation serves all their values."""

from collections.abc import Iterator
from itertools import count
from math import prod
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.structs import zeros

ROWS = -1  # In a shape, this stands for the number of individuals in the present union.


class View(NamedTuple):
    """An array that a kernel fills before each call."""

    buffer: Any
    shape: tuple[int, ...]

    def array(self, rows: int) -> Any:
        """Return the buffer's start in the view's shape, with `rows` in place of `ROWS`."""
        shape = [rows if length == ROWS else length for length in self.shape]
        return self.buffer[: prod(shape)].reshape(shape)


def view_of_variables(domain: Domain, *rows: int, capacity: int = 1) -> View:
    """Return a view with a buffer for `capacity` individuals.

    Whatever the type of the variables, kernels fill it through `words_of`.
    """
    return View(zeros(capacity * domain.n).view(domain.space.dtype), (*rows, domain.n))


def words_of(view: View) -> Any:
    """Return the view's buffer as 64-bit integers that share its memory."""
    return view.buffer.view(np.int64)


class Length(int):
    """The length of a right answer, which a kernel may change before each call."""


def type_of(value: Any) -> Any:
    """Return the numba type as which the compiled function receives the value."""
    if isinstance(value, View):
        return numba.typeof(value.buffer).copy(ndim=len(value.shape))
    if isinstance(value, tuple):
        return types.BaseTuple.from_types(list(map(type_of, value)), type(value))
    return types.int64 if type(value) in (int, Length) else numba.typeof(value)


def describe(kind: Any) -> Any:
    """Return a numba type as plain data. Its own text leaves out the fields of a named tuple."""
    if isinstance(kind, types.BaseTuple):
        return [getattr(kind, "fields", None), *map(describe, kind)]
    return str(kind)


def words(value: Any) -> Iterator[int]:
    """Yield the value's entries in the table: an array's address and shape, or a number's bits."""
    if isinstance(value, View | np.ndarray):
        array = value.buffer if isinstance(value, View) else value
        yield array.ctypes.data
        yield from value.shape
    elif isinstance(value, tuple):
        for item in value:
            yield from words(item)
    elif hasattr(value, "address"):
        yield value.address
    else:
        dtype: Any = float if type(value) is float else np.int64
        yield int(np.array(value, dtype).view(np.int64))


def reader(wanted: Any) -> Any:
    """Return an intrinsic `read(table, rows)` that turns `words` back into a value of that type."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table, rows, places = builder.extract_value(args[0], 0), args[1], count()

        def word() -> Any:
            return builder.load(builder.gep(table, [rows.type(next(places))]))

        def read_array(kind: Any) -> Any:
            array, element = (
                context.make_array(kind)(context, builder),
                context.get_data_type(kind.dtype),
            )
            data = builder.inttoptr(word(), element.as_pointer())
            lengths = [word() for _ in range(kind.ndim)]
            shape = [builder.select(cgutils.is_neg_int(builder, n), rows, n) for n in lengths]
            strides = [rows.type(context.get_abi_sizeof(element))]
            for length in reversed(shape[1:]):
                strides.insert(0, builder.mul(strides[0], length))
            populate_array(array, data, shape, strides, strides[-1], meminfo=None)
            return array._getvalue()

        def read(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(item) for item in kind])
            if isinstance(kind, types.Array):
                return read_array(kind)
            if isinstance(kind, types.Opaque):
                return builder.inttoptr(word(), context.get_value_type(kind))
            if kind == types.float64:
                return builder.bitcast(word(), context.get_value_type(kind))
            return context.cast(builder, word(), types.int64, kind)

        return read(wanted)

    return intrinsic(lambda typing, table, rows: (wanted(table, types.int64), generate))
