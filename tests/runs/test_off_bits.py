"""Whole runs off bits: against a plain loop, with every algorithm, and with bad input."""

import random
from functools import partial

import moocore
import numpy as np
import pandas as pd
import pytest
from cases import slow_except
from plain_run import PlainRun
from pymoo.problems import get_problem
from sampling import assert_same_distribution

from spea2plus import InputError, compare, plot, reference, run, summarize
from spea2plus.algorithms import ALGORITHMS
from spea2plus.analysis.summary.readable import settings_table
from spea2plus.runs.table import Runs

OMM = {"problem": "omm", "space": "integers", "lower": -1, "upper": 2, "n": 3}
ZDT = {"problem": "zdt1", "n": 3, "budget": 60}
SMALL = {"algorithm": "nsga2", "mu": 6, "runs": 2}


def ends(x):
    return x[0] + 2 * x[1], x[-1] + 2 * x[-2]


ORDERS = {"problem": ends, "space": "permutations", "n": 6, "budget": 60, "compile": "never"}


class PlainOffBits(PlainRun):
    """`draw`, `move`, `cross` and `values` stand for the space and the problem."""

    def __init__(self, seed, **settings):
        super().__init__(seed, **settings | {"problem": "omm", "stop": "budget"})
        random.seed(f"not {seed}")

    def uniform(self):
        return tuple(self.draw())

    def evaluate(self, x):
        return tuple(self.values(x))

    def observe(self, x):
        self.evaluations += 1
        return self.evaluate(x)

    def child(self, x, mate, flips):
        return reference.mutated(self.cross(x, mate) if mate else x, sorted(flips), self.move)

    def final_values(self):
        self.outcome()
        return np.array(list(map(self.evaluate, self.population)), float)


_BOX = {"lower": 0, "upper": 1, "eta": 20}
PLAIN = {
    "integers": (
        OMM | {"budget": 30, "stop": "budget", "crossover": 0.5, "record": "solutions"},
        {
            "draw": lambda: random.choices(range(-1, 3), k=3),
            "move": partial(reference.unit_step, lower=-1, upper=2),
            "cross": lambda x, y: list(map(random.choice, zip(x, y, strict=True))),
            "values": lambda x: (sum(x) + 3, 6 - sum(x)),
        },
    ),
    "permutations": (
        ORDERS | {"crossover": 0.5},
        {
            "draw": lambda: random.sample(range(6), 6),
            "move": reference.swap_step,
            "cross": reference.order_crossover,
            "values": ends,
        },
    ),
    "reals": (
        ZDT,
        {
            "draw": lambda: [random.random() for _ in range(3)],
            "move": partial(reference.polynomial_step, **_BOX),
            "cross": partial(reference.sbx, **_BOX),
            "values": lambda x: (-x[0], ((g := 1 + 4.5 * sum(x[1:])) * x[0]) ** 0.5 - g),
        },
    ),
}


@pytest.mark.parametrize("space", PLAIN)
@pytest.mark.parametrize("algorithm", slow_except(ALGORITHMS, "spea2plus"))
def test_runs_are_those_of_the_plain_loop(space, algorithm):
    settings, parts = PLAIN[space]
    table = run(**settings, algorithm=algorithm, mu=[None, 4][algorithm != "gsemo"], runs=1000)
    row = table.iloc[0].dropna()
    given = row.filter(["n", "algorithm", "mu", "offspring", "parents", "crossover", "budget"])
    given = given.to_dict() | row.filter(["duplicates", "normalization"]).to_dict()
    given = {name: v.item() if isinstance(v, np.generic) else v for name, v in given.items()}
    sign, point = -1 if space == "reals" else 1, [-10, -10]
    plain = [PlainOffBits(seed, **given, **parts).final_values() for seed in range(200)]
    volumes = (
        [moocore.hypervolume(front, ref=point, maximise=True) for front in fronts]
        for fronts in ([sign * np.stack(front) for front in table.final_front], plain)
    )
    assert_same_distribution(*volumes)


def test_the_defaults_on_reals_are_the_fields():
    table = run(**ZDT, algorithm=list(ALGORITHMS), mu=6, runs=1).set_index("algorithm")
    assert set(table.index[table.crossover != 1]) == {"gsemo"}
    assert set(table.index[table.parents != "tournament"]) == {"gsemo", "moead"}
    assert set(table.duplicates.dropna()) == {"allow"}
    assert table.normalization["nsga3"] == "hyperplane"
    stated = run(**ZDT | SMALL, parents="uniform", crossover=0, duplicates="resample").iloc[0]
    assert (stated.parents, stated.crossover, stated.duplicates) == ("uniform", 0, "resample")


def test_bits_get_no_new_column():
    plain = run(problem="omm", n=5, **SMALL)
    stated = run(problem="omm", n=5, space="bits", sense="max", start="uniform", **SMALL)
    pd.testing.assert_frame_equal(plain, stated)
    assert not {"space", "sense", "start", "step", "lower"} & {*plain}


@pytest.mark.parametrize("algorithm", ["spea2", "gsemo", "moead"])
@pytest.mark.filterwarnings("ignore:mu applies")
def test_minimized_results_have_the_problems_own_values(algorithm):
    given = {"archive": "keep", "noise": "gaussian", "noise_level": 0.01, "trace": 99}
    given |= {"milestones": {"near": {"igd": 0.5}}, "record": ["solutions", "igd"]}
    table = run(**ZDT | SMALL | {"algorithm": algorithm, "budget": 90, "runs": 8}, **given)
    assert table.near.notna().any()
    for row in table.itertuples():
        front = np.stack(row.final_front)
        np.testing.assert_allclose(
            get_problem("zdt1", n_var=3).evaluate(np.stack(row.solutions)), front
        )
        assert moocore.is_nondominated(front).all()
        assert row.hypervolume == pytest.approx(moocore.hypervolume(front, ref=[1.1, 1.1]))
        times = [shot["evaluations"] for shot in row.history if shot["igd"] <= 0.5]
        assert times[:1] == ([] if pd.isna(row.near) else [row.near])
        assert row.history[0]["most_ones"] is row.history[0]["ones"] is None


def test_omm_on_integers_is_covered():
    table = run(**OMM, algorithm="gsemo", budget=10**5, record="solutions", runs=5)
    assert table.success.all()
    for row in table.itertuples():
        assert [list(vector) for vector in row.final_front] == [[s, 9 - s] for s in range(10)]
        assert [sum(x) + 3 for x in row.solutions] == list(range(10))
        assert row.solutions[0].dtype == np.int64


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
@pytest.mark.parametrize(
    ("settings", "first"),
    [
        ({"problem": "omm", "n": 70, "start": "ones"}, "1" * 70),
        ({"problem": "omm", "n": 2, "start": "zeros"}, "00"),
        (OMM | {"start": "ones"}, [1, 1, 1]),
        (ZDT | {"start": "zeros", "duplicates": "drop"}, [0, 0, 0]),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_start_may_repeat_an_individual(algorithm, settings, first):
    given = SMALL | settings | {"algorithm": algorithm, "budget": 6, "record": "solutions"}
    assert [list(map(list, found)) for found in run(**given).solutions] == [[list(first)]] * 2


def test_tables_and_comparisons_keep_tasks_apart():
    table = run(**OMM | SMALL | {"upper": [2, 3], "mu": 16}, step=["unit", "uniform"], budget=999)
    assert len(summarize(table)) == 4
    assert compare(table)[["upper", "first", "second"]].to_numpy().tolist() == [
        [upper, "unit", "uniform"] for upper in (2, 3)
    ]


def test_a_lower_igd_wins_and_survives_a_csv_file(tmp_path):
    table = run(
        **ZDT | SMALL | {"runs": 20, "budget": 600}, start=["uniform", "ones"], record="igd"
    )
    table.drop(columns="final_front").to_csv(tmp_path / "runs.csv", index=False)
    for runs in (table, pd.read_csv(tmp_path / "runs.csv")):
        assert compare(runs).set_index("measure").a12["igd"] == pytest.approx(
            np.less.outer(*table.igd.to_numpy().reshape(2, 20)).mean()
        )


def test_the_table_of_settings_has_each_problems_m_and_the_indices():
    table = run(problem=["zdt1", "dtlz2"], m=3, budget=12, **SMALL)
    rows = settings_table(Runs(table)).set_index("Configuration").Setting
    assert rows["Objectives m"] == "2 (ZDT1); 3 (DTLZ2)"
    assert rows["Variables n"] == "30 (ZDT1); 12 (DTLZ2)"
    assert rows.filter(like="Index η").tolist() == ["20", "20"]


def test_minimized_fronts_are_drawn_the_right_way_round():
    table = run(**ZDT | SMALL | {"runs": 1})
    (front,) = table.final_front
    (ax,) = plot(table, kind="fronts").axes
    stairs = ax.lines[0].get_xydata()
    assert {*map(tuple, front)} <= {*map(tuple, stairs)}
    assert (stairs[0, 0], stairs[-1, 1]) == (ax.get_xlim()[1], ax.get_ylim()[1])


def test_three_objectives_show_the_median_run():
    table = run(problem="dtlz2", m=3, budget=300, **SMALL | {"runs": 3})
    (ax,) = plot(table, kind="fronts").axes
    median = table.sort_values("hypervolume").final_front.iloc[1]
    assert np.transpose(ax.lines[-1].get_data_3d()).tolist() == np.stack(median).tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (OMM | {"lower": 3}, "lower: the bounds of variable 0 are crossed"),
        (OMM | {"upper": float("inf")}, "upper: expected a finite number"),
        (OMM | {"upper": 2.5}, "upper: .* whole number"),
        (OMM | {"upper": None}, "`lower` and `upper` are required"),
        (OMM | {"upper": 0, "start": "ones"}, "start: a row of ones is outside the bounds"),
        (OMM | {"lower": [0, 4, 8], "upper": [1, 5, 9]}, "crossed.*define `bounds"),
        (OMM | {"mutation": "power-law"}, "write `step: power-law`"),
        (OMM | {"step": "swap"}, "step: `swap` means nothing on integers"),
        (OMM | {"recombination": "sbx"}, "recombination: `sbx` means nothing on integers"),
        (OMM | {"mu": 65}, "65 distinct genotypes are wanted, but n = 3 has only 64"),
        (OMM | {"space": "reals"}, "space: omm is defined on bits and integers"),
        (OMM | {"space": None}, "lower: bits have no bounds"),
        (OMM | {"sense": "min"}, "sense: omm is maximized"),
        (OMM | {"engine": "pymoo"}, "pymoo cannot run space: integers"),
        ({"problem": "omm", "n": 5, "step": "unit"}, "`unit` means nothing on bits"),
        ({"problem": "omm"}, "n: is required"),
        (ZDT | {"budget": None}, "budget: is required on reals"),
        (ZDT | {"sense": "max"}, "sense: zdt1 is minimized"),
        (ZDT | {"lower": -1}, "lower: variable 0 of zdt1 is defined only from 0"),
        (ZDT | {"noise": "bitwise", "noise_level": 0.1}, "noise: `bitwise` flips bits"),
        (ZDT | {"n": 10**4, "mu": 10**5, "budget": 10**6}, "mu: .* above the limit"),
        (ZDT | {"problem": "dtlz2", "m": 4}, "m = 4 must be from 2 to n = 3"),
        (ZDT | {"parameters": {"igd": 6}, "mu": "igd", "record": "igd"}, "has the column 'igd'"),
        (ORDERS | {"recombination": "one-point"}, "`one-point` means nothing on permutations"),
        (ORDERS | {"start": "zeros"}, "start: a row of zeros is no permutation"),
        (ORDERS | {"record": "igd", "trace": 2}, "record: .* `igd` needs a reference set"),
        (ORDERS | {"stop": {"epsilon": 1}}, "stop: .* `epsilon` needs a reference set"),
        (ORDERS | {"sense": "min", "stop": {"hypervolume": 1}}, r"needs `reference\(\)` or"),
        (ORDERS | {"space": "reals"}, "lower: is required on reals"),
        (ORDERS | {"space": "integers"}, "start: `uniform` needs both bounds"),
        (
            ORDERS | {"space": "integers", "start": "ones", "step": "uniform"},
            "step: `uniform` needs",
        ),
    ],
)
def test_bad_input(settings, message):
    with pytest.raises(InputError, match=message):
        run(**SMALL | settings)


def test_a_list_of_bounds_is_not_taken_for_the_variables_in_silence():
    with pytest.warns(UserWarning, match="upper has 3 values, and each makes a cell"):
        run(**ZDT | SMALL, upper=[0.5, 0.7, 1])
