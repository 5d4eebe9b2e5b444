"""Remembering some words of memory, such as a generator's state, in order to go back to them."""

from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Struct, Words


class Bookmark(Struct):
    length: int  # 0 if there is nothing to remember.
    first: Words
    second: Words
    saved: Words


@inlined
def remember(mark: Bookmark) -> None:
    for i in range(mark.length):
        mark.saved[2 * i], mark.saved[2 * i + 1] = mark.first[i], mark.second[i]


@inlined
def go_back(mark: Bookmark) -> None:
    for i in range(mark.length):
        mark.first[i], mark.second[i] = mark.saved[2 * i], mark.saved[2 * i + 1]
