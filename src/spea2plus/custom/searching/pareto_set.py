"""The Pareto set that `run.pareto_set()` gives compiled code. `python_set` has the plain version.

The members are sorted by their vectors. So only later ones can dominate a newcomer, and only
earlier ones can be evicted; with two objectives, only its neighbors.
"""

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.runtime.nrtdynmod import meminfo_data_ty
from numba.experimental import structref
from numba.extending import intrinsic, overload, overload_method, register_jitable

from spea2plus.custom.searching.faults import NO_MEMBER, RAGGED, VECTOR_LENGTH, VECTOR_VALUE
from spea2plus.custom.searching.packing import BORROWING, CODINGS, INLINED

_FIRST_CAPACITY = 16


_FIELDS = [
    ("n", types.int64),
    ("size", types.int64),
    ("vectors", types.float64[:, ::1]),
    ("slots", types.int64[::1]),  # Each member's row of `genes`, and then the free rows.
    ("genes", types.uint64[:, ::1]),
]


@structref.register
class ParetoSet(types.StructRef):
    """numba's type of a Pareto set of individuals of one space."""

    def __init__(self, space: str) -> None:
        super().__init__(_FIELDS)
        self.space, self.name = space, f"ParetoSet({space})"


@intrinsic
def borrowed(typing: Any, members: Any) -> Any:
    """Return a set's fields without counting references. They are valid until the set grows."""
    kinds = types.Tuple(list(members.field_dict.values()))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        owner = context.make_helper(builder, members, args[0]).meminfo
        find = cgutils.get_or_insert_function(
            builder.module, meminfo_data_ty, "NRT_MemInfo_data_fast"
        )
        layout = members.get_data_type()
        place = builder.bitcast(
            builder.call(find, [owner]), context.get_value_type(layout).as_pointer()
        )
        fields = context.make_helper(builder, layout, ref=place)
        return context.make_tuple(builder, kinds, [getattr(fields, n) for n in members.field_dict])

    return kinds(members), generate


@cache
def set_maker(space: str) -> Any:
    """Return a compiled `make(n, words)`, which makes an empty set for that space."""
    kind = ParetoSet(space)

    def make(n: int, words: int) -> Any:
        made = structref.new(kind)
        made.n, made.size, made.vectors = n, 0, np.empty((_FIRST_CAPACITY, 0))
        made.slots, made.genes = (
            np.arange(_FIRST_CAPACITY),
            np.empty((_FIRST_CAPACITY, words), np.uint64),
        )
        return made

    return register_jitable(make)


def _read(members: Any, x: Any, genes: Any, n: int) -> None:
    """Pack x into `genes` by the coding of the set's space. It exists only compiled."""
    raise NotImplementedError


def _write(members: Any, genes: Any, x: Any, n: int) -> None:
    """Unpack `genes` into x by the coding of the set's space. It exists only compiled."""
    raise NotImplementedError


@overload(_read, jit_options=BORROWING, strict=False)
def _read_compiled(members: Any, x: Any, genes: Any, n: Any) -> Any:
    read = CODINGS[members.space].read
    return lambda members, x, genes, n: read(x, genes, n)


@overload(_write, jit_options=BORROWING, strict=False)
def _write_compiled(members: Any, genes: Any, x: Any, n: Any) -> Any:
    write = CODINGS[members.space].write
    return lambda members, genes, x, n: write(genes, x, n)


@register_jitable(**BORROWING)
def _compare(vectors: Any, i: int, f: Any) -> int:
    """Return 1, 0 or -1 as member i's vector is after, equal to or before f, lexicographically."""
    for j in range(len(f)):
        if vectors[i, j] != f[j]:
            return 1 if vectors[i, j] > f[j] else -1
    return 0


@register_jitable(**BORROWING)
def _position(vectors: Any, size: int, f: Any) -> int:
    """Return the number of members before f.

    The search narrows by quarters, so that its reads from memory overlap.
    """
    low, length = 0, size
    while length >= 4:
        quarter, before = length >> 2, 0
        for k in range(1, 4):
            before += vectors[low + k * quarter - 1, 0] < f[0]
        low, length = low + before * quarter, length - 3 * quarter
    before = 0
    for i in range(low, low + length):
        before += vectors[i, 0] < f[0]
    low += before
    while low < size and _compare(vectors, low, f) < 0:
        low += 1
    return low


@register_jitable(**BORROWING)
def _weakly_dominates(a: Any, b: Any) -> bool:
    holds = True
    for j in range(len(a)):
        holds &= a[j] >= b[j]
    return holds


@register_jitable(_nrt=True)
def _insert(members: Any, position: int, x: Any, f: Any) -> None:
    """Add x with the vector f at `position`, and evict the members that f dominates."""
    if not members.size:
        members.vectors = np.empty((_FIRST_CAPACITY, len(f)))
    if members.size == len(members.slots):
        members.vectors = np.concatenate((members.vectors, members.vectors))
        members.genes = np.concatenate((members.genes, members.genes))
        members.slots = np.concatenate((members.slots, members.slots + members.size))
    position, members.size = _evict_and_place(
        members.vectors, members.slots, members.size, position, f
    )
    _read(members, x, members.genes[members.slots[position]], members.n)


@register_jitable(**BORROWING)
def _evict_and_place(vectors: Any, slots: Any, size: int, position: int, f: Any) -> tuple[int, int]:
    """Evict the members that f dominates, put f in, and return its position and the new size."""
    kept = 0
    for i in range(size):
        if i >= position or not _weakly_dominates(f, vectors[i]):
            for j in range(len(f)):
                vectors[kept, j] = vectors[i, j]
            slots[kept], slots[i] = slots[i], slots[kept]
            kept += 1
    position -= size - kept
    for i in range(kept, position, -1):
        for j in range(len(f)):
            vectors[i, j] = vectors[i - 1, j]
        slots[i], slots[i - 1] = slots[i - 1], slots[i]
    for j in range(len(f)):
        vectors[position, j] = f[j]
    return position, kept + 1


@register_jitable(**BORROWING)
def _offer_vector(members: Any, x: Any, f: Any) -> bool:
    """Add x unless a member strictly dominates f, and return whether it was added."""
    n, size, vectors, slots, genes = borrowed(members)
    if not len(f):
        raise ValueError(VECTOR_LENGTH)
    if size and len(f) != vectors.shape[1]:
        raise ValueError(RAGGED)
    for j in range(len(f)):
        if not np.isfinite(f[j]):
            raise ValueError(VECTOR_VALUE)
    position = _position(vectors, size, f)
    if position < size and not _compare(vectors, position, f):
        _read(members, x, genes[slots[position]], n)
        return True
    for i in range(position, min(position + 1, size) if len(f) <= 2 else size):
        if _weakly_dominates(vectors[i], f):
            return False
    _insert(members, position, x, f)
    return True


@register_jitable(_nrt=True)
def _offer_converted(members: Any, x: Any, f: Any) -> bool:
    """Offer x and f after converting them to arrays."""
    return _offer_vector(members, np.asarray(x), np.asarray(f).astype(np.float64))


@overload_method(ParetoSet, "offer", jit_options=BORROWING, strict=False)
def _offer(members: Any, x: Any, f: Any) -> Any:
    coding = CODINGS[members.space]
    if not isinstance(getattr(x, "dtype", None), coding.items):
        raise TypingError(f"<<`run`'s sets take {coding.wanted}, not {x}>>")
    if isinstance(x, types.Array) and isinstance(f, types.Array) and f.dtype == types.float64:
        return lambda members, x, f: _offer_vector(members, x, f)
    return lambda members, x, f: _offer_converted(members, x, f)


@register_jitable(**BORROWING)
def _member_index(size: int, i: int) -> int:
    """Return i as an index from 0, or raise `IndexError`. A negative i counts from the end."""
    if not -size <= i < size:
        raise IndexError(NO_MEMBER)
    return i + size * (i < 0)


@register_jitable(**BORROWING)
def _write_member(members: Any, i: int, x: Any) -> None:
    n, size, _, slots, genes = borrowed(members)
    _write(members, genes[slots[_member_index(size, i)]], x, n)


@overload_method(ParetoSet, "x", jit_options=INLINED, strict=False)
def _x(members: Any, i: Any) -> Any:
    def x(members: Any, i: Any) -> Any:
        string = np.empty(members.n, dtype)
        _write_member(members, np.int64(i), string)
        return string

    dtype = CODINGS[members.space].dtype
    return x if isinstance(i, types.Integer) else None


@overload_method(ParetoSet, "f", strict=False)
def _f(members: Any, i: Any) -> Any:
    def f(members: Any, i: Any) -> Any:
        return members.vectors[_member_index(members.size, np.int64(i))].copy()

    return f if isinstance(i, types.Integer) else None


@overload_method(ParetoSet, "objectives", strict=False)
def _objectives(members: Any) -> Any:
    return lambda members: members.vectors[: members.size].copy()


@overload(len, jit_options=BORROWING, strict=False)
def _len(members: Any) -> Any:
    return (lambda members: borrowed(members)[1]) if isinstance(members, ParetoSet) else None
