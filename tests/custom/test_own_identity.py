"""A cell's key covers a user's code, and nothing that differs between processes."""

import ast
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from storing import state_of

from spea2plus.config.loading import Config
from spea2plus.runs.keys import key_of
from spea2plus.support import digests

CELL = {"problem": "omm", "n": 4, "algorithm": "gsemo", "record": "lib/mine.py"}
HEAD = "import functools, os, sys, pathlib, moocore, numpy as np\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "study/lib").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return tmp_path / "study"


def write(code, **settings):
    Path("lib/mine.py").write_text(HEAD + dedent(code))
    Path("config.yaml").write_text(f"experiments: { ({'e': CELL | settings}) }")


def planned():
    """The config's one cell."""
    (cell,) = Config(Path("config.yaml")).experiments["e"].cells.values()
    return cell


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
def test_a_default_that_is_read_from_a_file_counts(here, arguments):
    declared = arguments.format("int(open('weight.txt').read())")
    Path("own.py").write_text(f"def objectives({declared}):\n    return weight * x[0], x[1]")
    Path("config.yaml").write_text("experiments: {e: {problem: own.py, n: 4, algorithm: gsemo}}")
    keys = set()
    for weight in "12":
        Path("weight.txt").write_text(weight)
        keys.add(state_of(planned()))
    assert len(keys) == 2
