"""`select` against pymoo's SPEA2 survival, and on 20,000 points."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median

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
