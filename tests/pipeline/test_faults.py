"""Crashes, interrupts, races and damaged files."""

import os
import resource
import shutil
import signal
import time

import pandas as pd
import pytest
from studies import TINY

import spea2plus

pytestmark = [pytest.mark.workflow, pytest.mark.slow]
same = pd.testing.assert_frame_equal
TARGET = "results/tiny/runs.parquet"
LONGER = TINY | {"n": 60, "algorithm": "spea2", "budget": 1_000_000, "runs": 20}
ENDLESS = {"problem": "otzt", "n": 500, "algorithm": "spea2", "mu": 5, "budget": 10**15, "runs": 1}


def test_kill_loses_only_unfinished_blocks(study):
    study.configure("block_size: 2", tiny=LONGER)
    finished = {}
    for count in (1, 9):
        process = study.start(TARGET)
        study.wait_for_blocks(count, process)
        process.kill()
        process.communicate()
        finished |= study.blocks()
    assert len(finished) < 20
    same(study.collect(), spea2plus.run(**LONGER))
    assert finished.items() < study.blocks().items()


def test_kill_during_the_analysis(study):
    """Each call is killed when it has got one step further."""
    blocks = {}
    for file in ("runs.parquet", "summary.csv", "success.png"):
        process = study.start()
        while not (study.folder / "results/tiny" / file).exists():
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
        process.communicate()
        blocks = blocks or study.blocks()
    study.run()
    assert study.blocks() == blocks
    assert pd.read_csv(study.folder / "results/tiny/summary.csv").runs.tolist() == [6] * 4
    assert "Nothing to be done" in study.run()


@pytest.mark.parametrize("program", ["snakemake", "spea2plus"])
def test_interrupt_ends_an_endless_run(study, program):
    study.configure(tiny=ENDLESS)
    spea2plus.run(**ENDLESS | {"budget": 9})
    flags = [part for name, value in ENDLESS.items() for part in (f"--{name}", value)]
    process = study.start(
        *(["run", *flags] if program == "spea2plus" else []),
        module=program,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        seen = ""
        while "rule simulate" not in seen and "0 of 1 runs" not in seen:
            assert process.poll() is None, seen
            seen += process.stdout.read(1)
        time.sleep(6)
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        assert "Traceback" not in process.communicate(timeout=30)[0]
    finally:
        process.kill()
    assert process.returncode != 0
    assert not study.blocks()


def test_two_invocations_at_once(study):
    study.configure("block_size: 2", tiny=LONGER)
    processes = [study.start(TARGET) for _ in range(2)]
    outputs = [process.communicate(timeout=300)[0] for process in processes]
    assert [process.returncode for process in processes] == [0, 0], outputs
    assert sum("runs to do" in output for output in outputs) == 1
    same(study.runs(), spea2plus.run(**LONGER))


def test_damaged_files_are_named_and_computed_again(study, finished):
    expected = study.runs()
    cut, foreign, flipped, intact = study.blocks()
    cut.write_bytes(cut.read_bytes()[:-100])
    shutil.copy(intact, foreign)
    data = bytearray(flipped.read_bytes())
    data[35] ^= 1
    flipped.write_bytes(data)
    output = study.run(TARGET, succeeds=False)
    assert all(str(path.relative_to(study.folder)) in output for path in (cut, foreign, flipped))
    assert "Traceback" not in output
    assert not (study.folder / TARGET).exists()
    same(study.collect(), expected)
    assert len(study.written("store/*/*/*.suspect-1")) == 3


def test_full_disk_is_named_and_loses_nothing(study):
    def no_room():  # For a block of 20,000 runs, but enough for Snakemake's own files.
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    many = TINY | {"algorithm": "spea2plus", "mu": 3, "runs": 20_000}
    study.configure("block_size: 20000", tiny=many)
    expected = spea2plus.run(**many)
    assert "cannot write results/store/" in study.run(TARGET, succeeds=False, preexec_fn=no_room)
    assert not study.blocks()
    assert not list(study.folder.rglob("*.partial"))
    same(study.collect(), expected)


def test_editing_a_kernel_that_another_file_calls(study):
    package = study.use_copy()
    study.configure(tiny=TINY | {"algorithm": "spea2plus"})
    assert study.collect().success.all()
    bits = package / "jit/bits.py"
    bits.write_text(bits.read_text().replace("    ones = 0\n", "    ones = 1\n"))
    assert not study.collect().success.any()


def test_same_data_on_a_plain_processor_and_without_a_cache(study):
    grid = TINY | {"problem": "lotz", "m": [2, 4], "mu": 50, "crossover": 0.5, "budget": 1500}
    grid |= {"algorithm": ["nsga2", "nsga3", "sms-emoa", "spea2", "spea2plus", "gsemo"]}
    grid |= {"mutation": ["standard", "heavy-tailed"], "normalization": ["range", "hyperplane"]}
    study.configure(tiny=grid)
    study.environment |= {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": os.devnull}
    same(study.collect(), spea2plus.run(**grid))
