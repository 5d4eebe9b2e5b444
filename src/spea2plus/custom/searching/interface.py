"""The methods of `run` for compiled code.

They check and convert a user's arrays, and leave the work to kernels that are compiled already.
"""

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import (
    intrinsic,
    models,
    overload_method,
    register_jitable,
    register_model,
    unbox,
)

from spea2plus.custom.searching.faults import (
    KEEP,
    NO_RULE,
    NOT_FINITE,
    NOT_LITERAL,
    OUTSIDE,
    RAGGED,
    ROW_LENGTH,
    VECTOR_LENGTH,
    VECTOR_VALUE,
)
from spea2plus.custom.searching.packing import BORROWING, CODINGS, INLINED
from spea2plus.custom.searching.pareto_set import ParetoSet, borrowed, set_maker
from spea2plus.custom.searching.selections import CROWDING, RANK, RULES
from spea2plus.engine.referee import GOES_ON
from spea2plus.engine.search import NEEDS_PAIR, NEEDS_ROWS, Search
from spea2plus.engine.standalone import Selection
from spea2plus.engine.trace import key_of_note
from spea2plus.jit.bits import lowest_bit
from spea2plus.jit.compiling import call
from spea2plus.jit.structs import unbox_address
from spea2plus.support import limits

_M = limits.M


class RunType(types.Opaque):
    """numba's type of `run`: a `Search` with its fields hidden.

    Through the fields a user could reach raw memory. Each space has a type of its own, so that bits
    do not pay for the others.
    """

    def __init__(self, space: str) -> None:
        self.space = space
        super().__init__(f"Run({space})")

    def is_precise(self) -> bool:
        return True


register_model(RunType)(models.OpaqueModel)
unbox(RunType)(unbox_address)


@intrinsic
def search_of(typing: Any, run: Any) -> Any:
    """Return the `Search` behind `run`."""
    return Search._numba_type_(run), lambda context, builder, _, args: args[0]


@intrinsic
def _selection_at(typing: Any, address: Any) -> Any:
    """Return the `Selection` at that address."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

    return Selection._numba_type_(types.int64), generate


def _refusal(method: str, cause: str) -> TypingError:
    """Return the error for a call of that method of `run` with wrong types."""
    return TypingError(f"<<`run.{method}` {cause}>>")


def _number_type(kind: Any, depth: int) -> Any:
    """Return the type of the numbers in a row (depth 1) or a table (2), or else None."""
    if isinstance(kind, types.Array):
        return kind.dtype if kind.ndim == depth else None
    if isinstance(kind, types.List | types.UniTuple) and depth:
        return _number_type(kind.dtype, depth - 1)
    return None if depth else kind


def _require_individuals(
    run: Any, method: str, kind: Any, depth: int = 1, *, is_changed: bool = False
) -> None:
    """Raise unless `kind` is the type of an individual (depth 1) or a table of them (2).

    With `is_changed`, it must be an array that can be changed in place.
    """
    item = _number_type(kind, depth)
    coding = CODINGS[run.space]
    is_packed = run.space == "bits"
    if "Optional" in str(kind) or isinstance(kind, types.NoneType):
        cause = "`run.mutate` and `run.recombine` change their argument, and return nothing"
        raise _refusal(method, f"may be given None here. {cause}")
    if item is None:
        one = "one bit string" if is_packed else "one individual"
        wanted = one if depth == 1 else "a matrix or a list with a row for each member"
        raise _refusal(method, f"takes {wanted}, not {kind}")
    if not isinstance(item, coding.items):
        cause = "pass the strings and not their vectors, in an array such as np.zeros(n, np.int64)"
        raise _refusal(method, f"takes {coding.wanted}, not as {item}; {cause}")
    if is_changed and not (isinstance(kind, types.Array) and kind.mutable):
        raise _refusal(method, f"changes an array in place, and cannot change a {kind}")
    if is_changed and not is_packed and item.name != coding.dtype.__name__:
        raise _refusal(method, f"changes an array of {coding.dtype.__name__}, not one of {item}")


def _require_vectors(method: str, kind: Any) -> None:
    """Raise unless `kind` is the type of a table of numbers."""
    if not isinstance(_number_type(kind, 2), types.Integer | types.Float):
        raise _refusal(method, f"takes a matrix or a list with a vector in each row, not {kind}")


@cache
def _checker(space: str) -> Any:
    """Return a compiled `check(operators, genes)`, which refuses a row outside the space.

    On bits it checks nothing, since any words are valid.
    """
    fault, may_be_outside = OUTSIDE[space], space != "bits"

    def check(operators: Any, genes: Any) -> None:
        contains = operators.moves.contains
        if may_be_outside and not call(contains.code, (contains.state, genes)):
            raise ValueError(fault)

    return register_jitable(**BORROWING)(check)


@cache
def _reader(space: str) -> Any:
    """Return a compiled `read(operators, x, genes)`, which packs x into genes and checks it."""
    read_any, check = CODINGS[space].read, _checker(space)

    def read(operators: Any, x: Any, genes: Any) -> None:
        read_any(x, genes, operators.n)
        check(operators, genes)

    return register_jitable(**INLINED)(read)


@cache
def _child_writer(space: str) -> Any:
    """Return a compiled function that writes the child of an operator into the user's x."""
    write = CODINGS[space].write

    def write_child(operators: Any, x: Any) -> None:
        write(operators.child, x, operators.n)

    return register_jitable(**BORROWING)(_flip_changed if space == "bits" else write_child)


def _flip_changed(operators: Any, x: Any) -> None:
    """Flip the bits of x in which the child differs from its parent."""
    for w in range(operators.words):
        changed = operators.x[w] ^ operators.child[w]
        while changed:
            i = 64 * w + lowest_bit(changed)
            x[i], changed = x[i] == 0, changed & (changed - np.uint64(1))


@overload_method(RunType, "evaluate", jit_options=INLINED, strict=False)
def _evaluate(run: Any, x: Any) -> Any:
    def evaluate(run: Any, x: Any) -> Any:
        search = search_of(run)
        read(search.operators, x, search.operators.x)
        call(search.evaluate, (search,))
        observed = np.empty(search.seen.m)
        for j in range(len(observed)):
            observed[j] = search.observed[j]
        return observed

    _require_individuals(run, "evaluate", x)
    read = _reader(run.space)
    return evaluate


@cache
def _goes_on_for_sets(space: str) -> Any:
    """Return the compiled `run.goes_on` for a population that is a `ParetoSet`."""
    check = _checker(space)

    def goes_on(run: Any, members: Any) -> bool:
        search, (_, size, _, slots, genes) = search_of(run), borrowed(members)
        status = call(search.end_generation, (search, size, 0))
        while status in (NEEDS_ROWS, NEEDS_PAIR):
            for i in range(size if status == NEEDS_ROWS else 2):
                row = i if status == NEEDS_ROWS else search.pair[i]
                for w in range(search.operators.words):
                    search.rows[row][w] = genes[slots[row], w]
                check(search.operators, search.rows[row])
            status = call(search.end_generation, (search, size, status))
        return bool(status == GOES_ON)

    return register_jitable(**BORROWING)(goes_on)


@overload_method(RunType, "goes_on", jit_options=INLINED, strict=False)
def _goes_on(run: Any, X: Any) -> Any:
    def goes_on(run: Any, X: Any) -> bool:
        search = search_of(run)
        n = search.operators.n
        if len(X) and len(X[0]) != n:
            raise ValueError(ROW_LENGTH)
        status = call(search.end_generation, (search, len(X), 0))
        while status in (NEEDS_ROWS, NEEDS_PAIR):
            for i in range(len(X) if status == NEEDS_ROWS else 2):
                row = i if status == NEEDS_ROWS else search.pair[i]
                read(search.operators, X[row], search.rows[row])
            status = call(search.end_generation, (search, len(X), status))
        return bool(status == GOES_ON)

    read, goes_on_with_set = _reader(run.space), _goes_on_for_sets(run.space)
    if isinstance(X, ParetoSet):
        return lambda run, X: goes_on_with_set(run, X)
    _require_individuals(run, "goes_on", X, 2)
    return goes_on


@overload_method(RunType, "mutate", jit_options=BORROWING, strict=False)
def _mutate(run: Any, x: Any, rate: Any = None) -> Any:
    def mutate(run: Any, x: Any, rate: Any = None) -> None:
        operators = search_of(run).operators
        read(operators, x, operators.x)
        if rate is None:
            call(operators.mutate, (operators,))
        else:
            call(operators.mutate_at_rate, (operators, np.float64(rate)))
        write_child(operators, x)

    _require_individuals(run, "mutate", x, is_changed=True)
    read, write_child = _reader(run.space), _child_writer(run.space)
    if not isinstance(rate, types.Float | types.Integer | types.NoneType | types.Omitted | None):
        raise _refusal("mutate", f"takes one number as its rate, not {rate}")
    return mutate


@overload_method(RunType, "recombine", jit_options=INLINED, strict=False)
def _recombine(run: Any, x: Any, y: Any) -> Any:
    def recombine(run: Any, x: Any, y: Any) -> None:
        operators = search_of(run).operators
        read(operators, x, operators.x)
        read(operators, y, operators.y)
        call(operators.recombine, (operators,))
        write_child(operators, x)

    _require_individuals(run, "recombine", x, is_changed=True)
    _require_individuals(run, "recombine", y)
    read, write_child = _reader(run.space), _child_writer(run.space)
    return recombine


@register_jitable
def _apply(run: Any, kind: int, F: Any, keep: int) -> Any:
    """Apply a rule to the rows of F, of which there are some, and return the selection."""
    search, rows, m = search_of(run), len(F), len(F[0])
    if not 1 <= m <= _M:
        raise ValueError(VECTOR_LENGTH)
    find = search.find_selection
    selection = _selection_at(call(find.code, (find.state, kind, rows, m, keep)))
    for i in range(rows):
        if len(F[i]) != m:
            raise ValueError(RAGGED)
        for j in range(m):
            selection.objectives[i][j] = F[i][j]
            if not np.isfinite(selection.objectives[i][j]):
                raise ValueError(VECTOR_VALUE)
    call(search.select.code, (search.select.state, selection, rows, keep))
    return selection


@register_jitable
def _survivors_by(run: Any, kind: int, F: Any, keep: int) -> Any:
    """Return the indices of the rows of F that the rule with index `kind` keeps."""
    if kind < 0:
        raise ValueError(NO_RULE)
    if not 0 <= keep <= len(F):
        raise ValueError(KEEP)
    kept, count = np.empty(keep + 1, np.int64), 0
    if keep in (0, len(F)):
        return np.arange(keep)
    survives = _apply(run, kind, F, keep).survives
    for i in range(len(F)):
        kept[count] = i
        count += survives[i]
    return kept[:keep]


@overload_method(RunType, "survivors", prefer_literal=True, strict=False)
def _survivors(run: Any, F: Any, keep: Any, algorithm: Any) -> Any:
    _require_vectors("survivors", F)
    if not isinstance(keep, types.Integer):
        raise _refusal("survivors", f"takes a whole number of rows to keep, not {keep}")
    name = getattr(algorithm, "literal_value", None)
    known = RULES.index(name) if name in RULES else -1

    def by_literal_name(run: Any, F: Any, keep: Any, algorithm: Any) -> Any:
        return _survivors_by(run, known, F, np.int64(keep))

    def by_variable_name(run: Any, F: Any, keep: Any, algorithm: Any) -> Any:
        kind = -1
        for i, rule in enumerate(RULES):
            kind = i if rule == algorithm else kind
        return _survivors_by(run, kind, F, np.int64(keep))

    if not isinstance(algorithm, types.StringLiteral | types.UnicodeType):
        raise _refusal("survivors", f'takes the name of a rule, such as "nsga2", not {algorithm}')
    return by_variable_name if name is None else by_literal_name


@overload_method(RunType, "rank", strict=False)
def _rank(run: Any, F: Any) -> Any:
    def rank(run: Any, F: Any) -> Any:
        ranks = np.empty(len(F), np.int64)
        if len(F):
            fronts = _apply(run, RANK, F, len(F)).union.tier
            for i in range(len(F)):
                ranks[i] = fronts[i]
        return ranks

    _require_vectors("rank", F)
    return rank


@overload_method(RunType, "crowding", strict=False)
def _crowding(run: Any, F: Any) -> Any:
    def crowding(run: Any, F: Any) -> Any:
        result = np.empty(len(F))
        if len(F):
            distances = _apply(run, CROWDING, F, len(F)).union.merit
            for i in range(len(F)):
                result[i] = distances[i]
        return result

    _require_vectors("crowding", F)
    return crowding


@overload_method(RunType, "sample", strict=False)
def _sample(run: Any) -> Any:
    def sample(run: Any) -> Any:
        operators = search_of(run).operators
        call(operators.sample, (operators,))
        x = np.empty(operators.n, dtype)
        write(operators.child, x, operators.n)
        return x

    dtype, write = CODINGS[run.space].dtype, CODINGS[run.space].write
    return sample


@overload_method(RunType, "pareto_set", strict=False)
def _pareto_set(run: Any) -> Any:
    make = set_maker(run.space)
    return lambda run: make(search_of(run).operators.n, search_of(run).operators.words)


@overload_method(RunType, "record", prefer_literal=True, jit_options=INLINED, strict=False)
def _record(run: Any, name: Any, value: Any) -> Any:
    if not isinstance(name, types.StringLiteral):
        raise _refusal("record", 'takes a literal name, as in run.record("size", len(P))')
    if not isinstance(value, types.Integer | types.Float | types.Boolean):
        raise _refusal("record", f"takes one number, not {value}")
    key, not_finite = key_of_note(name.literal_value), NOT_FINITE.format(name.literal_value)

    def record(run: Any, name: Any, value: Any) -> None:
        trace = search_of(run).referee.trace
        if not np.isfinite(np.float64(value)):
            raise ValueError(not_finite)
        for i in range(trace.note_count):
            if trace.note_keys[i] == key:
                trace.notes[i] = value
                return
        raise ValueError(NOT_LITERAL)

    return record
