"""A user's own problem and survival rule."""

from textwrap import dedent

import moocore
import numpy as np
import pandas as pd
import pytest
from storing import state_of
from studies import REPOSITORY

from spea2plus import InputError, reference, run, select
from spea2plus.runs.running import make_design

CURRENT_CROWDING = REPOSITORY / "tests/data/rules/current_crowding.py"
EXAMPLES = REPOSITORY / "examples"
OUTCOME = ["success", "evaluations", "generations", "covered", "front_size"]
SMALL = {"n": 10, "mu": 6, "runs": 3, "budget": 300}


@pytest.fixture
def write(tmp_path):
    def write(code, name="own.py"):
        (tmp_path / name).write_text("import numpy as np\n" + dedent(code))
        return tmp_path / name

    return write


def test_own_problem_gives_the_same_runs_as_the_built_in(write):
    own = write("""
        def jump(count, n, k):
            return k + count if count <= n - k or count == n else n - count

        def objectives(x, k):
            return jump(x.sum(), len(x), k), float(jump(len(x) - x.sum(), len(x), k))

        def front(k, n):
            return [(a + k, n - a + k) for a in [0, n, *range(k, n - k + 1)]]
    """)
    grid = {
        "n": [8, 70],
        "k": [2, 3],
        "algorithm": "spea2",
        "mu": "front",
        "budget": 9000,
        "runs": 5,
    }
    mine, built_in = run(problem=own, **grid), run(problem="ojzj", **grid)
    pd.testing.assert_frame_equal(mine[OUTCOME], built_in[OUTCOME])
    assert mine.success.any()


def test_example_problem_reports_its_final_front():
    rows = run(problem=EXAMPLES / "weighted.py", algorithm=["nsga2", "gsemo"], **SMALL)
    assert (rows.evaluations == 300).all()
    assert not rows.success.any()
    assert rows.front_size.isna().all()
    for front, volume in zip(rows.final_front.map(np.stack), rows.hypervolume, strict=True):
        assert moocore.is_nondominated(front, maximise=True).all()
        assert volume == pytest.approx(reference.hypervolume(front.tolist(), [0, 0]))


def test_function_with_closure_list_and_three_objectives():
    weights = [0.5, 1.5, 2.5]

    def spread(x):
        return [weights[i] * x[i] - x[(i + 1) % 3] + 2 for i in range(3)]

    rows = run(problem=spread, n=3, algorithm="sms-emoa", mu=8, budget=10**12, runs=1)
    assert (rows.problem[0], rows.m[0], rows.evaluations[0]) == ("spread", 3, 8)
    assert [1.5, 2.5, 3.5] in np.stack(rows.final_front[0]).tolist()


def test_helpers_in_a_neighboring_file(write):
    write("SCALE = [2, 3]\ndef ones(x): return x.sum()", "tools.py")
    own = write("import tools\ndef objectives(x): return tools.ones(x), tools.SCALE[1]", "code.py")
    assert run(problem=own, algorithm="nsga2", **SMALL).hypervolume.max() == 30


def test_functions_of_one_name_are_both_run():
    rows = run(problem=[lambda x: (1, 2), lambda x: (1, 3)], algorithm="nsga2", **SMALL)
    assert rows.hypervolume.tolist() == [2] * 3 + [3] * 3


def test_random_numbers_in_own_code_follow_the_seed(write):
    own = write("""
        def objectives(x):
            return np.array([x.sum() + np.random.random(), len(x) - x.sum()])

        def reference(n):
            return -n, -n
    """)
    one, two = (run(problem=own, algorithm="spea2", **SMALL, cores=cores) for cores in (1, 2))
    assert one.hypervolume.tolist() == two.hypervolume.tolist()
    assert one.hypervolume.nunique() == 3
    assert one.hypervolume.min() > 200


def test_example_rule_is_its_definition():
    for seed in range(30):
        values = np.random.default_rng(seed).random((20, 2 + seed % 2)).round(1 + seed % 5 * 3)
        points = [tuple(row) for row in values]
        kept, front = reference.split(points, 8)
        while len(kept) + len(front) > 8:
            front.remove(max(reference.least(front, reference.crowding(points, front).get)))
        found = select(values, 8, CURRENT_CROWDING, maximize=True, ties="oldest")
        assert found.tolist() == sorted(kept + front)


@pytest.mark.parametrize("parents", ["uniform", "tournament"])
def test_example_rule_covers_the_front(parents):
    rule = CURRENT_CROWDING
    assert run(problem="otzt", n=30, algorithm=rule, mu=6, parents=parents, runs=20).success.all()


def test_order_is_a_stable_sort_of_the_rows():
    def checking(objectives, keep, rank, order):
        for j in range(len(order)):
            if (order[j] != np.argsort(objectives[:, j], kind="mergesort")).any():
                raise ValueError("unsorted")
        return order[0][-keep:]

    for seed in range(20):
        values = np.random.default_rng(seed).integers(0, 4, (30, 3))
        kept = select(values, 9, checking, maximize=True, seed=seed)
        assert sorted(values[kept, 0]) == sorted(values[:, 0])[-9:]


def test_rows_come_shuffled():
    def first(objectives, keep):
        return np.arange(keep)

    assert {select(np.eye(3), 1, first, maximize=True, seed=s)[0] for s in range(40)} == {0, 1, 2}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def objectives(x) return 1", "SyntaxError"),
        ("import no_such_module", "line 2: ModuleNotFoundError"),
        ("def objective(x): return 1, 2", "must define the function `objectives"),
        ("def objectives(x, size): return 1, 2", "not `size`"),
        ("def objectives(x): return 1.0", "sequence of numbers"),
        ("def objectives(x): return 'a', 'b'", "sequence of numbers"),
        ("def objectives(x): return np.nan, 1", "NaN"),
        ("def objectives(x): return 1, (np.nan if x[0] else 1.0)", "x = 1[01]+: .*NaN"),
        ("def objectives(x): return np.ones(2 + x[0])", "another number of objectives"),
        ("def objectives(x): return 1, x[99 * x[0]]", "IndexError"),
        ("def objectives(x): return 1, 1 // (1 - x[0])", "ZeroDivisionError"),
        (
            "import json\ndef objectives(x): return 1, len(json.dumps(1))",
            "cannot be compiled.*dumps",
        ),
        ("def objectives(x): return 1, 2\ndef front(): return [(1, 2, 3)]", "vectors of 2"),
        ("def objectives(x): return 1, 2\ndef front(): return [(1, 1)]", "lies beyond"),
        ("def objectives(x): return 1, 0.3\ndef front(): return [(1, 0.1 + 0.2)]", "rounding"),
    ],
)
def test_faulty_problem_is_named(write, code, message):
    with pytest.raises(InputError, match=f"own.py.*{message}"):
        run(problem=write(code), algorithm="nsga2", compile="always", **SMALL)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("np.arange(keep - 1)", "another number of survivors"),
        ("np.zeros(keep, np.int64)", "twice"),
        ("np.arange(keep) - 1", "not the index"),
        ("np.arange(keep) + 0.5", "not the index"),
        ("np.arange(keep) + int(objectives[99, 0])", "IndexError"),
        ("None", "cannot be compiled"),
    ],
)
def test_faulty_rule_is_named(write, body, message):
    own = write(f"def survivors(objectives, keep): return {body}")
    with pytest.raises(InputError, match=f"own.py.*{message}"):
        run(problem="otzt", algorithm=own, compile="always", **SMALL)


def test_cell_changes_with_the_file_its_neighbors_and_its_data(write, tmp_path):
    code = f"""
        from helper import score
        WEIGHTS = np.loadtxt({str(tmp_path / "weights.txt")!r})
        def objectives(x): return score(x), WEIGHTS[0]
    """

    given = {"algorithm": "gsemo", "n": 4, "compile": "always"}

    def key(code=code, helper="def score(x): return 1", weights="1 2"):
        write(helper, "helper.py")
        (tmp_path / "weights.txt").write_text(weights)
        (cell,) = make_design(given | {"problem": write(code)}).cells.values()
        return state_of(cell)

    changed = [
        key(code + "    UNUSED = 1"),
        key(helper="def score(x): return 2"),
        key(weights="3 2"),
    ]
    assert key() == key("\n        # A licence.\n" + code, 'def score(x):\n "Help."\n return (1)')
    assert len({key(), *changed}) == 4
