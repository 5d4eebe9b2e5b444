"""The store, its format, and what clusters are asked for."""

import errno
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from storing import as_in_a_job
from studies import REPOSITORY, TINY

from spea2plus import InputError, run
from spea2plus.pipeline.batches import Batch, end_mark
from spea2plus.runs.running import make_design, run_design
from spea2plus.store import costs
from spea2plus.store.blocks import Block, Store, contents_of, describe_cell
from spea2plus.store.collect import collect
from spea2plus.store.locations import cell_folder
from spea2plus.store.parquet import read_runs

FIXTURE = REPOSITORY / "tests/data/format-1.parquet"


def make_cell(**settings):
    (cell,) = make_design(TINY | {"algorithm": "spea2", "mu": 3} | settings).cells.values()
    return cell


def test_format_1_opens_whole():
    table, origin = read_runs(FIXTURE)
    assert (origin["format"], origin["version"], len(origin["code"])) == ("1", "0.1.0", 20)
    rows = table.to_pandas()
    today = run(
        problem=["otzt", FIXTURE.parents[2] / "examples/weighted.py"],
        n=12,
        algorithm="spea2",
        mu=3,
        trace=3,
        runs=1,
    )
    assert rows.dtypes.equals(today.dtypes[rows.columns])
    assert rows.seed.tolist() == [0, 1, 0, 1]
    assert rows.history[0][-1]["evaluations"] == rows.evaluations[0]
    assert rows.hypervolume.notna().tolist() == [False, False, True, True]


def test_newer_format_is_refused(here):
    table = pq.read_table(FIXTURE)
    pq.write_table(table.replace_schema_metadata({"spea2plus.format": "99"}), "new.parquet")
    with pytest.raises(InputError, match="needs a newer spea2plus"):
        read_runs(Path("new.parquet"))


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 15))),
    st.integers(1, 40),
    st.integers(1, 9),
)
def test_any_blocks_give_each_seed_once_and_only_gaps_are_planned(blocks, runs, size):
    stored = [range(start, start + length) for start, length in blocks]
    store = Store(size)
    store._existing = lambda cell: dict.fromkeys(stored, cell_folder(cell))
    pieces = store.cover(make_cell(), range(runs))
    assert [seed for _, seeds in pieces for seed in seeds] == list(range(runs))
    assert all(set(seeds) <= set(block.seeds) for block, seeds in pieces)
    planned = [seed for block in store.missing.values() for seed in block.seeds]
    assert planned == sorted(set(range(runs)).difference(*stored))
    assert all(len(block.seeds) <= size for block in store.missing.values())


def test_block_under_the_wrong_name_is_refused(here):
    block, other = Block(make_cell(), range(6)), Block(make_cell(), range(6, 12))
    block.write(run_design(make_design(TINY | {"algorithm": "spea2", "mu": 3}), 1))
    pd.testing.assert_frame_equal(
        block.read().to_pandas(), run(**TINY | {"algorithm": "spea2", "mu": 3})
    )
    block.path.rename(other.path)
    with pytest.raises(InputError, match=r"6-12\.parquet is damaged"):
        other.read()


@pytest.mark.parametrize("engine", ["compiled", "pymoo"])
@pytest.mark.parametrize("algorithm", ["nsga3", "spea2plus", "sms-emoa"])
def test_a_job_finds_its_cell_without_the_config(here, algorithm, engine):
    block = Block(make_cell(algorithm=algorithm, engine=engine, crossover=0.1), range(2, 5))
    describe_cell(block.cell)
    assert as_in_a_job(block.cell).settings == block.cell.settings


def test_a_job_refuses_code_that_changed_in_the_queue(here):
    Path("own.py").write_text("def objectives(x): return 1, 2")
    block = Block(make_cell(problem="own.py"), range(2))
    describe_cell(block.cell)
    assert as_in_a_job(block.cell).settings == block.cell.settings
    Path("own.py").write_text("def objectives(x): return 1, 3")
    with pytest.raises(InputError, match="code has changed"):
        as_in_a_job(block.cell)


def test_requests_grow_with_the_cell():
    small, long, wide = (
        make_cell(),
        make_cell(budget=10**9),
        make_cell(n=10**5, mu=10**4, budget=10**5),
    )
    assert costs.minutes([(long, 10)]) > 10 * costs.minutes([(small, 10)])
    assert costs.megabytes(wide, 10) > costs.megabytes(small, 10) + 250
    assert costs.is_short(small, costs.block_size(small))
    assert not costs.is_short(long, costs.block_size(long))


def test_estimates_know_which_rules_cost_more_with_many_objectives():
    def seconds(algorithm, mu):
        cell = make_cell(problem="omm", m=6, n=24, algorithm=algorithm, mu=mu)
        return costs.evaluation_seconds(cell)

    assert seconds("spea2plus", 729) == seconds("spea2", 729) > 3 * seconds("nsga2", 729)
    assert seconds("sms-emoa", 70) > 10 * seconds("sms-emoa", 729)


@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (Path, "read_bytes", OSError(errno.EIO, "Input/output error")),
        (pq.ParquetFile, "read", pa.ArrowMemoryError("malloc of size 64 failed")),
        (pq.ParquetFile, "read", OSError("ZSTD decompression failed: Allocation error")),
    ],
)
def test_a_failing_read_is_no_damage(here, monkeypatch, owner, name, error):
    design = make_design(TINY | {"algorithm": "spea2", "mu": 3})
    ((block, _),) = pieces = Store().cover_design(design)
    block.write(run_design(design, 1))

    def fail(*arguments, **keywords):
        raise error

    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(InputError, match=r"cannot read .*(output error|failed)"):
        collect(contents_of(design, pieces), Path("runs.parquet"))
    assert list(block.path.parent.iterdir()) == [block.path]


def test_a_batch_does_a_block_that_is_absent_or_yet_to_be_replaced(here):
    for name in ("old", "replaced", "stored"):
        Path(name).write_text("runs")
    stamp = [4, Path("old").stat().st_mtime_ns]
    batch = Batch({"absent": None, "old": stamp, "replaced": [3, 0], "stored": None}, 1, 1, 1, [])
    assert batch.unfinished() == [Path("absent"), Path("old")]


def test_a_batch_that_is_planned_again_has_not_ended(here):
    end_mark(file := Path("blocks.json")).touch()
    Batch({}, 1, 1, 1, []).save(file)
    assert not end_mark(file).exists()
