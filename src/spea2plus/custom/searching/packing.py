"""Reading a user's individual into words, and back. Bits may be of any integer type."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from spea2plus.custom.searching.faults import LENGTH, NOT_BITS
from spea2plus.jit.bits import bits_float, float_bits

# Once such a function is inlined, numba need not count the references to its arguments.
INLINED: dict[str, Any] = {"forceinline": True}
# A function that makes no array can do without counting references at all.
BORROWING: dict[str, Any] = INLINED | {"_nrt": False}
_CHUNK = 16
_FAULTY = np.uint64(2**_CHUNK)


@intrinsic
def _chunk(typing: Any, x: Any, start: Any) -> Any:
    """Return a bit for each of 16 items, and one more above them if any is neither 0 nor 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, word = context.make_array(x)(context, builder, args[0]).data, ir.IntType(64)
        item = context.get_data_type(x.dtype)
        vector, whole = ir.VectorType(item, _CHUNK), ir.IntType(item.width * _CHUNK)
        address = builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())
        items = builder.load(address, align=1)
        ones = builder.trunc(items, ir.VectorType(ir.IntType(1), _CHUNK))
        rest = builder.bitcast(builder.and_(items, vector([-2] * _CHUNK)), whole)
        fault = builder.zext(builder.icmp_unsigned("!=", rest, whole(0)), word)
        packed = builder.zext(builder.bitcast(ones, ir.IntType(_CHUNK)), word)
        return builder.or_(packed, builder.shl(fault, word(_CHUNK)))

    return types.uint64(x, types.int64), generate


def pack(x: Any, genes: Any, n: int) -> bool:
    """Pack the n items of x, and return whether they all are 0 or 1. It exists only compiled."""
    raise NotImplementedError


def _pack_one_by_one(x: Any, genes: Any, n: int) -> bool:
    """Implement `pack` for any sequence."""
    are_bits = True
    for start in range(0, n, 64):
        word = np.uint64(0)
        for i in range(min(64, n - start)):
            word |= np.uint64(x[start + i] != 0) << np.uint64(i)
            are_bits &= (x[start + i] == 0) | (x[start + i] == 1)
        genes[start >> 6] = word
    return are_bits


def _pack_in_chunks(x: Any, genes: Any, n: int) -> bool:
    """Implement `pack` for a contiguous array, 16 items at a time."""
    seen = word = np.uint64(0)
    if n < _CHUNK:
        for i in range(n):
            word, seen = word | np.uint64(x[i]) << np.uint64(i), seen | np.uint64(x[i])
        genes[0] = word
        return bool(seen <= 1)
    for start in range(0, n, _CHUNK):
        overlap = max(start + _CHUNK - n, 0)  # The last chunk ends where x does.
        chunk = _chunk(x, start - overlap)
        seen, word = seen | chunk, word if start & 63 else np.uint64(0)
        word |= chunk >> np.uint64(overlap) << np.uint64(start & 63)
        genes[start >> 6] = word
    return bool(seen < _FAULTY)


@overload(pack, jit_options=INLINED, strict=False)
def _pack(x: Any, genes: Any, n: Any) -> Any:
    return _pack_in_chunks if isinstance(x, types.Array) and x.layout == "C" else _pack_one_by_one


@register_jitable(**INLINED)
def read_string(x: Any, genes: Any, n: int) -> None:
    """Pack a user's bit string into `genes`, and raise if it is not one of length n."""
    if len(x) != n:
        raise ValueError(LENGTH)
    if not pack(x, genes, n):
        raise ValueError(NOT_BITS)


@intrinsic
def _spread(typing: Any, word: Any, x: Any, start: Any) -> Any:
    """Write the lowest 16 bits of the word to as many items."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(x)(context, builder, args[1]).data
        vector = ir.VectorType(ir.IntType(64), _CHUNK)
        low = builder.trunc(args[0], ir.IntType(_CHUNK))
        items = builder.zext(builder.bitcast(low, ir.VectorType(ir.IntType(1), _CHUNK)), vector)
        builder.store(items, builder.bitcast(builder.gep(data, [args[2]]), vector.as_pointer()), 8)

    return types.none(types.uint64, x, types.int64), generate


@register_jitable(**BORROWING)
def write_string(genes: Any, x: Any, n: int) -> None:
    """Unpack `genes` into x, which must be a new array of 64-bit integers."""
    for start in range(0, n - _CHUNK + 1, _CHUNK):
        _spread(genes[start >> 6] >> np.uint64(start & 63), x, start)
    for i in range(n - n % _CHUNK, n):
        x[i] = genes[i >> 6] >> np.uint64(i & 63) & np.uint64(1)


@register_jitable(**INLINED)
def _read_integers(x: Any, genes: Any, n: int) -> None:
    if len(x) != n:
        raise ValueError(LENGTH)
    for i in range(n):
        genes[i] = np.uint64(np.int64(x[i]))


@register_jitable(**INLINED)
def _read_reals(x: Any, genes: Any, n: int) -> None:
    if len(x) != n:
        raise ValueError(LENGTH)
    for i in range(n):
        genes[i] = float_bits(np.float64(x[i]))


@register_jitable(**BORROWING)
def _write_integers(genes: Any, x: Any, n: int) -> None:
    for i in range(n):
        x[i] = np.int64(genes[i])


@register_jitable(**BORROWING)
def _write_reals(genes: Any, x: Any, n: int) -> None:
    for i in range(n):
        x[i] = bits_float(genes[i])


class Coding(NamedTuple):
    """The conversion of a space's individuals between a user's arrays and the engine's words."""

    read: Any
    write: Any
    dtype: type  # The type of the items of a new array.
    items: Any  # The types of number that can be read.
    wanted: str  # Those types in words, for messages.


_WHOLE = types.Integer | types.Boolean
_INTEGERS = Coding(_read_integers, _write_integers, np.int64, _WHOLE, "integers")
CODINGS = {
    "bits": Coding(read_string, write_string, np.int64, _WHOLE, "bits as integers or Booleans"),
    "integers": _INTEGERS,
    "permutations": _INTEGERS,
    "reals": Coding(_read_reals, _write_reals, np.float64, _WHOLE | types.Float, "numbers"),
}
