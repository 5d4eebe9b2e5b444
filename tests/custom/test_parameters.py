"""`parameters`, `prepare`, `label` and `first_seed`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from storing import as_in_a_job, state_of
from studies import TINY

from spea2plus import InputError, run, summarize
from spea2plus.analysis.summary.per_cell import KNOWN_FRONT, least_mu
from spea2plus.config.loading import Config
from spea2plus.custom.compiling import compiler
from spea2plus.runs import rows
from spea2plus.runs.keys import key_of
from spea2plus.runs.running import make_design
from spea2plus.runs.table import Runs
from spea2plus.settings import reserved
from spea2plus.settings.catalog import SETTINGS
from spea2plus.store.blocks import describe_cell

ONE = {"n": 8, "algorithm": "nsga2", "mu": 2, "budget": 2, "runs": 1}
READING = """
import numpy as np
def prepare(instance): return np.loadtxt(instance), 2
def objectives(x, data, a): return data[0] @ x * a, data[1] * (1 - x).sum()
"""


def echo(x, a, b=7, c=1):
    return a, b + c


def found(table):
    return [tuple(front[0]) for front in table.final_front]


def test_parameters_are_axes_columns_and_arguments():
    table = run(problem=echo, parameters={"a": [1, 0.5], "c": {"from": 2, "to": 3}}, **ONE)
    assert found(table) == [(1, 9), (1, 10), (0.5, 9), (0.5, 10)]
    assert table[["a", "c"]].values.tolist() == [[1, 2], [1, 3], [0.5, 2], [0.5, 3]]
    assert table[["a", "c"]].dtypes.tolist() == [float, int]


def test_formulas_go_both_ways():
    given = {"a": "Half*3 + mu", "Half": "n/2", "size": [2, 3]}
    table = run(problem=echo, parameters=given, **ONE | {"mu": "2*size", "budget": "mu"})
    assert (table.mu.tolist(), found(table)) == ([4, 6], [(16, 8), (18, 8)])


def test_a_parameter_multiplies_only_the_cells_that_use_it():
    table = run(problem=["omm", echo], parameters={"a": [1, 2]}, **ONE)
    assert table.a.fillna(0).tolist() == [0, 1, 2]


def test_a_sweep_compiles_once():
    def swept(x, a, data):
        return a, data.sum()

    problem = type("Swept", (), {"objectives": swept, "prepare": lambda b: np.ones(b)})
    before = len(compiler._compiled)
    table = run(
        problem=problem, parameters={"a": {"from": 0, "to": 1, "step": 0.5}, "b": [2, 3]}, **ONE
    )
    assert found(table) == [(a, b) for a in (0, 0.5, 1) for b in (2, 3)]
    assert len(compiler._compiled) == before + 1


def test_data_of_every_form_arrives_whole_and_is_prepared_once():
    calls = []

    class Problem:
        def prepare():
            calls.append(1)
            table = np.arange(12.0).reshape(3, 4)
            return table.T[1:], (np.array([True, False]), np.arange(3, dtype=np.int8)), 0.25, -3

        def objectives(x, data):
            matrix, (flags, small), share, count = data
            return matrix[2, 1] + matrix.shape[0], flags.sum() + small[2], share, count

        def reference(data):
            return 0, 0, 0, data[3] - 1

    def mutate(x, data):
        x[0] = data[1][0][1]

    table = run(problem=Problem, mutation=mutate, **ONE | {"runs": 3, "budget": 5}, cores=2)
    assert found(table) == [(10, 3, 0.25, -3)] * 3
    assert (table.hypervolume.tolist(), calls) == ([7.5] * 3, [1])


def test_released_defaults_and_helpers_keep_their_meaning():
    class Problem:
        def prepare(anything):
            raise AssertionError

        def objectives(x, data=5, k=9):
            return data, k

    def rule(objectives, keep, k=7, age=3):
        return np.arange(keep) + (k != 7) * 99 + (age != 3) * 99

    assert found(run(problem=Problem, **ONE | {"algorithm": rule, "budget": 9})) == [(5, 2)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "line .*`objectives` can be given .*not `a`"),
        ({"a": 1, "spare": 2}, "spare is not used"),
        ({"a": 1, "seed": 2}, "'seed' clashes with a column"),
        ({"a": 1, "budget": 2}, "'budget' clashes with a setting"),
        ({"a": 1, "N": 2}, "'N' clashes .*case"),
        ({"a": 1, "age": 2}, "'age' clashes"),
        ({"a": 1, "two words": 2}, "no name"),
        ({"a": "n/typo"}, "a = 'n/typo' is neither a number nor a formula"),
        ({"a": "b", "b": "a+1"}, "circle: a needs b needs a"),
        ({"a": "front"}, "circle"),
        ({"a": "0,5"}, "has a comma"),
        ({"aa": 1}, r"\(aa\), not `a`"),
        ({"a": []}, "a: there is no value"),
        ({"a": [[1, 2]]}, "a: expected a number"),
        ({"a": 2**63}, "64 bits"),
        ({"a": np.nan}, "finite"),
        ([1], "expected names"),
    ],
)
def test_bad_parameters(given, message):
    with pytest.raises(InputError, match=message):
        make_design(ONE | {"problem": echo, "parameters": given})


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("", "no `prepare`"),
        (
            "def prepare(): return {'a': 1}",
            "line 2: for compiled code, `prepare` must return a number",
        ),
        ("def prepare(): pass", "line 2: `prepare` must return the data"),
        ("def prepare(): return open('absent.txt')", "line 2: FileNotFoundError.*absent.txt"),
    ],
)
def test_bad_data(here, code, message):
    Path("own.py").write_text(f"def objectives(x, data): return 1, 2\n{code}")
    with pytest.raises(InputError, match=message):
        make_design(ONE | {"problem": "own.py", "compile": "always"})


FREE = sorted(SETTINGS.keys() - {name for names in reserved.RESERVED.values() for name in names})


@pytest.mark.parametrize("name", FREE)
def test_a_parameter_keeps_its_name_against_a_later_setting(here, name):
    Path("own.py").write_text(f"def objectives(x, {name}): return {name}, 1")
    grid = ONE | {"problem": ["own.py", "omm"], "budget": f"4*{name}", "parameters": {name: [1, 2]}}
    table = run(**grid)
    assert table[name].tolist() == [1, 2, 1, 2]
    assert summarize(table)[name].tolist() == [1, 2, 1, 2]
    assert found(table[:2]) == [(1, 1), (2, 1)]
    plain = run(**ONE | {"problem": "omm", "budget": [4, 8]})
    assert table.covered[2:].tolist() == plain.covered.tolist()


def test_a_setting_and_a_parameter_cannot_share_a_column():
    with pytest.raises(InputError, match="rate: cannot be set beside a parameter"):
        make_design(ONE | {"problem": "omm", "rate": 0.3, "mu": "rate", "parameters": {"rate": 2}})


def test_sizes_may_be_formulas():
    given = {"n": "8*w", "k": "n/8", "m": "w", "crossover": "1/w", "parameters": {"w": [2, 4]}}
    table = run(problem="ojzj", **ONE | given)
    assert table[["n", "k", "m", "crossover"]].values.tolist() == [
        [16, 2, 2, 0.5],
        [32, 4, 4, 0.25],
    ]
    for circle in ({"n": "4*k", "k": "n/4"}, {"n": "front"}, {"m": "m"}):
        with pytest.raises(InputError, match="circle"):
            make_design(ONE | {"problem": "ojzj"} | circle)


def test_only_reserved_names_are_columns_without_being_asked_for():
    assert {*rows.OUTCOME_COLUMNS, *KNOWN_FRONT} <= set(reserved.COLUMNS)


def test_a_parameter_keeps_its_name_and_its_text_against_later_formulas():
    class Problem:
        def prepare(b):
            return len(b)

        def objectives(x, a, data):
            return a, data

    given = {"a": "1/e", "b": "exp(1)"}
    assert found(run(problem=Problem, parameters=given, **ONE)) == [(pytest.approx(1 / np.e), 6)]
    hiding = {"a": "exp*e + binomial(4, 2)", "b": "x", "e": 2, "exp": 5}
    assert found(run(problem=Problem, parameters=hiding | {"a": "exp*e"}, **ONE)) == [(10, 1)]
    assert found(run(problem=Problem, parameters=hiding, **ONE)) == [(16, 1)]


def test_files_are_relative_to_the_config_and_their_content_counts(here):
    Path("sub").mkdir()
    Path("sub/own.py").write_text(READING)
    grid = ONE | {"problem": "own.py", "parameters": {"instance": "w.txt", "a": "n/3"}, "rate": 0.3}
    Path("sub/c.yaml").write_text(f"experiments: {{e: {grid | {'record': 'solutions'}}}}")

    def cell(weights):
        Path("sub/w.txt").write_text(weights)
        return next(iter(Config(Path("sub/c.yaml")).experiments["e"].cells.values()))

    assert state_of(cell("1 " * 8)) == state_of(cell("1 " * 8)) != state_of(cell("2 " * 8))
    describe_cell(planned := cell("3 " * 8))
    assert as_in_a_job(planned).row == planned.row
    assert planned.row["instance"] == "w.txt"
    cell("4 " * 8)
    with pytest.raises(InputError, match="has changed"):
        as_in_a_job(planned)


def test_overrides_change_one_parameter_where_it_is_used(here):
    Path("own.py").write_text("def objectives(x, a, b): return a, b")
    own = ONE | {"problem": "own.py", "parameters": {"a": 1, "b": 2}}
    Path("c.yaml").write_text(f"experiments: {{own: {own}, tiny: {TINY}}}")
    config = Config(Path("c.yaml"), command_line={"parameters": {"a": "5"}})
    assert [c.parameters for c in config.experiments["own"].cells.values()] == [{"a": 5, "b": 2}]
    with pytest.raises(InputError, match="--config: parameters: c is not used"):
        Config(Path("c.yaml"), command_line={"parameters": {"c": "5"}})


@pytest.mark.parametrize("first", [7, 2**40])
def test_a_seed_can_run_alone(first):
    def noisy(x):
        return x.sum() + np.random.random(), 1.0

    grid = ONE | {"problem": ["omm", noisy], "budget": 50}
    many = run(**grid | {"runs": 3}, first_seed=first, cores=2)
    alone = run(**grid, first_seed=first + 2)
    assert many.seed.tolist() == [first, first + 1, first + 2] * 2
    assert many.hypervolume.nunique() == 3
    pd.testing.assert_frame_equal(many[many.seed == first + 2].reset_index(drop=True), alone)


def test_what_is_no_part_of_a_run_is_no_part_of_its_key():
    def keys(**settings):
        return [key_of(cell) for cell in make_design(TINY | settings).cells.values()]

    same = keys(label="Mine", parameters={"c": 3}, mu=["c", "2*c"], first_seed=9, rate="2/(2*n)")
    assert keys() == same != keys(rate="2/n")


def test_least_mu_follows_a_parameter_that_sets_mu():
    runs = run(**TINY | {"mu": "c*n", "parameters": {"c": [1, 2, 3]}})
    made_up = Runs(runs.assign(success=np.repeat([0, 1, 1, 0, 0, 1], 6) > 0))
    assert least_mu(made_up).values.tolist() == [["spea2", 24], ["spea2plus", 36]]


@pytest.mark.workflow
@pytest.mark.slow
def test_labels_seeds_and_parameters_through_the_workflow(study):
    (study.folder / "own.py").write_text("def mutate(x, p): x[p] ^= 1; x[x.sum() % len(x)] ^= 1")
    base = TINY | {"algorithm": "spea2", "problem": "omm", "n": 4, "mu": [5, 6], "trace": 3}
    own = base | {"mutation": "own.py", "parameters": {"p": [0, 1]}, "label": "Odd τ"}
    fast = base | {"rate": "2/n", "label": "Fast", "record": ["hypervolume", "largest_gap"]}
    later = fast | {"first_seed": 4, "runs": 4}
    study.configure(tiny=[base, own, fast, later, later | {"first_seed": 20}])
    study.run()
    runs, folder = study.runs(), study.folder / "results/tiny"
    assert runs[runs.label == "Fast"].seed.tolist() == [*range(8), *range(20, 24)] * 2
    assert runs.groupby("label", dropna=False).rate.max().fillna(0).tolist() == [0.5, 0, 0.25]
    pairs = pd.read_csv(folder / "comparisons.csv")
    assert {*pairs["first"], *pairs["second"]} == {"SPEA2", "Odd τ", "Fast"}
    assert {"parameter_p", "p"} <= set(pairs)
    assert r"Odd $\tau$" in (folder / "summary.tex").read_text()
    blocks = study.blocks()
    study.configure(tiny=[base, fast | {"label": "Quick", "first_seed": 2}])
    assert set(study.collect().label.dropna()) == {"Quick"}
    assert study.blocks() == blocks
