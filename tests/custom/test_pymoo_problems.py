"""pymoo's problems, given to `run` or returned by a file."""

import moocore
import numpy as np
import pytest
from cases import slow
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Integer, Real
from pymoo.problems import get_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from pymoo.util.remote import Remote

from spea2plus import InputError, run
from spea2plus.pymoo import Benchmark

SMALL = {"algorithm": "spea2", "mu": 6, "budget": 60, "runs": 2, "record": "solutions"}


class Whole(ElementwiseProblem):
    def __init__(self, **given):
        super().__init__(**{"n_var": 3, "n_obj": 2, "xl": -2, "xu": 5, "vtype": int} | given)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x.sum(), abs(x - 4).sum()]


@pytest.mark.parametrize(
    ("problem", "space"),
    [
        (get_problem("zdt4"), "reals"),
        slow(get_problem("wfg4", n_var=6, n_obj=3), "reals"),
        (Whole(), "integers"),
        (create_random_tsp_problem(7), "permutations"),
        (get_problem("zdt5"), "bits"),
        (Benchmark("lotz", 9), "bits"),
    ],
)
def test_it_brings_its_space_and_sizes(problem, space):
    for _, row in run(problem=problem, **SMALL).iterrows():
        assert (row.get("space", "bits"), row.sense) == (space, "min")
        assert (row.n, row.m) == (problem.n_var, problem.n_obj)
        rows = np.array([list(map(int, x)) if space == "bits" else x for x in row.solutions])
        np.testing.assert_allclose(problem.evaluate(rows), np.stack(row.final_front))


def test_a_file_gives_the_run_of_the_built_in_problem(here):
    text = "def problem(m, name, n=7):\n    return get_problem(name, n_var=n, n_obj=m)\n"
    (here / "own.py").write_text(f"from pymoo.problems import get_problem\n{text}")
    given = SMALL | {"m": 3, "record": "igd"}
    table = run(problem="own.py", parameters={"name": "dtlz2"}, cores=2, **given)
    built_in = run(problem="dtlz2", n=7, **given)
    front = get_problem("dtlz2", n_var=7, n_obj=3).pareto_front()
    for row, other in zip(table.itertuples(), built_in.itertuples(), strict=True):
        np.testing.assert_allclose(np.stack(row.final_front), np.stack(other.final_front))
        assert row.igd == pytest.approx(moocore.igd(np.stack(row.final_front), front))
        assert row.hypervolume == pytest.approx(other.hypervolume)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"problem": get_problem("tnk")}, "has constraints; .*penalty.*spea2plus.pymoo"),
        ({"problem": Whole(vars={"a": Real(bounds=(0, 1)), "b": Binary()})}, "mixed variables"),
        ({"problem": Whole(), "n": 4}, "n: it is 4, but Whole has 3"),
        ({"problem": Whole(), "sense": "max"}, "sense: Whole is minimized"),
        ({"problem": Whole(), "stop": {"igd": 0}}, "pymoo knows no front of it"),
        ({"problem": Whole(), "compile": "always"}, "a pymoo problem cannot be compiled"),
        ({"problem": Whole(vtype=float, xu=None)}, "upper: is required on reals"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        run(**SMALL | settings)


def test_no_front_is_downloaded(tmp_path, monkeypatch):
    (tmp_path / "server/pymoo/pf").mkdir(parents=True)
    (tmp_path / "server/pymoo/pf/kursawe.pf").write_text("-20 0\n-15 -11\n")
    monkeypatch.setattr(Remote.get_instance(), "server", f"{(tmp_path / 'server').as_uri()}/")
    monkeypatch.setattr(Remote.get_instance(), "folder", tmp_path / "here")
    with pytest.raises(InputError, match="pymoo would have to download its front"):
        run(problem=get_problem("kursawe"), **SMALL | {"stop": {"igd": 0}})
    with pytest.warns(UserWarning, match="against the pooled front.*download"):
        assert len(run(problem=get_problem("kursawe"), **SMALL)) == 2
    assert len(get_problem("kursawe").pareto_front()) == 2  # The user's own calls still may.
    with pytest.raises(InputError, match="pymoo would have to download its front"):
        run(problem=get_problem("kursawe"), **SMALL | {"stop": {"igd": 0}})


def test_an_error_names_its_line(here):
    (here / "own.py").write_text(
        "from pymoo.core.problem import Problem\n"
        "class Own(Problem):\n"
        "    def _evaluate(self, x, out, *args, **kwargs):\n"
        "        assert x[0, 0] < 0.9\n"
        "        out['F'] = x\n"
        "def problem():\n"
        "    return Own(n_var=2, n_obj=2, xl=0, xu=1)\n"
        "def reference():\n"
        "    return 1, 1\n"
    )
    with pytest.raises(InputError, match=r"own.py, line 4: .*x = \[0\.9.*AssertionError.*seed"):
        run(problem="own.py", **SMALL | {"mu": 60})


class Counting(Problem):
    """With `drift`, a row's last digits depend on the rows beside it."""

    def __init__(self, drift=0.0, draws=False):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)
        self.drift, self.draws, self.sizes = drift, draws, []

    def _evaluate(self, X, out, *args, **kwargs):
        self.sizes.append(len(X))
        noise = np.random.random(len(X)) if self.draws else 0
        out["F"] = np.column_stack([X[:, 0] + noise, 1 - X[:, 0] + X[:, 1] + self.drift * len(X)])


@pytest.mark.parametrize(
    ("problem", "sizes"),
    [(Counting(), [6] * 9 + [4]), (Counting(1e-15), [1] * 10), (Counting(draws=True), [1] * 10)],
)
def test_a_generation_comes_in_one_call_if_that_changes_nothing(problem, sizes):
    run(problem=problem, **SMALL | {"budget": 58, "runs": 1})
    assert problem.sizes[-10:] == sizes


class OfVariables(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x["a"] + x["b"], x["a"] - x["b"]]


@pytest.mark.filterwarnings("ignore:.*has no hypervolume")
@pytest.mark.parametrize(
    ("problem", "space"),
    [
        (Whole(vtype=Binary), "bits"),
        (Whole(vtype=Integer), "integers"),
        (Whole(vtype=Real), "reals"),
        (Whole(vtype=None, type_var=bool), "bits"),
        (OfVariables(n_obj=2, vars={name: Integer(bounds=(0, 9)) for name in "ab"}), "integers"),
        (OfVariables(n_obj=2, vars={name: Real(bounds=(0, 9)) for name in "ab"}), "reals"),
        (OfVariables(n_obj=2, vars={name: Binary() for name in "ab"}), "bits"),
    ],
)
def test_each_way_to_declare_variables_gives_their_space(problem, space):
    table = run(problem=problem, **SMALL | {"mu": 3})
    assert table.iloc[0].get("space", "bits") == space


@pytest.mark.filterwarnings("ignore:.*(no hypervolume|no vector lies below|pooled front)")
@pytest.mark.parametrize(
    "problem", [ConstraintsAsObjective(get_problem("bnh")), ConstraintsAsPenalty(get_problem("g1"))]
)
def test_pymoos_wrappers_of_constraints_run(problem):
    row = run(problem=problem, **SMALL).iloc[0]
    expected = Evaluator().eval(problem, Population.new(X=np.stack(row.solutions))).get("F")
    np.testing.assert_allclose(np.stack(row.final_front), expected)


@pytest.mark.slow
def test_a_front_that_pymoo_draws_is_the_same_each_time(here):
    (here / "own.py").write_text(
        "from pymoo.problems import get_problem\n"
        "def problem(): return get_problem('wfg4', n_var=6, n_obj=2)\n"
        "def reference_set(): return problem().pareto_front(n_iterations=2)\n"
    )
    for problem in ("own.py", get_problem("wfg4", n_var=6, n_obj=2)):
        first, second = (run(problem=problem, **SMALL | {"record": "igd"}).igd for _ in range(2))
        assert first.tolist() == second.tolist()


def with_front(front, **given):
    return type("Own", (Whole,), {"pareto_front": lambda self: front})(**given)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (with_front(np.empty((0, 2))), r"no finite vectors of 2 objectives, .* \(0, 2\)"),
        (with_front(np.ones((4, 3))), r"no finite vectors of 2 objectives, .* \(4, 3\)"),
    ],
)
def test_a_front_that_cannot_serve_is_named(problem, message):
    with pytest.warns(UserWarning, match=f"scored against the pooled front, since .*{message}"):
        run(problem=problem, **SMALL | {"record": "igd"})
    with pytest.raises(InputError, match=message):
        run(problem=problem, **SMALL | {"stop": {"igd": 0}})


def test_one_objective_has_no_distances():
    with pytest.raises(InputError, match="`igd` takes at least 2 objectives, not 1"):
        run(problem=get_problem("sphere"), **SMALL | {"record": "igd"})


def test_a_front_by_a_method_of_ones_own_serves():
    assert run(problem=with_front([[0, 12], [12, 0]]), **SMALL | {"record": "igd"}).igd.min() >= 0
