"""Seeds are for ever. `make verified` relies on these tests, so they must reach every part."""

import subprocess
import sys
from importlib.metadata import version

import frozen
import numpy as np
import pytest

from spea2plus.algorithms import ALGORITHMS
from spea2plus.problems import PROBLEMS
from spea2plus.settings.catalog import SETTINGS

GENERIC_PROCESSOR = {
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_CPU_FEATURES": "",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX",  # It picks its sine by those.
}


def each(kind):
    cases = frozen.cases(kind)
    names = [f"{line}-{case['settings']['algorithm']}" for line, case in enumerate(cases, 1)]
    return pytest.mark.parametrize("case", cases, ids=names)


@each("run")
def test_run(case):
    assert frozen.of_run(case["settings"]) == case["digest"]


@each("spaces")
def test_run_off_bits(case):
    assert frozen.of_run(case["settings"]) == case["digest"]


@pytest.mark.slow
def test_a_generic_processor_gives_the_same_runs_off_bits():
    found = frozen.apart("spaces", "--print", **GENERIC_PROCESSOR)
    assert found == [case["digest"] for case in frozen.cases("spaces")]


@pytest.mark.slow
def test_a_generic_processor_gives_the_same_reference_sets():
    code = """
import hashlib
from spea2plus.problems import dtlz, wfg, zdt
for family in (zdt, dtlz, wfg):
    for name in family.KERNELS:
        print(name, hashlib.sha256(family.reference_set(name, 3).tobytes()).hexdigest())
"""
    own, generic = (
        subprocess.check_output([sys.executable, "-c", code], env=environment)
        for environment in (None, frozen.PLAIN_NUMPY | GENERIC_PROCESSOR)
    )
    assert own.splitlines() == generic.splitlines()


@each("select")
def test_select(case):
    assert frozen.of_select(case["settings"]) == case["digest"]


@pytest.mark.skipif(
    (version("pymoo"), version("numpy")) != ("0.6.2", "2.4.6"),
    reason="runs on pymoo belong to its version and numpy's",
)
def test_runs_on_pymoo():
    assert frozen.apart("pymoo", "--print") == [case["digest"] for case in frozen.cases("pymoo")]


def test_every_part_is_frozen():
    on_bits = [case["settings"] for case in frozen.cases("run") + frozen.cases("pymoo")]
    cells = on_bits + [case["settings"] for case in frozen.cases("spaces")]
    pairs = {(cell["problem"], cell["algorithm"]) for cell in cells}
    assert {problem for problem, _ in pairs} >= PROBLEMS.keys()
    assert {algorithm for _, algorithm in pairs} >= ALGORITHMS.keys()
    for name, setting in SETTINGS.items():
        values = {str(value) for cell in cells for value in np.atleast_1d(cell.get(name, []))}
        assert {setting.default, *values} >= set(getattr(setting.kind, "names", ()))
        assert values or name == "label"
    for algorithm in ALGORITHMS:
        own = [cell for cell in on_bits if cell["algorithm"] == algorithm]
        assert {cell.get("m", 2) for cell in own} >= {2, 3, 4, 5, 6}
        assert {(cell["n"] - 1) // 64 for cell in own} >= {0, 1, 2}
