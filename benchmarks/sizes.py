"""The compiled engine against itself: at ten times the size, and with a user's code."""

from pathlib import Path
from typing import Any

import pandas as pd
from against_pymoo import ALGORITHMS
from timing import make_cell, nanoseconds

HERE = Path(__file__).parent


def ten_times() -> pd.DataFrame:
    """ns an evaluation at n = 80, mu = 180 and at n = 800, mu = 1,800, for up to 2e7 evaluations"""
    rows = []
    for name in ALGORITHMS:
        small = nanoseconds(make_cell(algorithm=name, mu=180))
        large = nanoseconds(make_cell(algorithm=name, n=800, mu=1800, budget=2e7), 1e7)
        rows.append((name, round(small), round(large), round(large / small, 1)))
    return pd.DataFrame(rows, columns=["algorithm", "small", "large", "ratio"])


def own_code() -> pd.DataFrame:
    """ns an evaluation with a user's file in place of the built-in part"""
    operators, gap = HERE / "own_operators.py", {"parameters": {"gap": 3}}
    cases: list[tuple[dict[str, Any], dict[str, Any]]] = []
    for n in (80, 1000):
        cases += [
            ({"problem": HERE / "own_omm.py"}, {"problem": "omm", "n": n}),
            ({"problem": HERE / "own_ojzj.py"} | gap, {"problem": "ojzj", "k": 3, "n": n}),
            ({"mutation": operators}, {"mutation": "one-bit", "n": n}),
            ({"recombination": operators}, {"crossover": 0.5, "n": n}),
        ]
    rules = HERE / "own_nsga2.py", HERE / "own_crowded.py"
    cases += [({"algorithm": rule}, {"mu": mu}) for rule in rules for mu in (10, 50, 180)]
    rows = []
    for own_part, changes in cases:
        settings = {"algorithm": "nsga2", "mu": 50, "n": 80, "budget": 10**5} | changes
        built_in = nanoseconds(make_cell(**settings))
        own = nanoseconds(make_cell(**settings | own_part))
        (setting, file), *_ = own_part.items()
        sizes = settings["n"], settings["mu"]
        rows.append(
            (setting, file.name, *sizes, round(built_in), round(own), round(own / built_in, 1))
        )
    return pd.DataFrame(rows, columns=["setting", "file", "n", "mu", "built-in", "own", "ratio"])
