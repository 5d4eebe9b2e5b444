"""The distinct objective vectors of a population, each with its number of copies.

A population holds few distinct vectors and meets the same ones again and again. So a vector gets
an id when first seen, and keeps that and its sorted position for a while after its last copy.
"""

import numpy as np

from spea2plus.jit.bits import float_bits
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.hash_chains import END, Chains, bucket, link, make_chains, mix, unlink
from spea2plus.jit.sorting import Sorter, float_key, make_sorter, sort_by_keys
from spea2plus.jit.structs import FloatRows, Floats, Ints, Struct, floats, zeros


class Vocabulary(Struct):
    """A table of distinct vectors, whose ids index `values`, `copies` and `optimal`."""

    m: int
    capacity: int
    size: int  # Ids in use: the first `size` of `order`.
    ordered: int  # So many of those are sorted, lexicographically and greatest first.
    covered: int  # Pareto-optimal vectors that have a copy.
    changed: bool  # Whether a vector got its first copy or lost its last since the last grouping.
    magnitude: float  # The greatest absolute value seen.
    fractions: bool  # Whether a value was no integer.
    time: int  # It only advances, so a rule's note on an id is void if older than `learned`.
    learned: Ints  # By id: the `time` at which the id got its present vector.
    order: Ints
    sorter: Sorter
    values: FloatRows
    copies: Ints
    optimal: Ints
    chains: Chains


def capacity_for(points: int) -> int:
    """Return the number of ids in the vocabulary of a union of at most `points` individuals."""
    return 2 * points + 16


def make_vocabulary(points: int, m: int) -> Vocabulary:
    capacity = capacity_for(points)
    order, values = zeros(capacity), floats(capacity, m)
    order[:] = np.arange(capacity)
    return Vocabulary(
        m=m,
        capacity=capacity,
        order=order,
        learned=zeros(capacity),
        sorter=make_sorter(values, capacity),
        values=values,
        copies=zeros(capacity),
        optimal=zeros(capacity),
        chains=make_chains(capacity),
    )


@inlined
def tick(vocabulary: Vocabulary) -> int:
    """Advance the vocabulary's time, and return it."""
    vocabulary.time += 1
    return vocabulary.time


@inlined
def _bucket_of(vocabulary: Vocabulary, vector: Floats, m: int) -> int:
    """Return the head of the hash chain that the vector belongs to."""
    code = np.uint64(0)
    for j in range(m):  # Adding 0 turns -0 into 0.
        code = ((code << 23) | (code >> 41)) + float_bits(vector[j] + 0.0)
    return bucket(vocabulary.chains, mix(np.uint64(0), code))


@inlined
def _find(vocabulary: Vocabulary, vector: Floats, m: int) -> int:
    entry = vocabulary.chains.following[_bucket_of(vocabulary, vector, m)]
    while entry != END:
        known, j = vocabulary.values[entry], 0
        while j < m and known[j] == vector[j]:
            j += 1
        if j == m:
            break
        entry = vocabulary.chains.following[entry]
    return entry


@inlined
def find(vocabulary: Vocabulary, vector: Floats) -> int:
    """Return the vector's id, or END. A constant m lets the compiler unroll the usual case."""
    if vocabulary.m == 2:
        return _find(vocabulary, vector, 2)
    return _find(vocabulary, vector, vocabulary.m)


@kernel
def forget_unused(vocabulary: Vocabulary) -> None:
    """Free the ids of the vectors without a copy, keeping the order of the others."""
    order = vocabulary.order
    used = ordered = 0
    for i in range(vocabulary.size):
        entry = order[i]
        if vocabulary.copies[entry]:
            order[i], order[used] = order[used], entry
            used += 1
            ordered += i < vocabulary.ordered
        else:
            unlink(vocabulary.chains, entry)
    vocabulary.size, vocabulary.ordered = used, ordered


@kernel
def _learn(vocabulary: Vocabulary, vector: Floats, optimal: int) -> int:
    """Give a new vector an id, with no copies yet, and return that id."""
    if vocabulary.size == vocabulary.capacity:
        forget_unused(vocabulary)
    entry = vocabulary.order[vocabulary.size]
    vocabulary.size += 1
    for j in range(vocabulary.m):
        vocabulary.values[entry][j] = vector[j]
        vocabulary.magnitude = max(vocabulary.magnitude, abs(vector[j]))
        vocabulary.fractions |= vector[j] != np.floor(vector[j])
    vocabulary.optimal[entry], vocabulary.learned[entry] = optimal, tick(vocabulary)
    link(vocabulary.chains, _bucket_of(vocabulary, vector, vocabulary.m), entry)
    return entry


@inlined
def add_copy(vocabulary: Vocabulary, vector: Floats, optimal: int) -> int:
    """Count one more copy of the vector and return its id."""
    entry = find(vocabulary, vector)
    if entry == END:
        entry = _learn(vocabulary, vector, optimal)
    first = vocabulary.copies[entry] == 0
    vocabulary.copies[entry] += 1
    vocabulary.covered += first & optimal
    vocabulary.changed |= first
    return entry


@inlined
def remove_copy(vocabulary: Vocabulary, entry: int) -> None:
    """Count one copy fewer of the vector with the id `entry`."""
    vocabulary.copies[entry] -= 1
    last = vocabulary.copies[entry] == 0
    vocabulary.covered -= last & vocabulary.optimal[entry]
    vocabulary.changed |= last


@kernel
def clear(vocabulary: Vocabulary) -> None:
    """Forget all vectors. The time goes on."""
    for i in range(vocabulary.size):
        vocabulary.copies[vocabulary.order[i]] = 0
    forget_unused(vocabulary)
    vocabulary.covered = 0
    vocabulary.magnitude, vocabulary.fractions = 0.0, False


@kernel
def sort(vocabulary: Vocabulary) -> None:
    """Sort the ids by their vectors. Small integers pack several objectives into one key."""
    order, keys, values = vocabulary.order, vocabulary.sorter.keys, vocabulary.values
    width = (int(np.int64(float_bits(vocabulary.magnitude + 1) >> 52)) - 1023) + 2
    keyed = 1 if vocabulary.fractions else max(min(63 // width, vocabulary.m), 1)
    for i in range(vocabulary.size):
        vector, key = values[order[i]], 0
        for j in range(keyed * (keyed > 1)):
            key = (key << width) + int(vector[j])
        keys[i] = key if keyed > 1 else float_key(vector[0])
    sort_by_keys(vocabulary.sorter, order, vocabulary.ordered, vocabulary.size, keyed, vocabulary.m)
    vocabulary.ordered = vocabulary.size
