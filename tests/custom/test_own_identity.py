"""A cell's key covers all that a user's code reads, and nothing that differs between processes."""

import ast
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from spea2plus import InputError
from spea2plus.config.loading import Config
from spea2plus.runs.keys import key_of
from spea2plus.runs.simulation import Simulation
from spea2plus.store.blocks import Block, describe_cell, load_block
from spea2plus.support import digests

CELL = {"problem": "omm", "n": 4, "algorithm": "gsemo", "record": "lib/mine.py"}
HEAD = "import functools, os, sys, pathlib, moocore, numpy as np\n"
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
# Each measure is 1, and 2 once that file has been edited.
READERS = {
    "literal": (DATA, "def measure(F): return np.loadtxt('one.txt').sum()"),
    "parameter": (DATA, "def measure(F, name): return np.loadtxt(name).sum()"),
    "computed name": (DATA, "def measure(F): return float(open('.'.join(['one', 'txt'])).read())"),
    "opened to write too": (
        DATA,
        "def measure(F): return float(open('.'.join(['one', 'txt']), 'r+').read())",
    ),
    "read in C": (
        DATA,
        "def measure(F, m): return moocore.read_datasets(f'one.tx{chr(116)}')[0, 0]",
    ),
    "only sometimes": (DATA, "def measure(F): return np.loadtxt('one.txt') if len(F) == 5 else 0"),
    "beside the file": (
        DATA,
        "FILE = pathlib.Path(__file__).parents[1] / 'one.txt'\n"
        "def measure(F): return float(FILE.read_text())",
    ),
    "name in a class": (
        DATA,
        "class C: FILE = 'one.txt'\ndef measure(F): return np.loadtxt(C.FILE).sum()",
    ),
    "data in a class": (
        DATA,
        "class C: DATA = np.loadtxt('one' + str() + '.txt')\ndef measure(F): return C.DATA.sum()",
    ),
    "data on the function": (
        DATA,
        "def measure(F): return measure.data.sum()\nmeasure.data = np.loadtxt('one.txt')",
    ),
    "remembering helper": (
        DATA,
        f"{FROM_ABOVE}from far_helper import read\ndef measure(F): return read('one')",
    ),
    "class of a helper": (
        ABOVE,
        f"{FROM_ABOVE}from far_helper import Constants\ndef measure(F): return Constants.VALUE",
    ),
    "late import from above": (
        ABOVE,
        f"{FROM_ABOVE}def measure(F):\n import far_helper\n return far_helper.VALUE",
    ),
    "late neighbor": (BESIDE, "def measure(F):\n from near_helper import VALUE\n return VALUE"),
    "late neighbor, sometimes": (
        BESIDE,
        "def measure(F):\n if len(F) < 5: return 0\n import near_helper as h\n return h.VALUE",
    ),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    files = {DATA: "1", "other.txt": "1", ABOVE: HELPER, BESIDE: HELPER}
    for name, text in files.items():
        (path := (tmp_path / "study" / name).resolve()).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return tmp_path / "study"


def write(code, **settings):
    Path("lib/mine.py").write_text(HEAD + dedent(code))
    if "F, name" in code:
        settings["parameters"] = {"name": DATA}
    Path("config.yaml").write_text(f"experiments: { ({'e': CELL | settings}) }")


def planned():
    """The config's one cell, as a new process would find it."""
    sys.modules.pop("far_helper", None)
    sys.path_importer_cache.clear()
    (cell,) = Config(Path("config.yaml")).experiments["e"].cells.values()
    return cell


def measured(cell):
    return Simulation(cell, range(1)).table()["mine"][0].as_py()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("file", "code"), READERS.values(), ids=READERS)
def test_an_edit_to_what_a_measure_reads_changes_its_key(folder, monkeypatch, file, code):
    write(code)
    first = Block(planned(), range(1))
    assert measured(first.cell) == 1
    describe_cell(first.cell)
    assert key_of(load_block(first.path).cell) == key_of(first.cell)  # A job, after other blocks.
    Path("other.txt").write_text("2")
    monkeypatch.chdir(folder.rename(folder.with_name("moved")))
    assert key_of(planned()) == key_of(first.cell)
    Path(file).write_text(Path(file).read_text().replace("1", "2"))
    assert key_of(planned()) != key_of(first.cell)
    assert measured(planned()) == 2


def test_the_defaults_of_a_named_tuple_count(folder):
    code = """
        import collections
        Weights = collections.namedtuple("Weights", "a", defaults=[float(np.loadtxt("one.txt"))])
        def objectives(x): return Weights().a * x.sum(), 1
    """
    write(code, problem="lib/mine.py", record="solutions")
    before = key_of(planned())
    Path(DATA).write_text("2")
    assert key_of(planned()) != before


def test_the_environment_counts_if_it_is_read(folder, monkeypatch):
    write("def measure(F): return float(os.environ['MY_OFFSET'])")
    keys = []
    for offset, other in ("11", "12", "22"):
        monkeypatch.setenv("MY_OFFSET", offset)
        monkeypatch.setenv("MY_OTHER", other)
        keys.append(key_of(planned()))
    assert keys[0] == keys[1] != keys[2]


def test_a_measure_that_writes_is_not_tried_and_what_it_reads_gets_a_warning(folder):
    write("def measure(F):\n print(1, file=open('log.txt', 'a'))\n return np.loadtxt('one.txt')")
    cell = planned()
    assert not Path("log.txt").exists()
    with pytest.warns(UserWarning, match=r"reads one\.txt, .* read it in `prepare`"):
        measured(cell)
    assert key_of(planned()) == key_of(cell)


def test_runs_are_not_stored_if_a_file_changed_under_them(folder):
    write(READERS["literal"][1])
    block = Block(planned(), range(1))
    assert not block.path.exists()
    Path(DATA).write_text("2")
    with pytest.raises(InputError, match="changed during the runs; call Snakemake again"):
        block.write(Simulation(block.cell, block.seeds).table())
    assert not block.path.exists()


def test_neighbors_of_one_name_are_kept_apart(folder):
    for value, home in enumerate(("lib", "second")):
        Path(home).mkdir(exist_ok=True)
        Path(home, "near_helper.py").write_text(f"VALUE = {value}")
        Path(home, f"of_{home}.py").write_text(READERS["late neighbor"][1])
    write("", record=["lib/of_lib.py", "second/of_second.py"])
    rows = Simulation(planned(), range(2)).table()
    assert (rows["of_lib"].to_pylist(), rows["of_second"].to_pylist()) == ([0, 0], [1, 1])


@pytest.mark.slow
@pytest.mark.workflow
def test_a_key_has_no_generators_state_and_no_file_of_a_library(folder):
    code = """
        from random import randint
        from numpy.random import choice
        from scipy.stats import norm
        def mutate(x): x[randint(0, 3)] = choice(2)
        def measure(F):
            import matplotlib.pyplot
            return norm.cdf(F.sum())
    """
    write(code, mutation="lib/mine.py")
    script = (
        "import pathlib, spea2plus.config.loading as c, spea2plus.runs.keys as k\n"
        "cells = c.Config(pathlib.Path('config.yaml')).experiments['e'].cells\n"
        "print(*map(k.key_of, cells.values()))"
    )
    there = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert there.strip() == key_of(planned()) == key_of(planned())


EVERY_KIND_OF_SYNTAX = """
import a.b as c
from . import d
from e import f
g: int = 0
(h): int
class I(J, k=0):
    async def l(self, m, /, *n, o, p=None, **q) -> None:
        async with r as s: del t[0:1, ...]
        return [u for u in v if not u], {**w}, f"{x!r:>{y}} z{0}", lambda: (yield), b"", u""
match a:
    case False | None | [0, *b] | {"c": d, **e} | F(g=1): pass
try: assert 0 < a <= -1.0, ""
except* B: raise
finally: global z
"""


def test_the_meaning_of_a_file_is_the_same_in_every_python(here):
    """The digest is that of Python 3.11. Python 3.15 gives imports a field that is 0 here."""
    Path("all.py").write_text(EVERY_KIND_OF_SYNTAX)
    assert digests.meaning_digest(Path("all.py")) == "7defe18c937ef5d64d5e"
    plain, later, lazy = (ast.parse("import a") for _ in range(3))
    for tree, is_lazy in ((later, 0), (lazy, 1)):
        tree.body[0]._fields, tree.body[0].is_lazy = ("names", "is_lazy"), is_lazy
    assert digests._meaning(plain) == digests._meaning(later) != digests._meaning(lazy)


@pytest.mark.parametrize("arguments", ["x, weight={}", "x, *, weight={}"])
def test_a_default_that_is_read_from_a_file_is_in_the_key(here, arguments):
    declared = arguments.format("int(open('weight.txt').read())")
    Path("own.py").write_text(f"def objectives({declared}):\n    return weight * x[0], x[1]")
    Path("config.yaml").write_text("experiments: {e: {problem: own.py, n: 4, algorithm: gsemo}}")
    keys = set()
    for weight in "12":
        Path("weight.txt").write_text(weight)
        keys.add(key_of(planned()))
    assert len(keys) == 2
