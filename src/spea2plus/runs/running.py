"""The public function `run`, which does many runs of one or more cells without the workflow."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import ceil
from typing import Any

import pandas as pd
import pyarrow as pa
from tqdm import tqdm

from spea2plus.custom.compiling.randomness import rewound
from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting
from spea2plus.runs import rows
from spea2plus.runs.dispatch import can_have_workers, dispatch
from spea2plus.runs.repeating import OwnCodeCheck
from spea2plus.runs.result_warnings import references_of, result_warnings
from spea2plus.runs.scoring import fronts_in, score_parts, scorer
from spea2plus.runs.sending import Sender
from spea2plus.runs.simulation import Simulation
from spea2plus.runs.table import Runs
from spea2plus.runs.trying import add_own_code_warnings, has_written, runs_python
from spea2plus.settings.catalog import SETTINGS
from spea2plus.settings.cells import Cell
from spea2plus.settings.design import Design, add_grid, finish
from spea2plus.settings.grid import Grid, parse_grid
from spea2plus.support.errors import OUT_OF_MEMORY, InputError
from spea2plus.support.garbage import flush_open_files

_CORES = Setting("cores", Whole(1, 4096), "Cores", "threads, or processes for Python code")
Block = tuple[Cell, range]
_LINE_SECONDS = 30  # The time between two lines of progress where there is no terminal.
# A library's threads that spin while they wait would take the cores of other workers.
_FOR_WORKERS = {"OMP_WAIT_POLICY": "passive"}


def make_design(settings: Mapping[str, Any], *, debug: bool = False) -> Design:
    """Return the design for the keywords of `run`, with the warnings about the user's code."""
    design = Design()
    try:
        add_grid(design, parse_grid({name: v for name, v in settings.items() if v is not None}))
    except InputError as error:
        if debug and error.__cause__:  # The user's own exception, for a post-mortem.
            raise error.__cause__ from None
        raise
    finish(design)
    add_own_code_warnings(design)
    return design


@contextmanager
def _progress(total: int, *, always: bool) -> Iterator[Callable[[int], object]]:
    """Yield a function that shows how many runs are done.

    It draws a bar on a terminal. Elsewhere it writes lines if `always`, and otherwise nothing.
    """
    due = time.monotonic()

    def write_line(done: int) -> None:
        nonlocal due
        if always and done < total and time.monotonic() >= due:
            due = time.monotonic() + _LINE_SECONDS
            print(f"{done:,} of {total:,} runs done", file=sys.stderr, flush=True)

    with tqdm(total=total, unit="run", disable=None, delay=0 if always else 2) as bar:
        if bar.disable:
            yield write_line
        else:
            yield lambda done: bar.update(done - bar.n)


def _compute(blocks: list[Block], cores: int, show: Callable[[int], object]) -> list[pa.Table]:
    """Check the user's Python code, do the runs on `cores`, and return a table for each block."""
    cells = dict.fromkeys(cell for cell, _ in blocks)
    in_python = [cell for cell in cells if runs_python(cell)]
    try:
        OwnCodeCheck()(in_python)
        sender = Sender(has_workers=cores > 1 and len(blocks) > 1 and can_have_workers())
        tasks = [sender.task(*block) for block in blocks]
        dispatch(
            tasks,
            cores,
            lambda: show(sum(task.meter.finished for task in tasks)),
            variables=_FOR_WORKERS,
        )
    finally:
        if any(map(has_written, in_python)):
            flush_open_files()
    return [task.result for task in tasks]


def _shrinking_parts(seeds: range, cores: int) -> Iterator[range]:
    """Split the seeds into ever smaller parts.

    The last parts are small, so that the cores finish together although one starts late.
    """
    least = ceil(len(seeds) / (32 * cores))
    while seeds:
        size = max(ceil(len(seeds) / (2 * cores)), least)
        yield seeds[:size]
        seeds = seeds[size:]


def run_design(
    design: Design, cores: int, *, debug: bool = False, always_show_progress: bool = False
) -> pa.Table:
    """Do all runs of the design, and return their table with its scores."""
    blocks: list[Block] = []
    for name, cell in design.cells.items():
        for seeds in design.seeds[name]:
            parts = [seeds] if cores == 1 or debug else _shrinking_parts(seeds, cores)
            blocks += [(cell, part) for part in parts]
    if debug:  # A debugger follows only its own thread.
        with rewound():
            tables = [Simulation(*block, debug=True).table() for block in blocks]
    else:
        with _progress(sum(design.runs.values()), always=always_show_progress) as show:
            tables = _compute(blocks, cores, show)
    failures = rows.Failures()
    for table in tables:
        failures.add(table)
    if warning := failures.warning():
        warnings.warn(warning, stacklevel=3)
    return _join_blocks(design, [cell for cell, _ in blocks], tables, cores)


def _join_blocks(design: Design, cells: list[Cell], tables: list[pa.Table], cores: int) -> pa.Table:
    """Return one table of the blocks and their scores. `cells` has the cell of each block."""
    scorings = rows.scorings_of(design)
    with scorer(cores) as active_scorer:
        scores = score_parts(
            [scorings.get(cell.name) for cell in cells],
            lambda i: fronts_in(tables[i]["final_front"], cells[i].m),
            active_scorer,
        )
    columns, constants = rows.table_of(design)
    columns = rows.with_score_notes(columns, scores)
    return pa.concat_tables(
        rows.widen(table, columns, constants[cell.name], block_scores)
        for table, cell, block_scores in zip(tables, cells, scores, strict=True)
    )


def run(
    *,
    # By `make generated`, from the declarations.
    problem: Any,
    n: Any = None,
    m: Any = None,
    k: Any = None,
    space: Any = None,
    lower: Any = None,
    upper: Any = None,
    sense: Any = None,
    algorithm: Any,
    mu: Any = None,
    offspring: Any = None,
    start: Any = "uniform",
    parents: Any = None,
    crossover: Any = None,
    recombination: Any = None,
    crossover_eta: Any = 20.0,
    mutation: Any = "standard",
    rate: Any = "1/n",
    step: Any = None,
    mutation_eta: Any = 20.0,
    duplicates: Any = None,
    ties: Any = "random",
    crowding: Any = "classic",
    divisions: Any = None,
    inner_divisions: Any = None,
    normalization: Any = None,
    normalize: Any = None,
    neighbor: Any = None,
    equal: Any = "replace",
    neighborhood: Any = None,
    radius: Any = None,
    decomposition: Any = None,
    ideal: Any = "seen",
    exempt: Any = 0.0,
    archive: Any = "none",
    noise: Any = "none",
    noise_level: Any = None,
    reevaluate: Any = "never",
    engine: Any = "compiled",
    compile: Any = "auto",
    budget: Any = None,
    stop: Any = "front",
    milestones: Any = None,
    parameters: Any = None,
    trace: Any = None,
    record: Any = None,
    label: Any = None,
    runs: Any = 100,
    first_seed: Any = 0,
    # End of it.
    cores: int = 1,
    debug: bool = False,
) -> pd.DataFrame:
    """Run the seeds from `first_seed` on, and return a row for each run.

    The keywords are the settings of a config, and likewise may be lists, whose product is run.
    Where a setting takes your file, it also takes your function. `cores` changes the time only.
    With `debug`, `breakpoint()` and pdb can stop your functions, also compiled ones.

    A row has the settings, `seed`, `success`, `evaluations`, `generations`, `covered` and
    `front_size`. Raises `InputError` for settings or code that cannot be used, and warns
    if most runs of a cell hit the budget.

    >>> run(problem="otzt", n=80, algorithm="spea2plus", mu=10, runs=5).success.all()
    np.True_

    """
    settings = {name: value for name, value in locals().items() if name in SETTINGS}
    cores = _CORES.read(cores)
    try:
        design = make_design(settings, debug=debug)
        for warning in design.warnings:
            warnings.warn(warning, stacklevel=2)
        table = run_design(design, cores, debug=debug).to_pandas()
    except MemoryError:
        raise InputError(OUT_OF_MEMORY) from None
    for warning in result_warnings(Runs(table), references_of(design)):
        warnings.warn(warning, stacklevel=2)
    return table


run.__doc__ = (run.__doc__ or "").rstrip(" ") + "".join(
    f"    {name}: {field.description}\n" for name, field in Grid.model_fields.items()
)
