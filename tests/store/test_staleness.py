"""A cell is computed again when something that it has read changes, and for nothing else."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from cases import slow
from storing import Call, configure, write

from spea2plus import InputError
from spea2plus.custom.calling.trials import agree
from spea2plus.store import manifests

pytestmark = pytest.mark.workflow

HEAD = "import functools, os, subprocess, sys, pathlib, sqlite3, tempfile, time, numpy as np\n"
FROM_ABOVE = "sys.path.insert(0, '../shared')\n"
HELPER = """import functools, numpy as np
VALUE = 1
class Constants:
    VALUE = 1
@functools.cache
def read(name):
    return np.loadtxt(f"{name}.txt").sum()
"""
DATA, ABOVE, BESIDE = "one.txt", "../shared/far_helper.py", "lib/near_helper.py"
LATE = "def measure(F):\n if len(F) < 5: return 0\n"  # A trial input has four rows.
# Each measure is 1, and 2 once that file has been edited.
READERS = {
    "literal": (DATA, "def measure(F): return np.loadtxt('one.txt').sum()"),
    "parameter": (DATA, "def measure(F, name): return np.loadtxt(name).sum()"),
    "computed": (DATA, "def measure(F): return float(open('.'.join(['one', 'txt'])).read())"),
    "two_way": (DATA, f"{LATE} return float(open('.'.join(['one', 'txt']), 'r+').read())"),
    "in_c": (
        DATA,
        f"import moocore\n{LATE} return moocore.read_datasets(f'one.tx{{chr(116)}}')[0, 0]",
    ),
    "in_a_shell": (DATA, f"{LATE} return int(subprocess.check_output('cat<one.txt', shell=True))"),
    "in_a_thread": (
        DATA,
        "from concurrent.futures import ThreadPoolExecutor as Pool\n"
        f"{LATE} return Pool().submit(np.loadtxt, chr(111) + 'ne.txt').result()",
    ),
    "late": (DATA, f"{LATE} return np.loadtxt('one.txt')"),
    "beside_a_log": (
        DATA,
        f"{LATE} print(1, file=open('log.txt', 'a'))\n return np.loadtxt('one.txt')",
    ),
    "beside_the_file": (
        DATA,
        "FILE = pathlib.Path(__file__).parents[1] / 'one.txt'\n"
        "def measure(F): return float(FILE.read_text())",
    ),
    "name_in_a_class": (
        DATA,
        "class C: FILE = 'one.txt'\ndef measure(F): return np.loadtxt(C.FILE).sum()",
    ),
    "data_in_a_class": (
        DATA,
        "class C: DATA = np.loadtxt('one' + str() + '.txt')\ndef measure(F): return C.DATA.sum()",
    ),
    "data_on_the_function": (
        DATA,
        "def measure(F): return measure.data.sum()\nmeasure.data = np.loadtxt('one.txt')",
    ),
    "remembering_helper": (
        DATA,
        f"{FROM_ABOVE}from far_helper import read\n{LATE} return read('one')",
    ),
    "the_same_helper": (
        DATA,
        f"{FROM_ABOVE}from far_helper import read\n{LATE} return read('one') * 1",
    ),
    "class_of_a_helper": (
        ABOVE,
        f"{FROM_ABOVE}from far_helper import Constants\ndef measure(F): return Constants.VALUE",
    ),
    "late_import": (ABOVE, f"{FROM_ABOVE}{LATE} import far_helper\n return far_helper.VALUE"),
    "near": (BESIDE, "def measure(F):\n from near_helper import VALUE\n return VALUE"),
    "late_neighbor": (BESIDE, f"{LATE} import near_helper as h\n return h.VALUE"),
}
MEASURED = {"problem": "omm", "n": 4, "algorithm": "gsemo", "runs": 1, "budget": 999}
OWN = {"n": 4, "algorithm": "gsemo", "budget": 30, "runs": 2, "compile": "never"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    yield tmp_path / "study"
    sys.modules.pop("far_helper", None)


def call(cores=1):
    """As a new process would make it."""
    sys.modules.pop("far_helper", None)
    sys.path_importer_cache.clear()
    return Call(cores)


def problems(settings=OWN, **codes):
    """An experiment for each of these problems."""
    write({f"{name}.py": HEAD + code for name, code in codes.items()})
    configure(**{name: settings | {"problem": f"{name}.py"} for name in codes})


def test_an_edit_to_what_a_measure_reads_has_it_computed_again(folder, monkeypatch):
    write({DATA: "1", "other.txt": "1", ABOVE: HELPER, BESIDE: HELPER})
    write({f"lib/{name}.py": HEAD + code for name, (_, code) in READERS.items()})
    grids = {name: MEASURED | {"record": f"lib/{name}.py"} for name in READERS}
    configure(**grids | {"parameter": grids["parameter"] | {"parameters": {"name": DATA}}})

    def values():
        return {name: table[name][0] for name, table in call().runs().items()}

    assert values() == dict.fromkeys(READERS, 1)
    write({"other.txt": "2", BESIDE: f"# A comment.\n{HELPER}"})
    monkeypatch.chdir(folder.rename(folder.with_name("moved")))
    assert call().missing == set()
    for file in (DATA, ABOVE, BESIDE):
        before = Path(file).read_text()
        write({file: before.replace("1", "2")})
        readers = {name for name, (read, code) in READERS.items() if read == file}
        if file == ABOVE:
            readers |= {"remembering_helper", "the_same_helper"}
        assert call().missing == readers
        write({file: before})
        assert call().missing == set()
    write({file: Path(file).read_text().replace("1", "2") for file in (DATA, ABOVE, BESIDE)})
    assert values() == dict.fromkeys(READERS, 2)


def test_an_edit_to_one_instance_leaves_the_others(folder):
    code = """
@functools.cache
def read(name): return np.loadtxt(name)
def objectives(x, instance):
    return (read(instance) + read("common.txt") if x.all() else 0), x.sum()
"""
    write({"own.py": HEAD + code, "a.txt": "1", "b.txt": "2", "common.txt": "3"})
    grid = OWN | {"problem": "own.py", "budget": 99}
    configure(**{name: grid | {"parameters": {"instance": f"{name}.txt"}} for name in "ab"})
    assert [table.hypervolume[0] for table in call().runs().values()] == [16, 20]
    write({"a.txt": "5"})
    assert call().missing == {"a"}
    write({"a.txt": "1", "common.txt": "4"})
    assert call().missing == {"a", "b"}


def test_each_instance_has_the_globals_that_its_prepare_sets(folder):
    code = """
W = 0.0
def prepare(weight):
    global W
    W = float(weight)
    return 1
def objectives(x, data): return W, data
"""
    given = {"parameters": {"weight": [1, 2, 3]}, "compile": ["never", "always"]}
    problems(OWN | given, own=code)
    table = call(2).runs()["own"]
    assert table.hypervolume.tolist() == table.weight.tolist()
    assert call().missing == set()


WRITERS = {
    "log": "LOG = open('log.txt', 'a')\n"
    "def objectives(x):\n print(x, file=LOG)\n return x.sum(), 1",
    "cache": """
def prepare():
    if not os.path.exists("cache.npy"):
        np.save("cache.npy", np.loadtxt("raw.txt"))
    return {"w": np.load("cache.npy")}
def objectives(x, data): return x.sum(), data["w"]
""",
    "database": """
def objectives(x):
    if x.all():  # No trial input is.
        with sqlite3.connect("log.db") as log:
            log.execute("insert into seen values (1)")
    return x.sum(), 1
""",
    "temporary": """
def objectives(x):
    with tempfile.TemporaryDirectory() as place:
        np.savetxt(f"{place}/x.txt", x)
        return np.loadtxt(f"{place}/x.txt").sum(), 1
""",
    "library": "def objectives(x):\n import matplotlib.pyplot\n return x.sum(), 1",
}


def test_files_that_the_code_writes_do_not_count(folder):
    write({"raw.txt": "1"})
    with closing(sqlite3.connect("log.db")) as log:
        log.execute("create table seen (x)")
    problems(OWN | {"budget": 99}, **WRITERS)
    call(2).runs()
    assert call().missing == set()
    listed = [json.loads(path.read_text()) for path in Path().glob("results/**/*.manifest.json")]
    assert {name for manifest in listed for name in manifest["files"]} == {"raw.txt"}
    Path("cache.npy").unlink()
    Path("log.txt").unlink()
    assert call().missing == set()
    write({"raw.txt": "2"})
    assert call().missing == {"cache"}


VOLATILE = {
    "tree": """
import scipy.spatial
def prepare(): return scipy.spatial.KDTree(np.eye(4))
def objectives(x, data): return data.query(x)[0], 1
""",
    "c_library": """
import ctypes
LIBRARY = ctypes.CDLL(None)
def objectives(x): return LIBRARY.abs(int(x.sum())), 1
""",
    "c_function": """
import ctypes
ABS = ctypes.CDLL(None).abs
ABS.argtypes, ABS.restype = [ctypes.c_int], ctypes.c_int
def objectives(x): return ABS(x.sum()), 1
""",
    "folder": """
PLACE, STARTED, PROCESS = tempfile.mkdtemp(dir="."), time.time(), os.getpid()
def objectives(x): return x.sum(), os.path.isdir(PLACE) and time.time() > STARTED and PROCESS > 0
""",
    "archive": "def prepare(): return np.load('w.npz')\n"
    "def objectives(x, data): return data['w'] @ x, 1",
    "buffer": """
def prepare(): return {"buffer": np.full(4, os.getpid())}
def objectives(x, data):
    data["buffer"][:] = x
    return data["buffer"].sum(), 1
""",
    "words": "WORDS = set('abcdef')\ndef objectives(x): return x.sum(), len(WORDS)",
}


def test_values_that_differ_between_processes_do_not_count(folder):
    np.savez("w.npz", w=np.arange(4))
    problems(OWN | {"compile": "auto"}, **VOLATILE)
    assert all(table.hypervolume.min() > 0 for table in call().runs().values())
    assert call().missing == set()
    np.savez("w.npz", w=np.arange(1, 5))
    assert call().missing == {"archive"}


# Nothing tells that these read w.txt: a shell finds its name.
HIDDEN = """
def weights(): return np.array(subprocess.check_output("cat w.tx?", shell=True).split(), int)
"""
UNSEEN = {
    "answers": HIDDEN + "def objectives(x): return weights() @ x, 1",
    "prepared": HIDDEN + "def prepare(): return {'w': weights()}\n"
    "def objectives(x, data): return data['w'][0] * x.all(), 1",
    "in_an_object": HIDDEN + "class Data:\n def __init__(self): self.w = weights()\n"
    "def prepare(): return [Data()]\ndef objectives(x, data): return data[0].w[0] * x.all(), 1",
    "at_import": HIDDEN + "W = weights()\ndef objectives(x): return W[0] * x.all(), 1",
    "default": HIDDEN + "def objectives(x, w=int(weights()[0])): return w * x.all(), 1",
    "of_a_tuple": HIDDEN + "import collections\n"
    "W = collections.namedtuple('W', 'a', defaults=[int(weights()[0])])\n"
    "def objectives(x): return W().a * x.all(), 1",
}


@pytest.mark.parametrize("way", ["never", slow("auto")])
def test_values_and_answers_catch_what_no_file_tells(folder, way):
    write({"w.txt": "1 2 3 4"})
    problems(OWN | {"compile": way, "runs": 1}, **UNSEEN)
    call().runs()
    assert call().missing == set()
    write({"w.txt": "2 2 3 4"})
    assert call().missing == UNSEEN.keys()


def test_answers_are_compared_up_to_rounding():
    assert agree([[1 / 3, 1e-17], "KeyError", None], [[1 / 3 + 1e-15, 0.0], "KeyError", [1.0]])
    assert not agree([[1 / 3]], [[1 / 3 + 1e-8]])
    assert not agree([[10.0**6]], [[10.0**6 + 1]])
    assert not agree([[1e-6, 1e6]], [[2e-6, 1e6]])
    assert not agree([[1.0]], ["KeyError"])


LOOKING = {
    "variable": "def objectives(x): return x.all() and int(os.environ.get('MY_' + 'A', 1)), 1",
    "copy": "def objectives(x): return x.all() and int(dict(os.environ)['MY_B']), 1",
    "passed_on": "def objectives(x): return subprocess.call('true', env={**os.environ}), 1",
    "listing": "def objectives(x): return x.all() and len(os.listdir('parts')), 1",
    "optional": """
def objectives(x):
    try: return x.all() and int(open("override.txt").read()), 1
    except OSError: return 1, 1
""",
    "looked_for": """
if os.path.exists("extra.txt"): open("extra.txt").close()
def objectives(x): return 1, 1
""",
}


def test_variables_and_files_that_appear_count(folder, monkeypatch):
    write({"parts/a.txt": ""})
    monkeypatch.setenv("MY_B", "1")
    problems(OWN | {"budget": 99, "runs": 1}, **LOOKING)
    call().runs()
    monkeypatch.setenv("MY_OTHER", "secret")
    assert call().missing == set()
    for variable in ("MY_A", "MY_B"):
        monkeypatch.setenv(variable, "2")
    assert call().missing == {"variable", "copy"}
    write({"parts/b.txt": "", "override.txt": "3", "extra.txt": ""})
    assert call().missing == LOOKING.keys() - {"passed_on"}
    assert not any("secret" in path.read_text() for path in Path().glob("results/**/*.json"))


def test_a_file_outside_is_found_after_a_move_and_in_a_copy(folder, tmp_path, monkeypatch):
    late = "def objectives(x): return x.all() and np.loadtxt({}), 1"
    write({"../project/data/w.txt": "1", "../fixed.txt": "1", "../project/study/empty": ""})
    monkeypatch.chdir(tmp_path / "project/study")
    problems(
        OWN | {"budget": 99, "runs": 1},
        beside=late.format("pathlib.Path(__file__).parents[1] / 'data/w.txt'"),
        fixed=late.format(repr(str(tmp_path / "fixed.txt"))),
    )
    call().runs()
    monkeypatch.chdir(shutil.copytree(tmp_path / "project", tmp_path / "deeper/copy") / "study")
    assert call().missing == set()
    write({"../data/w.txt": "2", tmp_path / "fixed.txt": "2"})
    assert call().missing == {"beside", "fixed"}


def test_a_large_file_is_not_read_again_until_it_is_touched(folder, monkeypatch):
    monkeypatch.setattr(manifests, "_LARGE", 0)
    write({"w.txt": "1"})
    entry = manifests.listed({folder / "w.txt": manifests.content_of(folder / "w.txt")})["w.txt"]
    with monkeypatch.context() as patch:
        patch.setattr(manifests, "content_of", lambda path: pytest.fail("it was read"))
        assert manifests.is_unchanged("w.txt", entry)
    write({"w.txt": "22"})
    assert not manifests.is_unchanged("w.txt", entry)
    write({"w.txt": "1"})
    assert manifests.is_unchanged("w.txt", entry)


@pytest.mark.parametrize(
    ("way", "code"),
    [
        ("never", "def objectives(x): return x.all() and np.loadtxt('w.txt'), 1"),
        ("always", "W = np.loadtxt('w.txt')\ndef objectives(x): return 1, 1"),
    ],
)
def test_nothing_is_stored_if_a_file_changes_while_the_job_waits(folder, way, code):
    write({"w.txt": "1"})
    problems(OWN | {"budget": 99, "compile": way}, own=code)
    call().runs()
    blocks = set(Path().glob("results/store/*/*/*.parquet"))
    problems(OWN | {"budget": 99, "compile": way, "runs": 4}, own=code)
    files = (planned := call()).submit()
    write({"w.txt": "2"})
    with pytest.raises(InputError, match=r"w\.txt, which your code reads, has changed"):
        planned.work(files)
    assert set(Path().glob("results/store/*/*/*.parquet")) == blocks


@pytest.mark.parametrize(
    ("way", "code"),
    [
        slow("never", "W = np.random.random()\ndef objectives(x): return W, 1"),
        (
            "never",
            "def prepare(): return np.random.random(4)\ndef objectives(x, data): return 1, 1",
        ),
        slow("always", "W = np.random.random()\ndef objectives(x): return W, 1"),
    ],
)
def test_data_that_is_drawn_at_random_is_refused(folder, way, code):
    problems(OWN | {"compile": way}, own=code)
    with pytest.raises(InputError, match="drawn at random needs a fixed seed"):
        call().runs()


def test_neighbors_of_one_name_are_kept_apart(folder):
    for value, home in enumerate(("lib", "second")):
        write({f"{home}/near_helper.py": f"VALUE = {value}"})
        write({f"{home}/of_{home}.py": READERS["near"][1]})
    configure(e=MEASURED | {"record": ["lib/of_lib.py", "second/of_second.py"], "runs": 2})
    rows = call().runs()["e"]
    assert (rows.of_lib.tolist(), rows.of_second.tolist()) == ([0, 0], [1, 1])


SLOW = """
import time
def objectives(x):
    with open("calls.log", "a") as log: log.write("1")
    time.sleep(0.0012)
    return x.sum(), 1
def mutate(x): x[0] = len({1 - x[0]}) * (1 - x[0])
"""
SEARCH = """
def search(run):
    x = run.sample()
    run.evaluate(x)
    while run.goes_on([x]):
        run.mutate(x)
        run.evaluate(x)
"""


@pytest.mark.slow
def test_checks_spare_a_slow_problem(study):
    (study.folder / "own.py").write_text(SLOW)
    (study.folder / "walk.py").write_text(SEARCH)
    grid = {"problem": "own.py", "n": 8, "mu": [4, 6], "budget": 20, "runs": 2}
    study.configure(
        tiny=grid | {"algorithm": ["nsga2", "spea2", "walk.py"], "mutation": ["own.py", "one-bit"]},
        other=grid | {"algorithm": "gsemo", "record": "solutions"},
    )
    log = study.folder / "calls.log"

    def calls(action):
        log.write_text("")
        action()
        return len(log.read_text())

    targets = [f"results/{name}/runs.parquet" for name in ("tiny", "other")]
    assert 0 < calls(lambda: study.command("plan")) <= 10
    study.run(*targets)
    assert 0 < calls(lambda: study.run(*targets)) <= 10
