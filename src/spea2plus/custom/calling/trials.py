"""Trying a user's function on a few fixed inputs, as Python.

Its answers tell whether two processes, or two calls of Snakemake, have the same function.
"""

import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from spea2plus.custom.binding import Bound, without_breakpoints
from spea2plus.custom.calling.interpreting import TooLongError
from spea2plus.custom.compiling.randomness import seeded_python
from spea2plus.custom.identity.named_files import files_named_by, texts_in
from spea2plus.custom.identity.watching import note_named, observing, observing_briefly

INPUTS = 4
_MOST_NUMBERS = 32  # In one answer. A longer answer is reduced to this many partial sums.
_ROUNDING = 1e-9
_SINGLE_ROUNDING = 1e-5

Answer = list[float] | str | None  # Numbers, the name of an exception, or None if it took too long.


class Trial(NamedTuple):
    """A function's answers to the trial inputs."""

    answers: list[Answer]
    repeats: bool = True  # Whether the first input has given the same answer again.
    seconds: float = 0.0  # For one call.


@contextmanager
def trying(bound: Bound, seed: int) -> Iterator[None]:
    """Set up a call of the user's function outside a run, and note what it reads."""
    bound.restore_globals()
    with (
        observing_briefly(bound.reads, closely=bound.source.is_stored),
        bound.source.importing(),
        seeded_python(seed),
        without_breakpoints(),
        warnings.catch_warnings(action="ignore"),
    ):
        yield
    for reads in bound.earlier_reads:  # A file that was opened then may have been written now.
        reads.claim_changes()


def note_named_files(bound: Bound, *holders: Any) -> None:
    """Note as read the files that the parameters name, or that the code can name to a library.

    `holders` are further objects whose methods the code calls.
    """
    source = bound.source
    study = bound.reads.study
    if not (source.is_stored and source.path):
        return
    used = bound.used_by_runs.values()
    passed = {value.passed for value in used if hasattr(value, "passed")}
    files = {study / text for text in passed if os.path.isfile(study / text)}  # noqa: PTH113 (a text may be too long)
    if source.may_open_unseen:
        functions = [source.function(name) for name in (bound.role, "prepare")]
        texts = texts_in([*functions, bound.data, *holders, source.arguments_at_import])
        used_texts = {str(value) for value in used}
        files |= files_named_by(texts | used_texts, {study, source.path.parent})
    with observing(bound.reads):
        note_named(sorted(files))


def as_answer(numbers: Any) -> list[float]:
    """Return the numbers as a flat list, or as weighted partial sums if there are many."""
    values = np.array(numbers, float).ravel()
    if len(values) <= _MOST_NUMBERS:
        return values.tolist()
    weighted = values * (1 + np.arange(len(values)) % 97)  # So that a swap changes the sums.
    return [float(part.sum()) for part in np.array_split(weighted, _MOST_NUMBERS)]


def try_out(bound: Bound, answer: Callable[[int], Any]) -> Trial:
    """Return the function's answers to the trial inputs, of which the first is tried twice.

    `answer` calls the function on the input of the given number.
    """
    answers: list[Answer] = []
    seconds: list[float] = []
    for number in (*range(INPUTS), 0):
        with trying(bound, number), np.errstate(all="ignore"):
            started = time.perf_counter()
            try:
                answers.append(as_answer(answer(number)))
            except TooLongError:
                answers.append(None)
            except (Exception, SystemExit) as error:  # A run reports it, if it meets such an input.
                answers.append(type(error.__cause__ or error).__name__)
            seconds.append(time.perf_counter() - started)
    return Trial(answers[:-1], agree(answers[:1], answers[-1:]), float(np.median(seconds)))


def _are_close(first: list[float], second: list[float]) -> bool:
    """Return whether the numbers are equal up to rounding, in single precision if they have it."""
    if len(first) != len(second):
        return False
    both = np.array([first, second])
    finite = both[np.isfinite(both)]
    with np.errstate(over="ignore"):
        is_single = (finite.astype(np.float32) == finite).all() and (finite % 2**-6).any()
    noise = 1e-14 * abs(finite).max(initial=0)  # What cancellation leaves in place of 0.
    precision = _SINGLE_ROUNDING if is_single else _ROUNDING
    return bool(np.allclose(first, second, rtol=precision, atol=noise, equal_nan=True))


def agree(first: list[Answer], second: list[Answer]) -> bool:
    """Return whether the answers are the same up to rounding, as far as both lists have any."""
    for one, other in zip(first, second, strict=False):
        if one is None or other is None:
            continue
        if isinstance(one, list) and isinstance(other, list):
            if not _are_close(one, other):
                return False
        elif one != other:
            return False
    return True
