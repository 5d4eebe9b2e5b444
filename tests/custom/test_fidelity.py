"""A result is what the user's Python, as it stands, computes; or else there is a message."""

import enum
import os
import random
import subprocess
import sys
from pathlib import Path
from textwrap import dedent
from types import ModuleType

import numba
import numpy as np
import pandas as pd
import pytest
from storing import state_of

from spea2plus import InputError, run
from spea2plus.config.loading import Config
from spea2plus.runs.keys import key_of
from spea2plus.runs.running import make_design
from spea2plus.store import revisions

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:mu = . can never hold", "ignore:.*hit the budget", "ignore:.*above the origin"
)
ONE = {"n": 8, "algorithm": "nsga2", "mu": 1, "budget": 1, "runs": 1, "compile": "always"}


def value(problem, **settings):
    return run(problem=problem, **ONE | settings).final_front[0][0].tolist()


def write(code, name="own.py"):
    Path(name).write_text("import numpy as np\n" + dedent(code).lstrip("\n"))
    return name


def test_a_module_is_read_as_it_stands():
    params = ModuleType("params")
    exec("def f(x): return 2 * A", vars(params))
    found = []
    for params.A in (1, 2, 3):
        found.append(value(lambda x: (params.A, params.f(x))))
    assert found == [[1, 2], [2, 4], [3, 6]]


class Kind(enum.Enum):
    LOW, HIGH = 1, 2


def test_closures_are_told_apart_and_named_apart():
    def make(total, kind):
        def f(x):
            return total(np.arange(4)), kind.value

        return f

    made = [make(np.sum, Kind.LOW), make(np.max, Kind.LOW), make(np.max, Kind.HIGH)]
    table = run(problem=made, **ONE)
    assert table.groupby("problem").hypervolume.sum().to_dict() == {"f#1": 6, "f#2": 3, "f#3": 6}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("for i in range(80):\n  if x[i]:\n   total += 2**i", "line 7: .*64 bits"),
        ("for i in range(80):\n  if x[i]:\n   total += 1 << i", "line 7: .*64 bits"),
        ("for i in range(80):\n  total += x[i] * 2**-(i+1)", "line 6: .*negative power"),
        ("total = len(W + W)", r"global list \(W\)"),
        ("total = len(W * 2) if x.all() else 0", r"global list \(W\)"),
        (
            "total = (x.sum() > 0) * ((1 << (len(x) - 10)) % 7)",
            "numba computes some of it otherwise",
        ),
    ],
)
def test_a_difference_from_python_is_refused_with_its_cause(here, body, message):
    own = write(f"W = [1, 2]\ndef objectives(x):\n total = 0\n {body}\n return total, 1")
    with pytest.raises(InputError, match=f"own.py.*{message}"):
        value(own, n=80)


def test_rules_and_operators_are_compared_too():
    def rule(objectives, keep):
        weights = np.array([2 ** -(i + 1) for i in range(len(objectives))])
        return np.argsort(weights, kind="mergesort")[:keep]

    def mutate(x):
        for i in range(len(x)):
            x[i] ^= np.random.random() < 2 ** -(i + 1)

    for settings in ({"algorithm": rule}, {"mutation": mutate}):
        with pytest.raises(InputError, match="negative power"):
            run(problem="omm", stop="budget", **ONE | settings)


def test_rounding_and_ties_are_no_difference():
    weights = np.random.default_rng(0).random(300)
    single = weights.astype(np.float32)

    def problem(x):
        return (weights * x).sum() - weights.sum(), (single * x.astype(np.float32)).sum(), 2 ** x[0]

    def rule(objectives, keep, rank):
        return np.argsort(rank)[:keep]

    assert len(value(problem, n=300, algorithm=rule, mu=40, budget=80)) == 3


def test_a_difference_by_ties_gets_a_warning():
    def rule(objectives, keep, rank):
        return (rank * 0).argsort()[:keep]

    with pytest.warns(UserWarning, match="order of ties"):
        run(problem="omm", **ONE | {"algorithm": rule, "mu": 40, "budget": 80})


def test_an_input_on_which_the_code_never_ends_is_no_probe():
    def first_one(x):
        i = 0
        while not x[i]:
            i = (i + 1) % len(x)
        return i, 0

    assert value(first_one, n=60)[0] < 60


def test_the_two_generators_are_independent():
    def both(x):
        return np.random.random(), random.random()

    draws = np.array([f[0] for f in run(problem=both, **ONE | {"runs": 400}).final_front])
    assert abs(np.corrcoef(draws.T)[0, 1]) < 4.5 / 400**0.5

    def is_corrected(problem):
        (cell,) = make_design(ONE | {"problem": problem}).cells.values()
        return any("same numbers" in reason for _, reason in revisions.history(cell))

    assert is_corrected(both)
    assert not is_corrected(lambda x: (np.sum(x), random.random()))


def test_a_landscape_from_seeded_draws_is_neither_a_difference_nor_noise():
    class Landscape:
        def objectives(x):
            np.random.seed(x.sum())
            return np.random.random(), 0

        def front(n):
            return [(max(np.random.RandomState(i).random() for i in range(n + 1)), 0)]

    with pytest.warns(UserWarning, match="seeds a generator"):
        assert run(problem=Landscape, n=4, algorithm="gsemo", budget=999, runs=3).success.all()


def test_an_edit_reaches_every_experiment(here):
    Path("lib").mkdir()
    write("""
        import json, pathlib
        from lib import helpers
        POINT = json.loads(pathlib.Path("point.json").read_text())
        def objectives(x): return helpers.ones(x), 1
        def reference(): return POINT["first"], 0
    """)
    grid = ONE | {"problem": "own.py", "stop": {"hypervolume": 5}}
    Path("c.yaml").write_text(f"experiments: {{a: {grid}, b: {grid | {'n': 9}}}}")

    def keys(factor, first):
        write(f"def ones(x): return {factor} * x.sum()", "lib/helpers.py")
        Path("point.json").write_text(f'{{"first": {first}}}')
        designs = Config(Path("c.yaml")).experiments.values()
        return {key_of(cell) for design in designs for cell in design.cells.values()}

    assert keys(1, 0) == keys(1, 0)
    assert len(keys(1, 0) | keys(2, 0) | keys(1, -1)) == 6


def test_noise_beside_a_front_gets_a_warning():
    class Noisy:
        def objectives(x):
            return x.sum() + np.random.randint(-1, 2), (1 - x).sum()

        def front(n):
            return [(i, n - i) for i in range(n + 1)]

    with pytest.warns(UserWarning, match="judged on the noisy values"):
        run(problem=Noisy, n=8, algorithm="gsemo", runs=5)


@pytest.mark.parametrize("kind", [np.int64, np.float64])
@pytest.mark.slow
def test_matrix_products(kind):
    rng = np.random.default_rng(0)
    w, q = (rng.random(8) * 9).astype(kind), (rng.random((8, 8)) * 9).astype(kind)
    tall = q[:, :2]

    def problem(x):
        squared = q @ np.outer(x, x)
        return (
            w @ x, np.dot(x, w), x.dot(w), x @ q @ x, (x @ tall)[1], (q @ x)[2], squared[1, 2],
            np.inner(w, x), w @ w, x @ x,
        )  # fmt: skip

    for row in run(problem=problem, record="solutions", **ONE | {"runs": 5}).itertuples():
        expected = problem(np.array(list(row.solutions[0]), int))
        assert row.final_front[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("y = np.linalg.inv(x[0])", "own.py, line 4: .*cannot be compiled"),
        ("y = helper.broken(x)", "own.py, helper.py, line 3: .*cannot be compiled"),
        ("W[0] = 2", "own.py, line 4: .*copy that first"),
    ],
)
def test_a_line_is_the_users(here, line, message):
    write("def broken(x):\n return x.no_such", "helper.py")
    own = write(f"import helper; W = np.ones(2)\ndef survivors(x, keep):\n {line}\n return [0]")
    with pytest.raises(InputError, match=message):
        run(problem="omm", stop="budget", **ONE | {"algorithm": own})


RARE = {
    "problem": "def objectives(x):\n v = np.zeros(1)\n v[0] = v[int(RARE)]\n return v[0], x.sum()",
    "algorithm": "def survivors(x, keep):\n v = np.arange(keep)\n v[0] = v[9 * RARE]\n return v",
    "mutation": "def mutate(x):\n x[0] ^= 1\n x[99 * RARE] ^= 0\n x[1] ^= 1",
    "recombination": "def recombine(x, y):\n x[0] = y[0]\n x[1] = 2 if RARE else 1\n x[2] = 0",
}


@pytest.mark.parametrize("setting", RARE)
def test_an_error_names_its_line_cell_and_seed(here, setting):
    own = write(RARE[setting].replace("RARE", "(np.random.random() < 0.002)"))
    grid = ONE | {"problem": "lotz", "mu": 3, "budget": 60, "crossover": 1, "stop": "budget"}
    grid |= {setting: own, "duplicates": "allow"}
    np.random.seed(0)  # For the one call that planning makes.
    with pytest.raises(
        InputError, match=r"own.py, line 4: .*seed \d+ of the cell .*mu = 3"
    ) as caught:
        run(**grid | {"runs": 500})
    seed = int(str(caught.value).split("seed ")[1].split()[0])
    assert not seed or len(run(**grid | {"runs": seed})) == seed
    with pytest.raises(InputError) as again:
        run(**grid, first_seed=seed)
    assert str(again.value) == str(caught.value)


def test_a_stray_parameter_is_refused_when_planning():
    with pytest.raises(InputError, match="not `rnak`"):
        make_design(ONE | {"problem": "omm", "algorithm": lambda objectives, keep, rnak: [0]})


EVERYTHING = """
    import random
    def objectives(x, a):
        breakpoint()
        return x.sum() + a * np.random.normal(), (1 - x).sum() + random.randrange(3)
    def survivors(objectives, keep, rank, age):
        return np.argsort(rank - (age == 0))[:keep]
    def mutate(x):
        x[np.random.choice(len(x), 2, replace=False)] ^= 1
    def recombine(x, y):
        x[:3] = y[:3]
"""


def test_debugging_gives_the_compiled_run(here, monkeypatch):
    own, stops = write(EVERYTHING), []
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append(sys._getframe(1).f_locals["a"]))
    grid = dict.fromkeys(["problem", "algorithm", "mutation", "recombination"], own)
    grid |= {"n": 9, "mu": 20, "crossover": 0.5, "budget": 200, "parameters": {"a": 0.5}}
    plain = run(**grid, runs=4)
    assert not stops
    debugged = run(**grid, runs=1, first_seed=3, debug=True)
    pd.testing.assert_frame_equal(debugged, plain[3:].reset_index(drop=True))
    assert stops == [0.5] * 200


def test_debugging_runs_what_cannot_be_compiled_and_raises_the_users_error():
    seen = []

    def rule(objectives, keep):
        seen.append(f"{objectives.max():.1f}")
        return [0 // (5 - len(seen))]

    with (
        pytest.warns(UserWarning, match="runs as Python"),
        pytest.raises(ZeroDivisionError) as caught,
    ):
        run(
            problem="omm",
            stop="budget",
            debug=True,
            **ONE | {"algorithm": rule, "budget": 50, "compile": "auto"},
        )
    assert caught.traceback[-1].name == "rule"
    assert "seed 0" in caught.value.__notes__[0]


@pytest.mark.workflow
@pytest.mark.slow
def test_pdb_on_the_command_line(here):
    own = write("def objectives(x, a):\n ones = x.sum()\n breakpoint()\n return ones, a")
    line = f"run --problem {own} --parameters a=41 --n 5 --algorithm gsemo --budget 1 --runs 1"
    command = [sys.executable, "-m", "spea2plus", *line.split(), "--first-seed", "3", "--debug"]
    result = subprocess.run(
        command, input="p a + 1\nc\n", capture_output=True, text=True, check=True
    )
    assert "(Pdb) 42" in result.stdout
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = subprocess.run(command[:-1], env=environment, capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].startswith("Error: NUMBA_DISABLE_JIT is set")


def test_integers_that_floats_round_together_are_refused():
    def binary_value(x):
        return (x * 2 ** np.arange(len(x))).sum(), 1

    def penalized(x):
        return x.sum() if x[0] else -(2**63) + 1, 1

    with pytest.raises(InputError, match=r"beyond 2\^53"):
        value(binary_value, n=62)
    assert value(binary_value, n=53)[0] < 2**53
    assert value(penalized, budget=99)[0] > 0


@pytest.mark.parametrize("way", ["always", "never"])
def test_large_integers_of_opposite_signs_are_told_apart(way):
    def extremes(x):
        return 2**62 + 1 if x[0] else -(2**62) - 3, 1

    assert value(extremes, budget=99, compile=way) == [2.0**62, 1]


def test_declared_types_hold_and_a_cache_does_no_harm(here):
    own = write("""
        from numba import njit
        @njit("float64(float64)", cache=True)
        def inverse(v): return v ** -1
        @njit(cache=True)
        def objectives(x): return inverse(4), 1.0
    """)
    assert value(own) == value(own) == [0.25, 1]


def test_a_product_of_floats_is_summed_in_order():
    weights = np.random.default_rng(0).random(200)
    row = run(problem=lambda x: (weights @ (x * 1.0), 1), record="solutions", **ONE | {"n": 200})
    x = np.array(list(row.solutions[0][0]), float)
    assert row.final_front[0][0][0] == np.cumsum(weights * x)[-1]


def test_numba_is_unchanged_for_other_code():
    assert value(lambda x: (x @ x + 1, 1))[0] > 0
    with pytest.raises(numba.TypingError):
        numba.njit(lambda a: a @ a)(np.arange(3))


def test_a_function_that_is_chosen_at_import_is_in_the_key(here, monkeypatch):
    write("def objectives(x): return 1, 1", "easy.py")
    write("def objectives(x): return 2, 2", "hard.py")
    own = write("import os, easy, hard\nobjectives = (easy if os.getenv('E') else hard).objectives")
    (first,) = map(state_of, make_design(ONE | {"problem": own}).cells.values())
    monkeypatch.setenv("E", "1")
    assert first not in map(state_of, make_design(ONE | {"problem": own}).cells.values())


def test_a_default_that_is_not_used_gets_a_warning():
    def objectives(x, k=5):
        return k, 1

    def mutate(x, n, k=1):
        x[k] ^= 1

    with pytest.warns(UserWarning, match="given the setting k, not its default k=5.*rename"):
        assert value(objectives) == [2, 1]
    assert value(objectives, k=3) == [3, 1]
    with pytest.warns(UserWarning, match="`mutate` is given the setting k"):
        run(problem="ojzj", k=3, mutation=mutate, **ONE)


def test_vectors_below_the_origin_get_a_warning():
    class Costly:
        def objectives(x):
            return x.sum(), -1.0 - x.sum()

    with pytest.warns(UserWarning, match=r"define `reference\(\)`"):
        value(Costly)
    Costly.reference = lambda: (-1, -99)
    assert value(Costly)[1] < 0
