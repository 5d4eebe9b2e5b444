"""Computing on 64 numbers at a time, in whatever vector instructions the processor has.

`lanes(row, start)` reads them. Arithmetic is lane by lane and rounds as it does on single numbers.
A comparison gives a word with a bit for each lane. Rows must be `padded`; `within` masks the rest.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, models, register_model

from spea2plus.jit.bits import ALL
from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import element, in_region

WIDTH = 64
Lanes = Any

_INT, _INDEX = ir.IntType(64), ir.IntType(32)
_ARITHMETIC = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}
_COMPARISONS = {operator.ge: ">=", operator.gt: ">", operator.le: "<=", operator.eq: "=="}


def padded(length: int) -> int:
    """Return the length, rounded up to a multiple of WIDTH."""
    return -(-length // WIDTH) * WIDTH


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, WIDTH))


def _shuffled(builder: Any, vector: Any, order: Any) -> Any:
    """Emit a vector of the elements of `vector` at the indices `order`."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(list(order)))


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: _LanesType) -> Any:
    """Emit lanes that all hold `value`, of the type `given`, unless it is lanes already."""
    if isinstance(given, _LanesType):
        return value
    vector = context.get_value_type(kind)
    first = builder.insert_element(
        vector(None), context.cast(builder, value, given, kind.dtype), _INDEX(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _address(context: Any, builder: Any, kind: Any, row: Any, start: Any) -> Any:
    """Emit a pointer to the 64 items of a row from `start` on."""
    element(context, builder, kind, row, builder.add(start, _INT(WIDTH - 1)))  # Checks the bound.
    vector = context.get_value_type(_LanesType(kind.dtype))
    return builder.bitcast(element(context, builder, kind, row, start), vector.as_pointer())


@intrinsic
def lanes(typing: Any, row: Any, start: Any) -> Any:
    """Read the 64 items of a row from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        loaded = builder.load(_address(context, builder, row, *args), align=8)
        return in_region(loaded, str(row.dtype))

    return _LanesType(row.dtype)(row, types.int64), generate


@intrinsic
def store(typing: Any, row: Any, start: Any, values: Any) -> Any:
    """Write the lanes `values` into a row from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, row, *args[:2])
        in_region(builder.store(args[2], address, align=8), str(row.dtype))

    return types.none(row, types.int64, _LanesType(row.dtype)), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """Return lanes that all hold the same float."""
    kind = _LanesType(types.float64)
    return kind(value), lambda context, builder, _, args: _spread(
        context, builder, args[0], value, kind
    )


@intrinsic
def where(typing: Any, word: Any, chosen: Any, other: Any) -> Any:
    """Return `chosen` in the lanes whose bit is set in `word`, and the number `other` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], ir.VectorType(ir.IntType(1), WIDTH))
        return builder.select(bits, args[1], _spread(context, builder, args[2], other, chosen))

    return chosen(types.uint64, chosen, other), generate


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@intrinsic
def lesser(typing: Any, a: Any, b: Any) -> Any:
    """Return the lesser of a and b in each lane."""
    return a(a, a), lambda context, builder, _, args: _lesser(builder, *args)


@intrinsic
def smallest(typing: Any, values: Any) -> Any:
    """Return the least of the 64 floats."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (vector,) = args
        while half := vector.type.count // 2:
            halves = (_shuffled(builder, vector, range(at, at + half)) for at in (0, half))
            vector = _lesser(builder, *halves)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(values), generate


def _define_operator(function: Any) -> None:
    """Teach numba an arithmetic operator or a comparison whose left operand is lanes."""

    @infer_global(function)
    class Types(AbstractTemplate):
        def generic(self, args: Any, keywords: Any) -> Any:
            if not isinstance(args[0], _LanesType):
                return None
            return (args[0] if function in _ARITHMETIC else types.uint64)(*args)

    @lower_builtin(function, _LanesType, _LanesType)
    @lower_builtin(function, _LanesType, types.Number)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, given = signature.args
        operands = args[0], _spread(context, builder, args[1], given, kind)
        if function in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[function])(*operands)
        compare = builder.fcmp_ordered if kind.dtype == types.float64 else builder.icmp_signed
        return builder.bitcast(compare(_COMPARISONS[function], *operands), _INT)


for _function in (*_ARITHMETIC, *_COMPARISONS):
    _define_operator(_function)


@inlined
def within(start: int, stop: int) -> np.uint64:
    """Return a word with a bit for each lane from `start` on that is before `stop`.

    `stop` must be greater than `start`.
    """
    return ALL >> max(start + WIDTH - stop, 0)


@intrinsic
def move(typing: Any, row: Any, source: Any, target: Any, count: Any) -> Any:
    """Copy `count` items within a row, from `source` to `target`. The stretches may overlap."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        buffer, first, second, items = args
        for start in (first, second):  # Checks the bounds.
            element(context, builder, row, buffer, builder.add(start, items))
        addresses = (element(context, builder, row, buffer, at) for at in (second, first))
        cgutils.raw_memmove(builder, *addresses, items, 8)

    return types.none(row, types.int64, types.int64, types.int64), generate
