"""Finding out, in numba's intermediate form of a function, which function each call calls."""

import re
from types import ModuleType
from typing import Any

from numba.core import ir
from numba.core.ir_utils import build_definitions, get_definition, guard

_CARRIER = re.compile(r"phi\d+[._]\d+")  # numba's names for a value that passes a branch.


def global_value(body: Any, variable: Any) -> Any:
    """Return the value of a name like `np.random.choice`, or None if it is only known in a run."""
    definition = guard(get_definition, body, variable)
    if isinstance(definition, ir.Global | ir.FreeVar):
        return definition.value
    if isinstance(definition, ir.Expr) and definition.op == "getattr":
        owner = global_value(body, definition.value)
        return getattr(owner, definition.attr, None) if isinstance(owner, ModuleType) else None
    return None


def _trace_back(body: Any, variable: Any) -> tuple[list[Any], set[str]]:
    """Return the variables that a value may come from, and the names of those that carry it."""
    origins: dict[str, Any] = {}
    carriers: set[str] = set()
    waiting = [variable]
    while waiting:
        current = waiting.pop()
        sources = body._definitions[current.name]
        is_copied = all(isinstance(source, ir.Var) for source in sources)
        if not (is_copied and _CARRIER.search(current.name)):
            origins[current.name] = current
        elif current.name not in carriers:
            carriers.add(current.name)
            waiting += sources
    return list(origins.values()), carriers


def call_directly(body: Any) -> None:
    """Let each call name its function, also if there is a branch among its arguments.

    `a if c else b` is one and, from Python 3.12 on, so is every comprehension. The function then
    passes through further variables, in which no later step would recognize it.
    """
    body._definitions = build_definitions(body.blocks)
    unneeded: set[str] = set()
    for block in body.blocks.values():
        for call in block.find_exprs("call"):
            origins, carriers = _trace_back(body, call.func)
            if len(origins) == 1:
                call.func = origins[0]
                unneeded |= carriers
    for block in body.blocks.values():
        for statement in block.find_insts(ir.Assign):
            if statement.target.name in unneeded:
                statement.value = ir.Const(None, statement.loc)
    body._definitions = build_definitions(body.blocks)
