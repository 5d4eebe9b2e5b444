"""The public function `select`, which does one survival step on any objective vectors."""

import secrets
import threading
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from spea2plus.algorithms import FIXED_SIZE_RULES, Algorithm
from spea2plus.algorithms.base import Setup, build_survival
from spea2plus.algorithms.settings import MU, NORMALIZE, NORMALIZE_SCOPE_HINT
from spea2plus.custom.calling.call import CallMode
from spea2plus.custom.compiling.randomness import (
    restoring_generators,
    rewound,
    seed_generators,
    seed_run,
)
from spea2plus.custom.identity.source import NotCompilableError, runs_as_python_warning
from spea2plus.custom.roles.survival import CustomRule, build_rule, rule_call
from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting, SettingError
from spea2plus.engine.part import Part
from spea2plus.engine.spaces import BITS
from spea2plus.engine.spaces.domain import Domain
from spea2plus.engine.standalone import Selection, make_selection, select_once
from spea2plus.jit.compiling import compiled
from spea2plus.selection.objectives import as_floats, without_infinity
from spea2plus.settings.catalog import ADDED, ALGORITHM, SELECTION_SETTINGS
from spea2plus.settings.names import Finder
from spea2plus.support import limits
from spea2plus.support.errors import InputError

_KEEP = Setting("keep", Whole(0, 2**31), "Survivors", "the rows to keep")
_NO_DOMAIN = Domain(BITS, 0)  # A selection knows no individuals.
_SEED = Setting("seed", Whole(0, 2**63 - 1), "Seed", "decides ties")
# From this many points on, moocore ranks them. That is more than a reused selection has.
_RANKED_FROM = 5000
# Up to this many values, a selection is reused, since allocating takes longer than selecting.
_REUSED_UP_TO = 10_000


def _maximized(values: NDArray[np.float64], maximize: Any, labels: Any) -> NDArray[np.float64]:
    """Return the values, negated where they are minimized. `labels` are a table's columns."""
    if values.ndim != 2 or not 1 <= values.shape[1] <= limits.M:
        cause = f"the shape (points, objectives), with 1 to {limits.M} objectives"
        raise InputError(f"objectives must have {cause}, not {values.shape}")
    if isinstance(maximize, bool | np.bool_):
        return values if maximize else -values
    if labels is not None and hasattr(maximize, "reindex") and set(maximize.index) == set(labels):
        maximize = maximize.reindex(labels)
    directions = np.asarray(maximize, object)
    m = values.shape[1]
    if directions.shape != (m,) or not all(
        isinstance(direction, bool | np.bool_) for direction in directions
    ):
        cause = f"True or False, or one of them for each of the {m} objectives"
        raise InputError(f"maximize must be {cause}, not {maximize!r}")
    return np.where(directions.astype(bool), values, -values)


def _make_selection(survival: Part, setup: Setup, oldest: bool, scored: bool) -> Selection:
    return make_selection(survival, setup.capacity, setup.m, oldest=oldest, scored=scored)


@lru_cache(maxsize=32)
def _reused_selection(thread: int, algorithm: Algorithm, setup: Setup, *options: bool) -> Selection:
    """Return a cached selection. `thread` only keys the cache, so that threads share none."""
    return _make_selection(build_survival(algorithm, setup), setup, *options)


def _rank_if_many(selection: Selection, maximized: NDArray[np.float64]) -> None:
    """Give the selection its Pareto ranks from moocore if it has many points in 3 objectives.

    The kernels compare all pairs, which suits populations. moocore's sweep suits large sets.
    """
    size, m = maximized.shape
    if m == 3 and size >= _RANKED_FROM:
        ranks = moocore.pareto_rank(maximized, maximise=True)
        selection.union.known_rank[:size] = ranks - ranks.min()
        selection.union.is_ranked = True


def apply_rule(
    algorithm: Algorithm,
    setup: Setup,
    maximized: NDArray[np.float64],
    keep: int,
    seed: int,
    *,
    oldest: bool = False,
    scored: bool = False,
) -> Selection:
    """Apply a built-in survival rule without checking the arguments, and return the selection.

    The result is valid until this thread's next selection.
    """
    if maximized.size > _REUSED_UP_TO:
        selection = _make_selection(build_survival(algorithm, setup), setup, oldest, scored)
    else:
        selection = _reused_selection(threading.get_ident(), algorithm, setup, oldest, scored)
    selection.objectives[:] = maximized
    _rank_if_many(selection, maximized)
    compiled(select_once)(selection, len(maximized), keep, seed)
    return selection


def _apply_own_rule(
    rule: CustomRule, maximized: NDArray[np.float64], keep: int, seed: int, oldest: bool
) -> Selection:
    """Apply a user's survival rule, compiled if possible, and return the selection."""
    setup = Setup(*maximized.shape)
    bound = rule.bind(
        {"problem": None, "parameters": {}, "n": 0, "m": setup.m, "k": 0, "domain": _NO_DOMAIN}
    )
    for name in ("bits", "age", "n", "k"):
        if name in bound.used or bound.asks_for(name):
            raise rule.source.error(f"it asks for `{name}`, which only a run has, not `select`")
    try:
        call = rule_call(bound, setup, keep, _NO_DOMAIN, CallMode.COMPILED)
    except NotCompilableError as refusal:
        warnings.warn(runs_as_python_warning(refusal), stacklevel=3)
        call = rule_call(bound, setup, keep, _NO_DOMAIN, CallMode.PYTHON)
    selection = _make_selection(build_rule(call, setup), setup, oldest, False)
    selection.objectives[:] = maximized
    _rank_if_many(selection, maximized)

    def attempt() -> None:
        # The caller's own code may draw from these generators.
        with rewound() if call.compiled else restoring_generators():
            if call.compiled:
                seed_generators(seed % 2**32, both=len(rule.compiled_generators) > 1)
            else:
                seed_run(seed % 2**32, both=True, python_leads=True)
            call.start(seed, rule.role)
            compiled(select_once)(selection, len(maximized), keep, seed)

    try:
        attempt()
    except Exception as error:
        if isinstance(call.raised, KeyboardInterrupt):
            raise call.raised from None
        if call.compiled:
            call.examine(0)
            with suppress(Exception):
                attempt()
        raise call.explain(error, f"seed {seed}") from None
    return selection


def _rule_settings(
    rule: Algorithm, given: dict[str, Any], size: int, keep: int, m: int
) -> dict[str, Any]:
    """Return the values of the rule's settings, with `keep` as mu and other rows as offspring."""
    values: dict[str, Any] = {"mu": keep, "offspring": size - keep, "m": m}
    for setting in SELECTION_SETTINGS:
        if given[setting.name] is not None or setting.default is not None:
            values[setting.name] = setting.read(given[setting.name])
        elif not setting.derive:
            values[setting.name] = None
        if setting is NORMALIZE and values[setting.name] and setting not in rule.settings:
            raise SettingError(setting.name, f"it does not reach {rule.name}{NORMALIZE_SCOPE_HINT}")
        # Only the settings in `ADDED` get a warning; the older ones are ignored silently.
        is_ignored = setting.name in ADDED and setting not in rule.settings
        if is_ignored and values.get(setting.name, setting.default) != setting.default:
            cause = f"{setting.name} does not apply to {rule.name} and is ignored"
            warnings.warn(cause, stacklevel=3)
    for setting in rule.settings:
        if setting.name not in values and setting.derive:
            values[setting.name] = setting.derive(values)
        try:
            if setting.check:
                setting.check(values)
        except InputError as error:
            raise SettingError(setting.name, error) from None
    return {setting.name: values[setting.name] for setting in rule.settings if setting is not MU}


def select(
    objectives: ArrayLike,
    keep: int,
    algorithm: Any = "spea2plus",
    *,
    maximize: bool | Sequence[bool] | NDArray[np.bool_],
    seed: int | None = None,
    # By `make generated`, from the declarations.
    ties: str = "random",
    crowding: str = "classic",
    divisions: int | None = None,
    inner_divisions: int | None = None,
    normalization: str = "range",
    normalize: bool = False,
    neighbor: int | None = None,
    # End of it.
) -> NDArray[np.int64]:
    """Return the ascending indices of the `keep` rows of `objectives` that survive.

    `objectives` has the shape (points, objectives). `maximize` is one direction, or one for each
    objective; it has no default, since pymoo minimizes and the paper maximizes. SPEA2 and SPEA2+
    take an infinity as an objective's worst value. `seed` decides the ties; with `ties="oldest"`
    the earlier row wins them. `neighbor` is SPEA2's (default: the root of the number of points);
    `divisions` and `normalization` are NSGA-III's, and `normalize` is for SPEA2, SPEA2+ and
    SMS-EMOA. Raises `InputError` for unusable arguments.

    The arithmetic is in 64-bit floats, which sets three limits. SPEA2's distances miss differences
    below 1e-300 of the largest value. The thresholds of `hyperplane` are absolute, as in pymoo.
    Integers above 2**53 are shifted so that they stay exact; if no shift does that, it warns.

    >>> select([[0, 9], [1, 8], [5, 4], [9, 0]], 3, "spea2", maximize=True)
    array([0, 2, 3])
    """
    arguments = dict(locals())
    given = _maximized(as_floats(objectives), maximize, getattr(objectives, "columns", None))
    values = without_infinity(given)
    has_infinity = values is not given
    size, m = values.shape
    keep = _KEEP.read(keep)
    if keep > size:
        raise InputError(f"keep: {keep} is more than the {size} points")
    seed = secrets.randbits(63) if seed is None else _SEED.read(seed)
    if type(algorithm) is str and algorithm in FIXED_SIZE_RULES:
        built_in_or_custom: Any = FIXED_SIZE_RULES[algorithm]
    else:
        built_in_or_custom = Finder().find(ALGORITHM, algorithm)
    rule = (
        built_in_or_custom
        if isinstance(built_in_or_custom, Algorithm)
        else built_in_or_custom.algorithm
    )
    if rule.owns_loop:
        raise InputError(
            f"{rule.name} is a whole algorithm and no survival rule, so it cannot select"
        )
    if MU not in rule.settings:
        raise InputError(f"{rule.name} keeps no fixed number of points, so it cannot select")
    if has_infinity and rule not in (FIXED_SIZE_RULES["spea2"], FIXED_SIZE_RULES["spea2plus"]):
        # Any stand-in would distort the ranges and volumes that the other rules measure.
        row = np.isinf(given).any(axis=1).argmax()
        raise InputError(f"objectives: row {row} has an infinity, which {rule.name} cannot measure")
    settings = _rule_settings(rule, arguments, size, keep, m)
    if has_infinity and settings["normalize"]:
        raise SettingError("normalize", "an objective with an infinity has no range")
    if keep in (0, size):
        return np.arange(keep)
    oldest = settings["ties"] == "oldest"
    if isinstance(built_in_or_custom, CustomRule):
        return _apply_own_rule(built_in_or_custom, values, keep, seed, oldest).survives.nonzero()[0]
    setup = Setup(size, m, tuple(settings.items()))
    return apply_rule(rule, setup, values, keep, seed, oldest=oldest).survives.nonzero()[0]
