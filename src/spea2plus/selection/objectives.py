"""A user's objective values, made fit for a survival rule: exact, finite and in equal units."""

import sys
import warnings
from fractions import Fraction
from numbers import Integral
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from spea2plus.support.errors import InputError

Values = NDArray[np.float64]

_EXACT_UP_TO = 2**53
_LARGEST = sys.float_info.max
_MOOCORE_UP_TO = 31  # The most objectives for which moocore is used.
_PENALTY_GAP = 100  # A penalty is so many times as far from the best value as the one before it.


def _as_objects(objectives: Any) -> NDArray[np.object_]:
    """Return the values as an array of objects, each in its own type.

    numpy would first round a table's columns to a common type.
    """
    table = objectives.to_pandas() if hasattr(objectives, "to_pandas") else objectives
    return np.array(table.astype(object) if hasattr(table, "columns") else table, object)


def _shifted(originals: NDArray[np.object_], floats: Values, always: bool) -> tuple[Values, bool]:
    """Return one objective's values, shifted to keep them apart, and whether they are exact.

    Unless `always`, values that floats hold exactly are not shifted. No rule depends on the origin,
    and differences may fit a float where the values do not.
    """
    pairs = zip(originals, floats.tolist(), strict=True)
    exact = [
        int(original) if isinstance(original, Integral) else Fraction(value)
        for original, value in pairs
    ]
    if not exact or (not always and exact == floats.tolist()):
        return floats, True
    ordered = sorted(exact)
    # The least value may be a penalty, far from all the others.
    least, median = ordered[0], ordered[len(ordered) // 2]
    origins = (least, median) if abs(floats).max() < _LARGEST / 2 else (0,)
    options = [[value - origin for value in exact] for origin in origins]
    best = max(options, key=lambda option: len(set(map(float, option))))
    shifted = np.array([float(value) for value in best])
    return shifted, best == shifted.tolist()


def as_floats(objectives: Any) -> Values:
    """Return the rows as floats, with NaN for a missing value. Warn if an integer is rounded."""
    try:
        array = np.asarray(objectives)
        if array.dtype == object:
            import pandas as pd  # Slow to import, and arrays of numbers do without.

            array = np.where(pd.isna(array), np.nan, array).astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError("objectives must be a rectangular array of real numbers") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"objectives must be real numbers, not {array.dtype}")
    values = array.astype(np.float64, copy=False)
    given_as_floats = array is objectives and array.dtype.kind == "f"
    if given_as_floats or values.ndim != 2:
        return values
    finite = np.isfinite(values)
    if not (abs(values[finite]) >= _EXACT_UP_TO).any():
        return values
    shift_all = array.dtype.kind in "iu" and max(int(array.max()), -int(array.min())) > _EXACT_UP_TO
    originals = _as_objects(objectives)
    values = values.copy()
    rounded = []
    for j, rows in enumerate(finite.T):
        values[rows, j], exact = _shifted(originals[rows, j], values[rows, j], shift_all)
        if not exact:
            rounded.append(j)
    if rounded:
        cause = "are too far apart for 64-bit floats, and are rounded"
        warnings.warn(f"the integers of the objectives {rounded} {cause}", stacklevel=3)
    return values


def without_infinity(maximized: Values) -> Values:
    """Return the rows with -inf replaced by a finite value that is worse than all others.

    That value is farther from the finite rows than they are from each other. Raises `InputError`
    for NaN and for +inf.
    """
    if np.isfinite(maximized).all():
        return maximized
    failed = maximized == -np.inf
    for unusable, cause in (
        (np.isnan(maximized), "NaN or a missing value"),
        (maximized == np.inf, "an infinity as its best value; only the worst may be infinite"),
    ):
        if unusable.any():
            raise InputError(f"objectives: row {unusable.any(axis=1).argmax()} has {cause}")
    magnitude = float(abs(maximized[~failed]).max(initial=0)) or 1.0
    worst = -min(magnitude * 2**20, _LARGEST)
    return np.where(failed, worst, np.maximum(maximized, np.nextafter(worst, 0)))


def _worst_sound(column: Values) -> float:
    """Return the worst value of an objective that is no penalty.

    Penalties are the values that lie past a wide gap in the worse half.
    """
    distinct = np.unique(column[np.isfinite(column)])[::-1]
    if not len(distinct):
        return -np.inf
    behind = distinct[0] / 2 - distinct / 2
    start = max(len(distinct) // 2, 1)
    gaps = np.flatnonzero(behind[start + 1 :] / _PENALTY_GAP > behind[start:-1])
    return distinct[start + gaps[0]] if len(gaps) else distinct[-1]


def sound_rows(maximized: Values) -> Values:
    """Return the rows without a failure, be it marked by an infinity or by a penalty."""
    worst_sound = [_worst_sound(column) for column in maximized.T]
    return maximized[(maximized >= worst_sound).all(axis=1)]


def front_of(maximized: Values) -> Values:
    """Return the rows that no other row dominates, including their copies."""
    rows = without_infinity(maximized)
    if len(rows) and 2 <= rows.shape[1] <= _MOOCORE_UP_TO:
        return maximized[moocore.is_nondominated(rows, maximise=True, keep_weakly=True)]
    is_on_front = []
    for row in rows:
        at_least_as_good = rows[(rows >= row).all(axis=1)]
        is_on_front.append(not (at_least_as_good > row).any())
    return maximized[is_on_front]


def half_ranges(rows: Values) -> Values:
    """Return half the range of each objective's finite values, or 0 if there are none.

    A whole range could overflow.
    """
    finite = np.isfinite(rows)
    halves = rows / 2
    high = halves.max(axis=0, where=finite, initial=-np.inf)
    low = halves.min(axis=0, where=finite, initial=np.inf)
    return np.maximum(high - low, 0)


def normalized(maximized: Values) -> Values:
    """Return the rows with each objective divided by its range on the front of the sound rows.

    Where that range is 0, that of all sound rows is taken, and then that of all rows. A constant
    becomes 0, and infinities stay.
    """
    sound = sound_rows(maximized)
    span = half_ranges(front_of(sound))
    for rows in (sound, maximized):
        if not span.all():
            span = np.where(span > 0, span, half_ranges(rows))
    finite = np.isfinite(maximized)
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.where(finite, maximized / np.where(span > 0, span, np.inf) / 2, maximized)
    # A penalty near the largest float would overflow, or leave no precision for the distances.
    far = finite & (abs(values) > 2.0**200)
    if far.any():
        ranks = np.unique(abs(maximized[far]), return_inverse=True)[1]
        values[far] = np.copysign((ranks + 2) * 2.0**200, maximized[far])
    return values
