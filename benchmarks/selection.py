"""`select` against pymoo's SPEA2 survival and a loop over moocore, and on 20,000 points."""

import time
from collections.abc import Callable
from functools import partial
from itertools import product
from statistics import median
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from spea2plus import select


def milliseconds(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return 1e3 * median(times)


def survival_steps() -> pd.DataFrame:
    """median ms to halve a set of points"""
    rng, sets = np.random.default_rng(0), {}
    for m in (2, 3):
        sets[f"200 in a cloud, m = {m}"] = cloud = rng.random((200, m))
        sets[f"200 on a front, m = {m}"] = cloud / np.linalg.norm(cloud, axis=1, keepdims=True)
    scattered, even, whole = rng.random(20_000), np.linspace(0, 1, 20_000), np.arange(20_000)
    sets["20,000 at random on a front"] = np.c_[scattered, 1 - np.sqrt(scattered)]
    sets["20,000 by linspace on a line"] = np.c_[even, 1 - even]
    sets["20,000 consecutive integers"] = np.c_[whole, -whole]
    rows = []
    for label, values in sets.items():
        keep, small = len(values) // 2, len(values) == 200
        survive = partial(SPEA2Survival().do, Problem(), Population.new(F=values), n_survive=keep)
        stock = milliseconds(survive, 9) if small else np.nan
        for name in ("spea2", "spea2plus"):
            call = partial(select, values, keep, name, maximize=False, seed=1)
            own = milliseconds(call, 201 if small else 3)
            rows.append((label, name, round(own, 3), round(stock, 1), np.round(stock / own)))
    return pd.DataFrame(rows, columns=["points", "algorithm", "select", "pymoo", "ratio"])


def _loop_over_moocore(values: Any, keep: int) -> Any:
    rest = np.arange(len(values))
    while len(rest) > keep:
        shares = moocore.hv_contributions(values[rest], ref=values[rest].max(axis=0) + 1)
        rest = np.delete(rest, shares.argmin())
    return rest


def hypervolume_steps() -> pd.DataFrame:
    """median ms for SMS-EMOA to halve a front, and for a loop over moocore, cut short if long"""
    rng, rows = np.random.default_rng(0), []
    for m, size, radius in product((3, 4), (200, 1000), (1, 10**4)):
        values = abs(rng.normal(size=(size, m)))
        values *= radius / np.linalg.norm(values, axis=1, keepdims=True)
        call = partial(select, values, algorithm="sms-emoa", maximize=False, seed=1)
        # With 1,000 points and four objectives the whole loop takes minutes.
        keep = size - 5 if (m, size) == (4, 1000) else size // 2
        same = np.array_equal(_loop_over_moocore(values, keep), call(keep))
        loop = milliseconds(partial(_loop_over_moocore, values, keep), 3)
        own = milliseconds(partial(call, size // 2), 9)
        times = round(own, 1), round(loop, 1), size - keep, round(loop / own, 1)
        rows.append((m, size, radius, *times, same))
    columns = ["m", "points", "radius", "select", "moocore", "its removals", "ratio", "same points"]
    return pd.DataFrame(rows, columns=columns)
