"""Operations on arrays that numba gets wrong in silence, done as numpy does them.

numba checks no index of `.flat`, `take_along_axis` or `delete`, no mask's length and no shape in
`a += b`. And it writes into an array while it reads an overlapping one, as in `F -= F[0]`.
"""

import operator
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.core import ir
from numba.extending import overload, register_jitable

_checked = register_jitable(boundscheck=True)


@register_jitable
def _position(index: int, length: int) -> int:
    """Return an index as a position from the start, or raise if it is out of bounds."""
    if not -length <= index < length:
        raise IndexError("index is out of bounds")
    return index + length if index < 0 else index


@register_jitable
def _get_flat(flat: Any, index: int) -> Any:
    return flat[_position(np.int64(index), len(flat))]


@register_jitable
def _set_flat(flat: Any, index: int, value: Any) -> None:
    flat[_position(np.int64(index), len(flat))] = value


@register_jitable
def _check_indices(a: Any, indices: Any, axis: int | None = None) -> None:
    for index in indices.flat:
        _position(np.int64(index), a.size if axis is None else a.shape[axis])


def _index_types(index: Any) -> list[Any]:
    """Return the numba types of the parts of an index, which may be a tuple."""
    return list(index) if isinstance(index, types.BaseTuple) else [index]


def _is_mask(kind: Any) -> bool:
    return isinstance(kind, types.Array) and isinstance(kind.dtype, types.Boolean)


def _check_masks(a: Any, index: Any) -> None:
    """Raise unless each mask in the index has the shape of its axes. It exists only compiled."""
    raise NotImplementedError


@overload(_check_masks)
def _check_masks_compiled(a: Any, index: Any) -> Any:
    parts = _index_types(index)
    axes = [
        part.ndim if _is_mask(part) else int(part not in (types.none, types.ellipsis))
        for part in parts
    ]
    if types.ellipsis in parts:
        axes[parts.index(types.ellipsis)] = a.ndim - sum(axes)
    last = max(i for i, part in enumerate(parts) if _is_mask(part))
    start, stop, has_more = sum(axes[:last]), sum(axes[: last + 1]), sum(map(_is_mask, parts)) > 1

    def check(a: Any, index: Any) -> None:
        if has_more:
            _check_masks(a, index[:last])
        _check_shape(index[last], a.shape[start:stop])

    def check_alone(a: Any, index: Any) -> None:
        _check_shape(index, a.shape[:stop])

    return check if isinstance(index, types.BaseTuple) else check_alone


@register_jitable
def _check_shape(mask: Any, shape: tuple[int, ...]) -> None:
    if mask.shape != shape and mask.size:
        raise IndexError("a mask must have the shape of the axes that it indexes")


@register_jitable
def _extent(a: Any) -> tuple[Any, Any]:
    """Return the address of the array's first byte in memory, and that behind its last."""
    low = high = np.int64(a.ctypes.data)
    for axis in range(a.ndim):
        reach = (a.shape[axis] - 1) * a.strides[axis]
        low, high = low + min(reach, 0), high + max(reach, 0)
    return low, high + a.itemsize


@register_jitable
def _may_overlap(a: Any, b: Any) -> bool:
    (a_low, a_high), (b_low, b_high) = _extent(a), _extent(b)
    return a_low < b_high and b_low < a_high


@_checked
def _set_by_array(a: Any, index: Any, value: Any) -> None:
    """Do `a[index] = value`, with a copy of the index if it may overlap `a`."""
    if _may_overlap(a, index):
        a[index.copy()] = value
    else:
        a[index] = value


@cache
def _in_place(operation: Any) -> Any:
    """Return a compiled operation such as `a += b` that checks shapes and allows for overlap."""

    @register_jitable
    def in_place(a: Any, b: Any) -> Any:
        for axis in range(1, b.ndim + 1):
            if b.shape[-axis] != 1 and (axis > a.ndim or b.shape[-axis] != a.shape[-axis]):
                raise ValueError("the shapes of an operation in place do not match")
        if _may_overlap(a, b):
            operation(a, b.copy())
        else:
            operation(a, b)
        return a

    return in_place


def _is_array(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.ndim > 0


def _indexing_operands(statement: Any) -> list[Any]:
    """Return the variables of `a[index]` or `a[index] = value`; nothing for other statements."""
    value: Any = getattr(statement, "value", None)
    if isinstance(statement, ir.SetItem | ir.StaticSetItem):
        index = getattr(statement, "index_var", statement.index)
        operands = [statement.target, index, statement.value]
    elif getattr(value, "op", "").endswith("getitem"):
        index = value.index_var if value.op == "static_getitem" else value.index
        operands = [value.value, index]
    else:
        return []
    return operands if isinstance(index, ir.Var) else []


def check(state: Any, statement: Any) -> tuple[Any, list[Any]] | None:
    """Return the function to call before the statement, and its arguments, if it needs a check."""
    if operands := _indexing_operands(statement)[:2]:
        a, index = (state.typemap[variable.name] for variable in operands)
        is_masked = _is_array(a) and any(map(_is_mask, _index_types(index)))
        return (_check_masks, operands) if is_masked else None
    call: Any = getattr(statement, "value", None)
    if getattr(call, "op", None) == "call":
        function = getattr(state.typemap[call.func.name], "typing_key", None)
        if function is np.take_along_axis or function is np.delete:
            operands = [*call.args, *(value for name, value in call.kws if name == "axis")]
            kinds = [state.typemap[variable.name] for variable in operands[:2]]
            if len(kinds) == 2 and all(map(_is_array, kinds)) and not _is_mask(kinds[1]):
                return _check_indices, operands
    return None


def replacement(state: Any, statement: Any) -> tuple[Any, list[Any]] | None:
    """Return the function to call in place of the statement, and its arguments, or None."""
    if operands := _indexing_operands(statement):
        a, index, *assigned = (state.typemap[variable.name] for variable in operands)
        if isinstance(a, types.NumpyFlatType):
            function = _set_flat if assigned else _get_flat
            return function, operands
        if assigned and _is_array(a) and _is_array(index) and a.dtype == index.dtype:
            return _set_by_array, operands
    step: Any = getattr(statement, "value", None)
    if getattr(step, "op", None) == "inplace_binop" and step.fn is not operator.imatmul:
        operands = [step.lhs, step.rhs]
        if all(_is_array(state.typemap[variable.name]) for variable in operands):
            return _in_place(step.fn), operands
    return None
