"""Seeded combinations of how data is read and held. After an edit, the runs are a fresh folder's.

`COMBINATIONS=200 make test TESTS="-m slow tests/store/test_ways_to_read.py"` tries more of them.
"""

import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cases import slow
from storing import Call, configure, write

N = 6
HEAD = """import ctypes, dataclasses, functools, sqlite3, subprocess
import numpy as np
"""
# Each defines `read()`. NAME stands for the name of the data without its ending.
READING = {
    "numpy": "def read(): return np.loadtxt('NAME.txt')",
    "exec": "def read():\n found = {}\n exec(open('NAME_data.py').read(), found)\n"
    " return np.array(found['W'], float)",
    "pyarrow": "import pyarrow.parquet as pq\n"
    "def read(stem='NAME'): return pq.read_table(f'{stem}.parquet')['w'].to_numpy()",
    "sqlite": "def read(): return np.array(sqlite3.connect('NAME.db').execute('select * from t')"
    ".fetchone(), float)",
    "libc": """def read():
 libc, numbers = ctypes.CDLL(None), np.empty(6)
 file = libc.open(b'NAME.bin', 0)
 libc.read(file, numbers.ctypes.data_as(ctypes.c_void_p), numbers.nbytes)
 libc.close(file)
 return numbers""",
    "subprocess": "def read():\n"
    " return np.array(subprocess.check_output(['cat', 'NAME.txt']).split(), float)",
}
# Each is a definition of `hold(w)`, and how the weights come back out of what that returns.
HOLDING = {
    "array": ("def hold(w): return w", "{}"),
    "tuple": ("def hold(w): return w, 1", "{}[0]"),
    "dictionary": ("def hold(w): return {'w': w}", "{}['w']"),
    "closure": ("def hold(w): return lambda: w", "{}()"),
    "attribute": (
        "class Box(dict): pass\ndef hold(w):\n box = Box()\n box.w = w\n return box",
        "{}.w",
    ),
    "set": (
        "@dataclasses.dataclass(frozen=True, order=True)\nclass Item:\n i: int\n w: float\n"
        "def hold(w): return {Item(i, float(v)) for i, v in enumerate(w)}",
        "np.array([item.w for item in sorted({})])",
    ),
}
# Each is what stands above `objectives`, its arguments, and the expression for what is held.
TIMES = {
    "at import": ("HELD = hold(read())", "x", "HELD"),
    "in prepare": ("def prepare(): return hold(read())", "x, data", "data"),
    "by prepare into a global": (
        "HELD = None\ndef prepare():\n global HELD\n HELD = hold(read())\n return 1",
        "x, data",
        "HELD",
    ),
    "lazily": ("@functools.cache\ndef held(): return hold(read())", "x", "held()"),
    "late in a run": ("@functools.cache\ndef held(): return hold(read())", "x", "held()"),
}


def problem(name, reading, holding, time):
    """Only the string of ones tells the weights, so no trial input's answer does."""
    above, arguments, held = TIMES[time]
    define, unpack = HOLDING[holding]
    early = " if x.sum() < len(x): return 1.0 + x.sum(), 1.0\n" if time == "late in a run" else ""
    body = f" w = {unpack.format(held)}\n return 1.0 + x.sum() + w.sum() * x.prod(), 1.0"
    parts = READING[reading].replace("NAME", name), define, above
    return HEAD + "\n".join(parts) + f"\ndef objectives({arguments}):\n{early}{body}\n"


def write_data(name, reading, weights):
    weights = np.array(weights, float)
    if reading == "pyarrow":
        pq.write_table(pa.table({"w": weights}), f"{name}.parquet")
    elif reading == "sqlite":
        Path(f"{name}.db").unlink(missing_ok=True)
        with closing(sqlite3.connect(f"{name}.db")) as database:
            database.execute(f"create table t as select {', '.join(map(str, weights))}")
    elif reading == "libc":
        weights.tofile(f"{name}.bin")
    elif reading == "exec":
        write({f"{name}_data.py": f"W = {weights.tolist()}"})
    else:
        np.savetxt(f"{name}.txt", weights)


def combinations(rng, count):
    """Each way of reading comes at each time once in thirty."""
    pairs = [(reading, time) for reading in READING for time in TIMES]
    pairs = rng.sample(pairs, len(pairs)) * (1 + count // len(pairs))
    return {
        f"case{number}": (reading, rng.choice(list(HOLDING)), time, rng.choice(["auto", "never"]))
        for number, (reading, time) in enumerate(pairs[:count])
    }


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("seed", "count", "cores"),
    [(0, 8, (2, 1)), slow(1, int(os.environ.get("COMBINATIONS", 30)), (1, 2))],
)
def test_an_edited_folder_has_the_runs_of_a_fresh_one(tmp_path, monkeypatch, seed, count, cores):
    (tmp_path / "edited").mkdir()
    monkeypatch.chdir(tmp_path / "edited")
    cases = combinations(rng := random.Random(seed), count)
    grid = {"n": N, "algorithm": "gsemo", "budget": 300, "runs": 2}
    configure(**{n: grid | {"problem": f"{n}.py", "compile": c[3]} for n, c in cases.items()})
    for name, (reading, holding, time, _) in cases.items():
        write({f"{name}.py": problem(name, reading, holding, time)})
        write_data(name, reading, [1] * N)
    assert {table.hypervolume.min() for table in Call(cores[0]).runs().values()} == {1 + 2 * N}

    edited = set(rng.sample(sorted(cases), count * 3 // 4))
    for name in edited:
        write_data(name, cases[name][0], rng.sample([2] + [1] * (N - 1), N))
    call = Call(cores[0])
    assert {name: cases[name] for name in call.missing ^ edited} == {}
    tables = call.runs()
    assert {n: table.hypervolume.min() - 1 - 2 * N for n, table in tables.items()} == {
        name: int(name in edited) for name in cases
    }

    monkeypatch.chdir(shutil.copytree(".", tmp_path / "fresh", ignore=lambda *_: ["results"]))
    for name, fresh in Call(cores[1]).runs().items():
        pd.testing.assert_frame_equal(tables[name], fresh)
