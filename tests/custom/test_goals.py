"""A user's own `measure` and `reached`."""

import io

import moocore
import numpy as np
import pandas as pd
import plain_run
import pytest
from studies import REPOSITORY

from spea2plus import InputError, compare, plot, run, summarize
from spea2plus.algorithms import ALGORITHMS

pytestmark = pytest.mark.filterwarnings("ignore:.*(applies to no cell|can never hold)")
LOTZ = {"problem": "lotz", "n": 9, "mu": 6, "runs": 4, "budget": 3000}
EVERY = [*ALGORITHMS, REPOSITORY / "examples/gsemo_with_tournaments.py"]
OUTCOME = ["success", "evaluations", "generations", "covered"]


def best_sum(objectives):
    return objectives.sum(axis=1).max()


def has_optimum(objectives, bits, n):
    return ((objectives.sum(axis=1) == n) & (bits.sum(axis=1) == objectives[:, 0])).any()


def mismatches(objectives, bits):
    true = [plain_run.objectives("lotz", x.tolist()) for x in bits]
    return np.count_nonzero(objectives != true)


@pytest.mark.parametrize("algorithm", EVERY, ids=lambda a: getattr(a, "stem", a))
@pytest.mark.parametrize(
    "more", [{}, {"archive": "keep", "noise": "gaussian", "noise_level": 0.3}], ids=["", "noisy"]
)
def test_a_goal_ends_the_run_in_the_first_generation_that_reaches_it(algorithm, more):
    cell = LOTZ | more | {"algorithm": algorithm}
    ended = run(**cell, stop=has_optimum, record=best_sum)
    whole = run(**cell | {"budget": 600}, stop="budget", trace=1000, record=[best_sum, mismatches])
    assert ended.success.all()
    assert set(ended.best_sum) == {9}
    for row, history in zip(ended.itertuples(), whole.history, strict=True):
        first = next(shot for shot in history if shot["best_sum"] == 9)
        assert (row.evaluations, row.generations) == (first["evaluations"], first["generation"])
        assert {shot["mismatches"] for shot in history} == {0}


def test_the_first_population_is_asked_too():
    def reached(objectives):
        return len(objectives) == 6

    table = run(**LOTZ, algorithm="nsga2", stop=reached)
    assert table[["success", "evaluations", "generations"]].values.tolist() == [[True, 6, 0]] * 4


def test_covering_the_front_is_no_success_beside_a_goal():
    def never(objectives):
        return False

    table = run(**LOTZ | {"budget": 10**4}, algorithm="gsemo", stop=never)
    assert table[OUTCOME[:2] + OUTCOME[3:]].values.tolist() == [[False, 10**4, 10]] * 4


def test_random_numbers_in_a_goal_or_a_measure_change_no_run():
    def never(objectives):
        return np.random.random() > 2

    def dice(objectives):
        return np.random.random()

    cell = LOTZ | {"algorithm": EVERY[-1], "budget": 200}
    plain = run(**cell, stop="budget", record="solutions")
    state = np.random.get_state()[1].copy()
    first, second = (run(**cell, stop=never, record=["solutions", dice], cores=c) for c in (1, 2))
    assert first.solutions.map(list).equals(plain.solutions.map(list))
    assert first.dice.equals(second.dice)
    assert first.dice.nunique() == 4
    assert (np.random.get_state()[1] == state).all()


def test_on_pymoo():
    cell = LOTZ | {"algorithm": "nsga2", "engine": "pymoo", "runs": 2}
    table = run(**cell, stop=has_optimum, record=[best_sum, mismatches])
    assert table[["success", "best_sum", "mismatches"]].values.tolist() == [[True, 9, 0]] * 2
    shorter = run(**cell | {"budget": table.evaluations[0] - 6}, stop=has_optimum)
    assert not shorter.success[0]


def test_tables_and_figures_without_a_known_front():
    def volume(objectives):
        return moocore.hypervolume(objectives, ref=[0, 0], maximise=True)

    def is_high(objectives, level):
        return objectives[:, 0].max() >= level

    cell = {"problem": REPOSITORY / "examples/weighted.py", "n": 12, "mu": 5, "runs": 12}
    cell |= {"algorithm": ["nsga2", "moead"], "parameters": {"level": [25, 29]}}
    table = run(**cell, stop=is_high, record=volume, trace=5)
    assert table.volume.tolist() == pytest.approx(table.hypervolume.tolist())
    summary = summarize(table)
    assert summary.success_rate.tolist() == [1] * 4
    assert summary.ert.tolist() == pytest.approx(
        table.groupby(["algorithm", "level"], sort=False).evaluations.mean().tolist()
    )
    for end in ("low", "high"):
        assert summary[f"volume_{end}"].tolist() == pytest.approx(
            summary[f"hypervolume_{end}"].tolist()
        )
    assert compare(table).measure.tolist() == ["evaluations", "volume"] * 2
    text = table.drop(columns=["history", "final_front"]).to_csv(index=False)
    assert summarize(pd.read_csv(io.StringIO(text))).mean_volume.tolist() == pytest.approx(
        summary.mean_volume.tolist()
    )
    for x, y in [("level", "volume"), ("level", "ert"), ("evaluations", "volume")]:
        assert plot(table, x, y).axes[0].lines


@pytest.mark.parametrize(
    ("setting", "name", "body", "message"),
    [
        ("record", "mine", "return objectives[99, 0]", "line 2: IndexError.*seed 0 of"),
        ("record", "mine", "return objectives[0]", "line 1: `measure` must return one finite"),
        ("record", "mine", "return float('nan')", "must return one finite number, not nan"),
        ("record", "covered", "return 1", "a column 'covered' already"),
        ("record", "success", "return 1", "a column 'success' already"),
        ("record", "my.gap", "return 1", "more than letters"),
        ("stop", "mine", "return objectives[:, 0] > 3", "must return True or False"),
        ("stop", "mine", "return objectives.max() - 0.5", "must return True or False"),
        ("stop", "mine", "return len(objectives)", "line 2: .*a number in place of True"),
        ("stop", "mine", "return objectives[len(objectives), 0] > 0", "line 2: .*IndexError"),
    ],
)
def test_faults(here, setting, name, body, message):
    function = {"record": "measure", "stop": "reached"}[setting]
    (here / f"{name}.py").write_text(f"def {function}(objectives):\n    {body}\n")
    with pytest.raises(InputError, match=message):
        run(**LOTZ, algorithm="nsga2", compile="always", **{setting: here / f"{name}.py"})


@pytest.mark.workflow
@pytest.mark.slow
def test_in_a_study(study):
    (study.folder / "gap.py").write_text(
        "import moocore\n"
        "def measure(objectives, n):\n"
        "    front = [(i, n - i) for i in range(n + 1)]\n"
        "    return moocore.epsilon_additive(objectives, ref=front, maximise=True)\n"
        "def reached(objectives, n, slack):\n"
        "    return min(objectives[:, 0].max(), objectives[:, 1].max()) >= n - slack\n"
        "def observe(f, noise_level):\n"
        "    f[0] += noise_level\n"
    )
    grid = {"problem": "omm", "n": [8, 12], "mu": 8, "runs": 30, "trace": 5, "budget": 10**4}
    grid |= {"algorithm": ["moead", "gsemo", str(REPOSITORY / "examples/growing_nsga2.py")]}
    grid |= {"stop": "gap.py", "record": "gap.py", "noise": "gap.py", "noise_level": 1}
    claims = {
        "near": {"says": "Near.", "measure": "gap", "at_most": "n/2"},
        "finishes": {"says": "All do.", "measure": "success_rate", "at_least": 0.9},
    }
    figures = {"gaps": {"x": "evaluations", "y": "gap"}, "ends": {"x": "n", "y": "gap"}}
    top = f"claims: {claims}\nfigures: {figures}"
    study.configure(top, tiny=grid | {"parameters": {"slack": 1, "tau": 20}})
    study.run()
    assert set(pd.read_csv(study.folder / "results/claims.csv").verdict) == {"consistent"}
    assert {"gaps", "ends", "progress", "runtime"} <= {p.stem for p in study.written("tiny/*.png")}
    blocks = study.blocks()
    assert "Nothing to be done" in study.run()
    text = (study.folder / "gap.py").read_text()
    (study.folder / "gap.py").write_text(text.replace("return moocore", "return 1 + moocore"))
    before = study.runs()
    assert study.collect().gap.tolist() == (before.gap + 1).tolist()
    assert blocks.items() < study.blocks().items()
