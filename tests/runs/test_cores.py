"""Python code gives the runs of one core on any number of them."""

import os
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import slow_except
from storing import Call, configure, write

from spea2plus import InputError, run
from spea2plus.runs import dispatch, simulation

CELL = {"n": 6, "algorithm": "nsga2", "mu": 5, "budget": 25, "runs": 8, "compile": "never"}
HEAD = "import os, subprocess, sys, tempfile, time, numpy as np\n"
pytestmark = [pytest.mark.workflow, pytest.mark.filterwarnings("error:.*take one core")]


@pytest.fixture
def with_a_worker(monkeypatch):
    """This process waits with its own share until a worker has had a task, however short."""
    work_here = dispatch._Dispatcher._work_here

    def wait_first(self, queue):
        count = len(queue)
        while queue is self._in_python and self._cores > 1 and len(queue) == count > 1:
            assert not self.errors
            time.sleep(0.01)
        work_here(self, queue)

    monkeypatch.setattr(dispatch, "_SECONDS_WORTH_A_WORKER", 0)
    monkeypatch.setattr(dispatch._Dispatcher, "_work_here", wait_first)


def process(objectives):
    """A trial input has four rows, and all processes must answer it alike."""
    return 0 if len(objectives) == 4 else os.getpid()


def compare_cores(**settings):
    """The number of processes that had runs when two cores were allowed."""
    one, two = (run(**CELL | settings, record=process, cores=cores) for cores in (1, 2))
    assert set(one.pop("process")) == {os.getpid()}
    processes = two.pop("process").nunique()
    pd.testing.assert_frame_equal(one, two)
    return processes


SHARING = {
    "seeking": """
def prepare(): return open("table.bin", "rb", buffering=0)
def objectives(x, data):
    total = 0
    for i in np.flatnonzero(x):
        data.seek(i)
        total += data.read(1)[0]
    return total, 1 + (x == 0).sum()
""",
    "pipe": """
def prepare():
    return subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
def objectives(x, data):
    data.stdin.write(b"%d\\n" % x.sum())
    return int(data.stdout.readline()), 1 + (x == 0).sum()
""",
    "threads": """
from concurrent.futures import ThreadPoolExecutor
POOL = ThreadPoolExecutor(2)
def objectives(x): return POOL.submit(sum, x).result(), 1 + (x == 0).sum()
""",
    "processes": """
from concurrent.futures import ProcessPoolExecutor
def ones(x): return x.sum()
def prepare(): return ProcessPoolExecutor(1)
def objectives(x, data): return data.submit(ones, x).result(), 1 + (x == 0).sum()
""",
    "starmap": """
from multiprocessing.pool import ThreadPool
from pymoo.core.problem import ElementwiseProblem
from pymoo.parallelization import StarmapParallelization
class Ones(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs): out["F"] = [x.sum(), (x == 0).sum()]
def problem():
    runner = StarmapParallelization(ThreadPool(2).starmap)
    return Ones(n_var=6, n_obj=2, vtype=bool, elementwise_runner=runner)
def reference(): return 7, 7
""",
    "own_folder": """
def prepare(): return tempfile.mkdtemp(dir=".")
def objectives(x, data):
    np.savetxt(f"{data}/in.txt", x)
    return np.loadtxt(f"{data}/in.txt").sum(), 1 + (x == 0).sum()
""",
    "own_name": """
def objectives(x):
    np.savetxt(f"in-{os.getpid()}.txt", x)
    return np.loadtxt(f"in-{os.getpid()}.txt").sum(), 1 + (x == 0).sum()
""",
}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("name", slow_except(SHARING, "seeking", "processes", "own_folder"))
def test_a_worker_has_its_own_files_pipes_and_pools(here, with_a_worker, name):
    Path("table.bin").write_bytes(bytes(range(1, 7)))
    write({"own.py": HEAD + SHARING[name]})
    assert compare_cores(problem="own.py") == 2


def test_the_workflows_workers_have_those_too(here):
    Path("table.bin").write_bytes(bytes(range(1, 7)))
    write({f"own_{name}.py": HEAD + code for name, code in SHARING.items()})
    configure(**{name: CELL | {"problem": f"own_{name}.py"} for name in SHARING})
    for name, table in Call(2).runs().items():
        expected = run(**CELL, problem=f"own_{name}.py")
        assert table.hypervolume.tolist() == expected.hypervolume.tolist()


SCRATCH = {
    "both_named": """
def objectives(x):
    np.savetxt("in.txt", x)
    subprocess.run(["cp", "in.txt", "out.txt"])
    return np.loadtxt("out.txt").sum(), 1 + (x == 0).sum()
""",
    "known_to_the_program": """
def objectives(x):
    np.savetxt("in.txt", x, "%d")
    return subprocess.check_output("cat in.tx?", shell=True).count(b"1"), 1 + (x == 0).sum()
""",
    "written_by_the_program": """
def objectives(x):
    subprocess.run(f"echo {x.sum()} > out.txt", shell=True)
    ones = np.loadtxt("out.txt")
    os.remove("out.txt")
    return ones, 1 + (x == 0).sum()
""",
    "kept_open": """
def prepare(): return open("in.txt", "w+")
def objectives(x, data):
    data.seek(0), data.write(f"{x.sum()}"), data.flush(), data.seek(0), time.sleep(0.01)
    return int(data.read()), 1 + (x == 0).sum()
""",
}
LATE_SCRATCH = """
def objectives(x):
    if x.sum() < 6: return x.sum(), 1
    np.savetxt("in.txt", x * np.random.random())
    time.sleep(0.001)
    return np.loadtxt("in.txt").sum() + 6, 1
"""


@pytest.mark.parametrize("name", SCRATCH)
def test_a_cell_with_scratch_files_takes_one_core(here, name):
    write({"own.py": HEAD + SCRATCH[name]})
    with pytest.warns(UserWarning, match=r"own\.py.*take one core.*(in|out)\.txt.*mkdtemp"):
        assert compare_cores(problem="own.py", runs=2) == 1


def test_scratch_files_that_only_a_run_shows(here, with_a_worker):
    write({"own.py": HEAD + LATE_SCRATCH})
    settings = {"problem": "own.py", "budget": 200, "duplicates": "allow"}
    with pytest.warns(UserWarning, match=r"take one core.*in\.txt"):
        compare_cores(**settings)
    configure(e=CELL | settings)
    with pytest.warns(UserWarning, match=r"take one core.*in\.txt"):
        table = Call(2).runs()["e"]
    assert table.hypervolume.tolist() == run(**CELL | settings).hypervolume.tolist()


@pytest.mark.slow
def test_the_workflow_gives_such_a_cell_one_core_and_a_cluster_refuses_it(study, monkeypatch):
    (study.folder / "own.py").write_text(HEAD + SCRATCH["both_named"])
    study.configure(tiny=CELL | {"problem": "own.py", "mu": [4, 5]})
    assert "take one core" in study.command("plan")
    cluster = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "false", "-j", 2]
    assert "cannot run on a cluster" in study.run(*cluster, succeeds=False)
    assert study.run("results/tiny/runs.parquet").count("take one core") == 1
    monkeypatch.chdir(study.folder)
    expected = run(**CELL | {"problem": "own.py", "mu": [4, 5]})
    assert study.runs().hypervolume.tolist() == expected.hypervolume.tolist()


def test_a_log_gets_every_line(here, with_a_worker):
    code = """
LOG = open("log.txt", "a")
def objectives(x):
    LOG.write("buffered\\n")
    with open("each.txt", "a") as each: each.write("closed\\n")
    return x.sum(), 1
"""
    write({"own.py": HEAD + code})
    assert compare_cores(problem="own.py") == 2
    lines = [len(Path(name).read_text().split()) for name in ("log.txt", "each.txt")]
    assert lines[0] == lines[1] > 2 * CELL["runs"] * CELL["budget"]


def test_a_closure_and_its_globals_reach_the_workers(with_a_worker, monkeypatch):
    monkeypatch.setitem(globals(), "BONUS", 7)  # A worker that imports this module lacks that.
    weights = np.arange(6)

    def objectives(x):
        return weights @ x + BONUS * x.all(), 1

    assert compare_cores(problem=objectives, budget=200) == 2


BONUS = 0


def test_a_script_needs_no_guard(here):
    script = """
        import os, time, spea2plus
        print("started")
        def process(F): return 0 if len(F) == 4 else os.getpid()
        def objectives(x):
            time.sleep(0.002 if os.getpid() == MAIN and not os.path.exists("helped") else 0)
            if os.getpid() != MAIN: open("helped", "a").close()
            return x.sum(), 1
        MAIN = os.getpid()
        runs = spea2plus.run(problem=objectives, n=9, algorithm="gsemo", budget=999, runs=32,
                             record=process, compile="never", duplicates="allow", cores=2)
        print(runs.process.nunique())
    """
    write({"script.py": script})
    assert subprocess.check_output([sys.executable, "script.py"]).split() == [b"started", b"2"]


def test_what_cannot_be_sent_takes_one_core():
    lock = threading.Lock()

    def objectives(x):
        with lock:
            return x.sum(), 1

    with pytest.warns(UserWarning, match="take one core, since it cannot be given.*lock"):
        assert compare_cores(problem=objectives) == 1


def test_what_answers_differently_takes_one_core(with_a_worker):
    main = os.getpid()
    with pytest.warns(UserWarning, match="take one core, since `objectives` answers differently"):
        assert compare_cores(problem=lambda x: (x.sum(), 1 + (os.getpid() == main))) == 1


def test_short_work_starts_no_worker(monkeypatch):
    monkeypatch.setattr(dispatch, "_SECONDS_WORTH_A_WORKER", 600)
    monkeypatch.setattr(dispatch, "Worker", lambda variables: pytest.fail("started"))
    assert compare_cores(problem=lambda x: (x.sum(), 1)) == 1


CRASHING = """
import ctypes
def search(run, n):
    x = run.sample()
    while run.goes_on([x]):
        run.evaluate(x)
    if n == 9 and np.random.get_state()[1][0] == 5:  # That is the seed.
        ctypes.string_at(0)
"""
CRASH = r"own\.py in the cell .*n = 9.*has ended in the run with seed 5;"


def test_a_crash_names_its_run_and_loses_no_other_cell(here):
    write({"own.py": HEAD + CRASHING})
    grid = {"problem": "omm", "n": [9, 8, 10, 11], "algorithm": "own.py", "budget": 20, "runs": 8}
    configure(e=grid | {"compile": "never"})
    with pytest.raises(InputError, match=CRASH):
        Call(2).runs()
    stored = pd.concat(map(pd.read_parquet, Path().glob("results/store/*/*/*.parquet")))
    assert stored.groupby("n").size().to_dict() == {8: 8, 9: 6, 10: 8, 11: 8}


def test_run_reports_a_crash_of_a_worker(with_a_worker):
    main = os.getpid()

    def crashes(x):
        return (x.sum(), 0) if os.getpid() == main or not x.all() else os._exit(1)

    with pytest.raises(InputError, match=r"crashes in the cell .* ended in the run with seed 0;"):
        run(**CELL | {"budget": 200}, problem=crashes, cores=2)


def test_a_workers_warning_and_error_arrive(with_a_worker):
    main = os.getpid()

    def objectives(x, fails):
        if x.all() and os.getpid() != main:
            warnings.warn("all ones", stacklevel=1)
            assert not fails
        return x.sum(), 1

    settings = CELL | {"problem": objectives, "budget": 200, "cores": 2}
    with pytest.warns(UserWarning, match="all ones"):
        run(**settings, parameters={"fails": 0})
    with pytest.raises(InputError, match=r"line \d+: `objectives` failed for x = 1{6}.*seed 0"):
        run(**settings, parameters={"fails": 1})


@pytest.mark.parametrize("problem", ["omm", lambda x: (x.sum(), 1)])
def test_memory_that_runs_out_gets_a_message(monkeypatch, problem):
    def allocate(*given, **named):
        raise MemoryError

    monkeypatch.setattr(simulation, "make_run", allocate)
    with pytest.raises(InputError, match="the memory has run out"):
        run(**CELL | {"compile": None}, problem=problem)


def test_it_needs_no_flags_that_windows_lacks(here, monkeypatch):
    monkeypatch.delattr(os, "O_ACCMODE")
    write({"w.txt": "2", "own.py": HEAD + "def objectives(x): return np.loadtxt('w.txt'), 1"})
    assert run(**CELL, problem="own.py").hypervolume[0] == 2


@pytest.mark.slow
def test_a_cache_in_the_study_is_none_of_its_data(study):
    (study.folder / "own.py").write_text("def objectives(x): return x.sum(), 1")
    study.configure(tiny=CELL | {"problem": "own.py"})
    cache = Path(simulation.compiled(simulation.loop.run_seeds).stats.cache_path).parents[2]
    (study.folder / "elsewhere").symlink_to(cache.parent)
    study.environment["XDG_CACHE_HOME"] = str(study.folder / "elsewhere")
    assert "Warning" not in study.run("results/tiny/runs.parquet")
    assert all('"files": {}' in file.read_text() for file in study.written("**/*.manifest.json"))
