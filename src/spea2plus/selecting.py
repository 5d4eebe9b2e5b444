"""`select`: one survival step on any objective vectors."""

import secrets
import threading
from collections.abc import Sequence
from functools import lru_cache
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spea2plus import limits
from spea2plus.custom.compiling import seed_generators
from spea2plus.custom.survival import CustomAlgorithm
from spea2plus.engine.jit import compiled
from spea2plus.engine.standalone import Selection, select_once
from spea2plus.engine.structs import floats, zeros
from spea2plus.engine.union import make_union
from spea2plus.errors import InputError
from spea2plus.objectives import as_floats, without_infinity
from spea2plus.study.cells import check_directions
from spea2plus.study.names import AnyAlgorithm, find_algorithm
from spea2plus.study.settings import checked, choice, whole
from spea2plus.survival import ALGORITHMS
from spea2plus.survival.base import Setup
from spea2plus.survival.directions import default_divisions

_REUSED_UP_TO = 10_000  # Values. Allocating takes longer than a small selection.


def _maximized(values: NDArray[np.float64], maximize: Any, labels: Any) -> NDArray[np.float64]:
    """The values, negated where they are minimized. `labels` are a table's columns."""
    if values.ndim != 2 or not 1 <= values.shape[1] <= limits.M:
        cause = f"the shape (points, objectives), with 1 to {limits.M} objectives"
        raise InputError(f"objectives must have {cause}, not {values.shape}")
    if isinstance(maximize, bool | np.bool_):
        return values if maximize else -values
    if labels is not None and hasattr(maximize, "reindex") and set(maximize.index) == set(labels):
        maximize = maximize.reindex(labels)
    each, m = np.asarray(maximize, object), values.shape[1]
    if each.shape != (m,) or not all(isinstance(one, bool | np.bool_) for one in each):
        cause = f"True or False, or one of them for each of the {m} objectives"
        raise InputError(f"maximize must be {cause}, not {maximize!r}")
    return np.where(each.astype(bool), values, -values)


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
    maximize: bool | Sequence[bool] | NDArray[np.bool_],
    seed: int | None = None,
    ties: str = "random",
    neighbor: int | None = None,
    divisions: int | None = None,
    normalization: str = "range",
) -> NDArray[np.int64]:
    """The ascending indices of the `keep` rows of `objectives` that survive.

    `objectives` has the shape (points, objectives). `maximize` is one direction, or one for each
    objective; it has no default, since pymoo minimizes and the paper maximizes. SPEA2 and SPEA2+
    take an infinity as an objective's worst value. `seed` decides the ties; with `ties="oldest"`
    the earlier row wins them. `neighbor` is SPEA2's (default: the root of the number of points);
    `divisions` and `normalization` are NSGA-III's. Raises `InputError` for unusable arguments.

    >>> select([[0, 9], [1, 8], [5, 4], [9, 0]], 3, "spea2", maximize=True)
    array([0, 2, 3])
    """
    given = _maximized(as_floats(objectives), maximize, getattr(objectives, "columns", None))
    values = without_infinity(given)
    size, m = values.shape
    keep = checked(whole, "keep", keep)
    if keep > size:
        raise InputError(f"keep: {keep} is more than the {size} points")
    seed = secrets.randbits(63) if seed is None else checked(whole, "seed", seed)
    rule = (type(algorithm) is str and ALGORITHMS.get(algorithm)) or find_algorithm(algorithm)
    if "mu" not in rule.settings:
        raise InputError(f"{rule.name} keeps no fixed number of points, so it cannot select")
    if values is not given and rule not in (ALGORITHMS["spea2"], ALGORITHMS["spea2plus"]):
        # Any stand-in would distort the ranges and volumes that the other rules measure.
        row = np.isinf(given).any(axis=1).argmax()
        raise InputError(f"objectives: row {row} has an infinity, which {rule.name} cannot measure")
    oldest = checked(choice, "ties", ties) == "oldest"
    neighbor = isqrt(size) if neighbor is None else checked(whole, "neighbor", neighbor)
    divisions = None if divisions is None else checked(whole, "divisions", divisions)
    if "divisions" in rule.settings:
        divisions = divisions or default_divisions(keep, m)
        check_directions(divisions, m)
    setup = Setup(size, m, neighbor, divisions, checked(choice, "normalization", normalization))
    if keep in (0, size):
        return np.arange(keep)
    selection = apply_rule(rule, setup, values, keep, seed, oldest=oldest)
    return selection.survives.nonzero()[0]
