"""Saving the state of some random number generators, in order to go back to it."""

from typing import Any

from spea2plus.jit.callback import call_back
from spea2plus.jit.compiling import inlined
from spea2plus.jit.structs import Struct, Words


class Bookmark(Struct):
    """Two stretches of memory that hold generators' states, and a saved copy of both."""

    length: int  # The words to save of each stretch; 0 if there are none.
    first: Words
    second: Words
    saved: Words
    # Callbacks for the generators that only Python can reach, or 0.
    save: int
    restore: int
    _callbacks: Any  # Keeps those callbacks alive.


@inlined
def remember(mark: Bookmark) -> None:
    """Save the present state of the generators."""
    for i in range(mark.length):
        mark.saved[2 * i], mark.saved[2 * i + 1] = mark.first[i], mark.second[i]
    if mark.save:
        call_back(mark.save)


@inlined
def go_back(mark: Bookmark) -> None:
    """Restore the state that `remember` has saved."""
    for i in range(mark.length):
        mark.first[i], mark.second[i] = mark.saved[2 * i], mark.saved[2 * i + 1]
    if mark.restore:
        call_back(mark.restore)
