"""Removing items from a list of arrays, as a search does with its population.

When numba 0.68 closes a gap in a list, it leaves a second reference to the last item behind, and
later frees an array that is still in use. So these operations are written here in those that are
sound: indexing, `append`, and `pop()` at the end.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.ir_utils import get_definition, guard
from numba.extending import register_jitable


@register_jitable
def _pop(items: Any, index: int) -> Any:
    if not -len(items) <= index < len(items):
        raise IndexError("pop index out of range")
    item = items[index]
    for i in range(index % len(items), len(items) - 1):
        items[i] = items[i + 1]
    items.pop()
    return item


@register_jitable
def _remove(items: Any, item: Any) -> None:
    _pop(items, items.index(item))


@register_jitable
def _clear(items: Any) -> None:
    while len(items):
        items.pop()


@register_jitable
def _delete_slice(items: Any, part: slice) -> None:
    start, stop, step = part.indices(len(items))
    kept = [item for i, item in enumerate(items) if i not in range(start, stop, step)]
    _clear(items)
    items.extend(kept)


@register_jitable
def _assign_slice(items: Any, part: slice, values: Any) -> None:
    start, stop, step = part.indices(len(items))
    new = list(values)
    if step == 1:
        whole = items[:start] + new + items[max(start, stop) :]
        _clear(items)
        items.extend(whole)
    elif len(new) != len(range(start, stop, step)):
        raise ValueError("an extended slice takes as many items as it has")
    else:
        for i, value in enumerate(new):
            items[start + i * step] = value


# The replacements for methods, by their name and the number of their arguments.
_METHODS = {("pop", 1): _pop, ("remove", 1): _remove, ("clear", 0): _clear}


def _gap_closing_call(state: Any, statement: Any) -> tuple[Any, list[Any]] | None:
    """Return the function and arguments for a statement that may close a gap in a list, or None."""
    value = getattr(statement, "value", None)
    if isinstance(statement, ir.DelItem):
        is_slice = isinstance(state.typemap[statement.index.name], types.SliceType)
        delete = _delete_slice if is_slice else _pop
        return delete, [statement.target, statement.index]
    if isinstance(statement, ir.SetItem | ir.StaticSetItem):
        index = getattr(statement, "index_var", statement.index)
        if index and isinstance(state.typemap[index.name], types.SliceType):
            return _assign_slice, [statement.target, index, value]
    elif isinstance(value, ir.Expr) and value.op == "call":
        method = guard(get_definition, state.func_ir, value.func)
        if isinstance(method, ir.Expr) and method.op == "getattr":
            function = _METHODS.get((method.attr, len(value.args)))
            return (function, [method.value, *value.args]) if function else None
    return None


def replacement(state: Any, statement: Any) -> tuple[Any, list[Any]] | None:
    """Return the function to call in place of the statement, and its arguments, or None."""
    call = _gap_closing_call(state, statement)
    if call is None:
        return None
    _, arguments = call
    container = state.typemap[arguments[0].name]
    models = state.targetctx.data_model_manager
    # Only items with counted references, such as arrays, can be freed too early.
    if isinstance(container, types.List) and models[container.dtype].contains_nrt_meminfo():
        return call
    return None
