"""`select`: one survival step on any objective vectors."""

import secrets
import threading
from functools import lru_cache
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spea2plus import limits
from spea2plus.custom.source import seed_generators
from spea2plus.custom.survival import CustomAlgorithm
from spea2plus.engine.jit import compiled
from spea2plus.engine.standalone import Selection, select_once
from spea2plus.engine.structs import floats, zeros
from spea2plus.engine.union import make_union
from spea2plus.errors import InputError
from spea2plus.study.cells import check_directions
from spea2plus.study.names import AnyAlgorithm, find_algorithm
from spea2plus.study.settings import checked, choice, whole
from spea2plus.survival import ALGORITHMS
from spea2plus.survival.base import Setup
from spea2plus.survival.directions import default_divisions

_REUSED_UP_TO = 10_000  # Values. Allocating takes longer than a small selection.


def _as_floats(objectives: ArrayLike) -> NDArray[np.float64]:
    try:
        array = np.asarray(objectives)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError("objectives must be a rectangular array of real numbers") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"objectives must be real numbers, not {array.dtype}")
    if array.ndim != 2 or not 1 <= array.shape[1] <= limits.M:
        cause = f"the shape (points, objectives), with 1 to {limits.M} objectives"
        raise InputError(f"objectives must have {cause}, not {array.shape}")
    if array.dtype.kind in "iu" and array.size and max(int(array.max()), -int(array.min())) > 2**53:
        # No rule depends on the origin, and differences may fit a float where the values do not.
        array = array.astype(np.uint64) - array.min(axis=0).astype(np.uint64)
    values = array.astype(np.float64, copy=False)
    if not np.isfinite(values).all():
        row = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
        raise InputError(f"objectives must be finite, but row {row} has NaN or an infinity")
    return values


def _make_selection(algorithm: AnyAlgorithm, setup: Setup, oldest: bool, scored: bool) -> Selection:
    return Selection(
        union=make_union(setup.capacity, setup.m, oldest=oldest, scored=scored),
        survival=algorithm.build(setup),
        objectives=floats(setup.capacity, setup.m),
        survives=zeros(setup.capacity),
    )


@lru_cache(maxsize=32)
def _reused_selection(thread: int, *arguments: Any) -> Selection:
    return _make_selection(*arguments)


def apply_rule(
    algorithm: AnyAlgorithm,
    setup: Setup,
    maximized: NDArray[np.float64],
    keep: int,
    seed: int,
    *,
    oldest: bool = False,
    scored: bool = False,
) -> Selection:
    """Select without checks. The result is valid until this thread's next selection."""
    if isinstance(algorithm, CustomAlgorithm) or maximized.size > _REUSED_UP_TO:
        selection = _make_selection(algorithm, setup, oldest, scored)
    else:
        selection = _reused_selection(threading.get_ident(), algorithm, setup, oldest, scored)
    selection.objectives[:] = maximized
    try:
        if isinstance(algorithm, CustomAlgorithm):
            seed_generators(seed % 2**32)
        compiled(select_once)(selection, len(maximized), keep, seed)
    except Exception as error:
        if isinstance(algorithm, CustomAlgorithm):
            raise algorithm.explain(selection.survival, error) or error from None
        raise
    return selection


def select(
    objectives: ArrayLike,
    keep: int,
    algorithm: Any = "spea2plus",
    *,
    maximize: bool,
    seed: int | None = None,
    ties: str = "random",
    neighbor: int | None = None,
    divisions: int | None = None,
    normalization: str = "range",
) -> NDArray[np.int64]:
    """The ascending indices of the `keep` rows of `objectives` that survive.

    `objectives` is a finite array of shape (points, objectives). `maximize` has no default, since
    pymoo minimizes and the paper maximizes. `seed` decides the ties; with `ties="oldest"` the
    earlier row wins them. `neighbor` is SPEA2's (default: the root of the number of points);
    `divisions` and `normalization` are NSGA-III's. Raises `InputError` for unusable arguments.

    >>> select([[0, 9], [1, 8], [5, 4], [9, 0]], 3, "spea2", maximize=True)
    array([0, 2, 3])
    """
    values = _as_floats(objectives)
    size, m = values.shape
    if not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize must be True or False, not {maximize!r}")
    keep = checked(whole, "keep", keep)
    if keep > size:
        raise InputError(f"keep: {keep} is more than the {size} points")
    seed = secrets.randbits(63) if seed is None else checked(whole, "seed", seed)
    rule = (type(algorithm) is str and ALGORITHMS.get(algorithm)) or find_algorithm(algorithm)
    if "mu" not in rule.settings:
        raise InputError(f"{rule.name} keeps no fixed number of points, so it cannot select")
    oldest = checked(choice, "ties", ties) == "oldest"
    neighbor = isqrt(size) if neighbor is None else checked(whole, "neighbor", neighbor)
    divisions = None if divisions is None else checked(whole, "divisions", divisions)
    if "divisions" in rule.settings:
        divisions = divisions or default_divisions(keep, m)
        check_directions(divisions, m)
    setup = Setup(size, m, neighbor, divisions, checked(choice, "normalization", normalization))
    if keep in (0, size):
        return np.arange(keep)
    selection = apply_rule(rule, setup, values if maximize else -values, keep, seed, oldest=oldest)
    return selection.survives.nonzero()[0]
