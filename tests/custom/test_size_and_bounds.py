"""What a problem's file says of its search space."""

import warnings

import pytest
from storing import Call, configure, write

from spea2plus import InputError, run

SIZED = """
import numpy as np
def prepare(instance): return np.loadtxt(instance)
def size(data, extra): return len(data) + extra
def bounds(n): return np.zeros(n), np.ones(n)
def objectives(x, n): return len(x), n
"""
GRID = {"problem": "own.py", "space": "reals", "algorithm": "nsga2", "mu": "2*n", "budget": "10*n"}
GRID |= {"parameters": {"instance": ["a.txt", "b.txt"], "extra": 1}, "runs": 1, "compile": "never"}


@pytest.mark.workflow
def test_size_gives_each_instance_its_n(here):
    write({"own.py": SIZED, "a.txt": "1 2", "b.txt": "1 2 3 4"})
    configure(e=GRID)
    for table in (run(**GRID), Call().runs()["e"]):
        assert table[["n", "mu", "budget", "hypervolume", "extra"]].to_numpy().tolist() == [
            [3, 6, 30, 9, 1],
            [5, 10, 50, 25, 1],
        ]
    assert Call().missing == set()


def test_a_helper_named_size_is_left_alone_where_n_is_set(here):
    write({"own.py": "def size(x): return len(x)\ndef objectives(x): return size(x), 1"})
    assert run(problem="own.py", n=3, algorithm="gsemo", budget=5, runs=1).hypervolume[0] == 3


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def size(): return 2.5", "line 2: `size` must return a whole number from 1"),
        ("def size(): return 0", "`size` must return a whole number from 1"),
        ("def size(n): return n", "`size` can be given m, k, data .* not `n`"),
        ("def size(data): return 3\ndef prepare(n): return n", "`prepare` cannot ask for n"),
        ("", r"n: is required, unless the problem defines `size\(\)`"),
    ],
)
def test_a_wrong_size_is_refused(here, code, message):
    write({"own.py": f"def objectives(x): return 1, 1\n{code}"})
    with pytest.raises(InputError, match=message):
        run(problem="own.py", algorithm="gsemo", budget=5)


def with_bounds(answer):
    write({"own.py": f"def objectives(x): return x\ndef bounds(): return {answer}"})
    given = {"space": "reals", "n": 2, "algorithm": "gsemo", "budget": 5, "compile": "never"}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run(problem="own.py", **given, runs=1)
    return [str(warning.message) for warning in caught if "`bounds`" in str(warning.message)]


def test_a_pair_for_each_of_two_variables_gets_both_readings(here):
    (warning,) = with_bounds("[(-5, 5), (-5, 5)]")
    assert "x[0] from -5 to -5, and x[1] from 5 to 5" in warning
    assert "x[0] from -5 to 5 and x[1] from -5 to 5" in warning
    assert warning.endswith("return [-5, -5], [5, 5]")
    assert with_bounds("[(0, 1), (2, 3)]")
    assert with_bounds("[[0, 1], [0, 2]]")
    with pytest.raises(InputError, match=r"crossed.*return \[0, 0\], \[10, 5\]"):
        with_bounds("[(0, 10), (0, 5)]")


@pytest.mark.parametrize("answer", ["[-5, -5], [5, 5]", "[0, 1], [2, 3]", "[(0, 0), (1, 1)]"])
def test_lower_and_upper_bounds_get_no_warning(here, answer):
    assert not with_bounds(answer)
