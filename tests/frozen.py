"""Digests of runs and selections that no release may change.

Each line of data/frozen/*.jsonl is a case and its digest. `python tests/frozen.py KIND` fills in
the digests of new lines and never changes one. It uses public names, so any release can run it.
"""

import hashlib
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from numpy._core._multiarray_umath import __cpu_dispatch__

import spea2plus

FOLDER = Path(__file__).parent / "data/frozen"
OUTCOME = ["seed", "success", "evaluations", "generations", "covered", "front_size"]
DERIVED = ["m", "mu", "offspring", "neighbor", "divisions", "budget"]
SNAPSHOT = ["generation", "evaluations", "covered", "most_ones", "most_zeros", "ones"]
SNAPSHOT += ["extreme_losses", "exposed", "wipeouts"]
# Their last digits are moocore's affair, as are those of the normalized ones.
ROUNDED = ("hypervolume", "igd", "igd_plus", "epsilon")
# numpy's unstable sorts, which pymoo uses, order ties by the processor's vector instructions.
PLAIN_NUMPY = os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__)}


def cases(kind):
    return [json.loads(line) for line in (FOLDER / f"{kind}.jsonl").read_text().splitlines()]


def _hash(values):
    text = json.dumps(values, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _located(settings):
    def locate(value):
        if isinstance(value, list):
            return list(map(locate, value))
        if isinstance(value, dict):
            return {name: locate(item) for name, item in value.items()}
        return FOLDER / value if str(value).endswith(".py") else value

    return {name: locate(value) for name, value in settings.items()}


def of_run(settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows = spea2plus.run(**_located(settings))
    values = [[None if pd.isna(v) else int(v) for v in rows[name]] for name in OUTCOME + DERIVED]
    if "trace" in settings:
        values.append([[[shot[name] for name in SNAPSHOT] for shot in run] for run in rows.history])
    if rows.front_size.isna().all():
        values += [list(rows.final_front), [f"{volume:.9g}" for volume in rows.hypervolume]]
    for name in (item.removesuffix(".py") for item in settings.get("record", ())):
        is_rounded = name.removeprefix("normalized_") in ROUNDED
        values.append([f"{v:.9g}" if is_rounded else v for v in rows[name]])
        if "trace" in settings and name != "solutions":
            values.append([[f"{shot[name]:.9g}" for shot in run] for run in rows.history])
    for name in (*settings.get("milestones", ()), *rows.filter(like="noted_")):
        values.append([None if pd.isna(value) else value for value in rows[name]])
    return _hash(values)


def points(shape, size, m):
    """From a hash, since numpy does not promise its random streams."""
    stream = hashlib.shake_128(f"{shape} {size} {m}".encode()).digest(4 * size * m)
    values = np.frombuffer(stream, "<u4").reshape(size, m).astype(np.int64)
    if shape == "line":
        values[:, :-1] = np.arange(size)[:, None]
    values = values % 7 if shape in ("grid", "lattice") else values
    if shape in ("front", "lattice", "line"):
        values[:, -1] = -values[:, :-1].sum(axis=1)
    return values / 3**20 if shape in ("cloud", "front") else values


def of_select(settings):
    options = _located(settings)
    values = points(*options.pop("points"))
    return _hash([spea2plus.select(values, seed=seed, **options) for seed in range(3)])


def apart(kind, *flags, **variables):
    """Compute a file's digests in a process that sorts the same on every processor."""
    command = [sys.executable, __file__, kind, *flags]
    return subprocess.check_output(command, env=PLAIN_NUMPY | variables, text=True).split()


if __name__ == "__main__":
    kind, listed = sys.argv[1], cases(sys.argv[1])
    compute = of_select if kind == "select" else of_run
    if "--print" in sys.argv:
        print(*(compute(case["settings"]) for case in listed))
    elif "NPY_DISABLE_CPU_FEATURES" not in os.environ:
        apart(kind)
    else:
        for case in listed:
            case["digest"] = case.get("digest") or compute(case["settings"])
        (FOLDER / f"{kind}.jsonl").write_text("".join(f"{json.dumps(c)}\n" for c in listed))
