"""A hash table's chains. Their users compare the items themselves, so equality is exact."""

import numpy as np

from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Ints, Struct, zeros

END = -1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Chains(Struct):
    """Doubly linked lists of the items 0..items-1. The nodes after the items head the buckets."""

    items: int
    shift: int
    following: Ints
    preceding: Ints  # Shifted by one, so that END has an entry and no link needs a branch.


def make_chains(items: int) -> Chains:
    # Mostly empty buckets keep the branches of a lookup predictable.
    bits = (items * (8 if items < 2**14 else 2)).bit_length()
    following = zeros(items + 2**bits)
    following[:] = END
    return Chains(items=items, shift=64 - bits, following=following, preceding=zeros(items + 1))


@inlined
def mix(code: np.uint64, word: np.uint64) -> np.uint64:
    """Return the hash code that results from mixing one more word into `code`."""
    code ^= word
    return (code ^ (code >> 32)) * _GOLDEN


@inlined
def bucket(chains: Chains, code: np.uint64) -> int:
    """Return the node that heads the chain for a hash code."""
    return chains.items + int(np.int64(code >> chains.shift))


@inlined
def link(chains: Chains, head: int, item: int) -> None:
    """Put the item at the front of the chain that starts at `head`."""
    first = chains.following[head]
    chains.following[item] = first
    chains.preceding[first + 1] = item
    chains.following[head] = item
    chains.preceding[item + 1] = head


@inlined
def unlink(chains: Chains, item: int) -> None:
    """Take the item out of its chain."""
    before, after = chains.preceding[item + 1], chains.following[item]
    chains.following[before] = after
    chains.preceding[after + 1] = before
