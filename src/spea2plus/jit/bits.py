"""Bit strings packed into words (bit i is bit i % 64 of word i // 64), and a float's bits."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Ints, Words, element

ONE = np.uint64(1)
ALL = np.uint64(2**64 - 1)


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """Return the number of ones in a word."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """Return the position of the lowest one in a word, which must not be 0."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.cttz(
        args[0], cgutils.true_bit
    )


@intrinsic
def highest_bit(typing: Any, word: Any) -> Any:
    """Return the position of the highest one in a word, which must not be 0."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], cgutils.true_bit))

    return types.int64(types.uint64), generate


@inlined
def without_lowest(word: np.uint64) -> np.uint64:
    """Return the word with its lowest one cleared."""
    return word & (word - ONE)


@intrinsic
def float_bits(typing: Any, value: Any) -> Any:
    """Return the 64 bits of a float, as a word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(types.uint64))

    return types.uint64(types.float64), generate


@intrinsic
def bits_float(typing: Any, word: Any) -> Any:
    """Return the float that has the 64 bits of a word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(types.float64))

    return types.float64(types.uint64), generate


@inlined
def scale_to(magnitude: float, exponent: int) -> float:
    """Return the power of two that brings `magnitude` near 2**exponent.

    Scaling by it never rounds.
    """
    present = int(np.int64(float_bits(magnitude) >> 52)) - 1023
    return bits_float(np.uint64(min(max(exponent - present, -1022), 1023) + 1023) << 52)


@inlined
def count_ones(genes: Words, start: int, stop: int) -> int:
    """Return the number of ones among the bits start to stop - 1, for start < stop."""
    first, last = start >> 6, (stop - 1) >> 6
    word = genes[first] & (ALL << (start & 63))
    ones = 0
    while first < last:
        ones += popcount(word)
        first += 1
        word = genes[first]
    return ones + popcount(word & (ALL >> (-stop & 63)))


@inlined
def leading_ones(genes: Words, start: int, stop: int) -> int:
    """Return the length of the run of ones that the bits start to stop - 1 begin with."""
    position = start
    while position < stop:
        zeros = ~genes[position >> 6] >> (position & 63)
        if zeros:
            return min(position + lowest_bit(zeros), stop) - start
        position = (position | 63) + 1
    return stop - start


@inlined
def trailing_zeros(genes: Words, start: int, stop: int) -> int:
    """Return the length of the run of zeros that the bits start to stop - 1 end with."""
    position = stop
    while position > start:
        ones = genes[(position - 1) >> 6] << (-position & 63)
        if ones:
            return stop - max(position - 63 + highest_bit(ones), start)
        position = (position - 1) & -64
    return stop - start


@intrinsic
def _unpack_word(typing: Any, word: Any, bits: Any, start: Any, count: Any) -> Any:
    """Write the lowest `count` bits of a word into `bits` from `start` on, one integer for each."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given, row, first, wanted = args
        number, flags = given.type, ir.VectorType(ir.IntType(1), 64)
        last = builder.sub(builder.add(first, wanted), number(1))
        element(context, builder, bits, row, last)  # Checks the bound.
        values = builder.zext(builder.bitcast(given, flags), ir.VectorType(number, 64))
        mask = builder.bitcast(builder.lshr(number(-1), builder.sub(number(64), wanted)), flags)
        parts = values, element(context, builder, bits, row, first), ir.IntType(32)(8), mask
        kind = ir.FunctionType(ir.VoidType(), [part.type for part in parts])
        name = "llvm.masked.store.v64i64.p0"
        builder.call(cgutils.get_or_insert_function(builder.module, kind, name), parts)

    return types.none(types.uint64, bits, types.int64, types.int64), generate


@inlined
def unpack(genes: Words, bits: Ints, offset: int, n: int) -> None:
    """Write the first n bits of `genes` into `bits` from `offset` on, one integer for each."""
    for start in range(0, n, 64):
        _unpack_word(genes[start >> 6], bits, offset + start, min(64, n - start))


@inlined
def spell_out(genes: Words, numbers: Ints, offset: int, n: int, words: int) -> None:
    """Write n variables into `numbers` from `offset` on, one word for each.

    Bits are unpacked. All other variables have a word of their own already, and are copied.
    """
    if words < n:
        unpack(genes, numbers, offset, n)
    else:
        for i in range(n):
            numbers[offset + i] = genes[i]


@inlined
def pack(bits: Ints, genes: Words, n: int) -> bool:
    """Pack n integers into words, and return whether they all were 0 or 1."""
    seen = 0
    for start in range(0, n, 64):
        word = np.uint64(0)
        for i in range(min(64, n - start)):
            word |= np.uint64(bits[start + i]) << i
            seen |= bits[start + i]
        genes[start >> 6] = word
    return seen >> 1 == 0
