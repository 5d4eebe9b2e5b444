"""Computing one block of a batch and storing it, in the job's own process or in a worker."""

import gc
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path

import pyarrow as pa

from spea2plus.custom.identity.importing import forget_own_modules
from spea2plus.custom.identity.reads import Reads
from spea2plus.custom.identity.watching import observing
from spea2plus.pipeline.batches import Batch, load_batch
from spea2plus.pipeline.progress_reports import Reporter
from spea2plus.runs.calls import OWN_CODE_LOCK
from spea2plus.runs.describing import in_words
from spea2plus.runs.repeating import OwnCodeCheck
from spea2plus.runs.simulation import Simulation
from spea2plus.runs.tasks import Meter, NeedsOneCoreError, shared_files_cause
from spea2plus.runs.trying import files_read_back, reads_of
from spea2plus.settings.cells import Cell
from spea2plus.settings.names import Finder
from spea2plus.store.agreement import Agreement
from spea2plus.store.blocks import Block, load_cell
from spea2plus.store.legacy import checking
from spea2plus.store.manifests import Manifest, changed_files, name_of
from spea2plus.store.parquet import DamagedError, seeds_of, set_aside
from spea2plus.support import limits
from spea2plus.support.errors import InputError
from spea2plus.support.garbage import flush_open_files


class _Instance:
    """The user's code, loaded for the cells that give it the same values.

    So whatever it reads once and remembers is known to have been read for all of them.
    """

    def __init__(self, name: str, check: OwnCodeCheck) -> None:
        self.name = name
        self._finder = Finder(Path())
        self._check = check
        self.reads = Reads(notes_contents=True) if name else None  # Compiled runs read nothing.
        self._cells: dict[Path, tuple[Cell, Agreement | None] | InputError] = {}
        self.edited: InputError | None = None  # Set once a file that the code reads has changed.

    def _load(self, folder: Path) -> tuple[Cell, Agreement | None]:
        with observing(self.reads) if self.reads else nullcontext():
            cell, expected = load_cell(folder, self._finder)
            if expected is None:
                return cell, None
            reads_of(cell)
            if self.reads:
                self._check([cell])
            return cell, Agreement(cell, expected, folder)

    def cell_in(self, folder: Path) -> tuple[Cell, Agreement | None]:
        """Return the folder's cell and its agreement with the plan, loading them only once."""
        if folder not in self._cells:
            try:
                self._cells[folder] = self._load(folder)
            except InputError as error:
                self._cells[folder] = error
        loaded = self.edited or self._cells[folder]
        if isinstance(loaded, InputError):
            raise loaded
        return loaded


class _ProcessState:
    """The state that one process keeps between the blocks that it does for a job."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._check = OwnCodeCheck()
        self._instance: _Instance | None = None

    def instance_of(self, block: Path) -> _Instance:
        """Return the block's instance, after unloading the previous one if that differs."""
        name = self.batch.instance_of(block)
        if self._instance and self._instance.name != name:
            flush_open_files()
            self._instance = None
            forget_own_modules()
            gc.collect()
        self._instance = self._instance or _Instance(name, self._check)
        return self._instance


@lru_cache(maxsize=1)
def _process_state(batch_file: Path, job: str) -> _ProcessState:
    """Return this process's state for one attempt at a batch. `job` only keys the cache."""
    return _ProcessState(load_batch(batch_file))


class _BlockWork:
    """The work on one block."""

    def __init__(self, state: _ProcessState, path: Path, meter: Meter) -> None:
        self._batch = state.batch
        self._meter = meter
        with OWN_CODE_LOCK:
            self._instance = state.instance_of(path)
            with self._alone_after_an_error():
                cell, self._agreement = self._instance.cell_in(path.parent)
        self.block = Block(cell, seeds_of(path), folder=path.parent)

    @contextmanager
    def _alone_after_an_error(self) -> Iterator[None]:
        """Turn an error into a request to run alone, if another worker may have caused it.

        That can happen through a file that both use.
        """
        try:
            yield
        except InputError:
            reads = self._instance.reads
            if self._meter.is_alone or not reads or self._instance.edited:
                raise
            if shared := files_read_back(reads):
                raise NeedsOneCoreError(shared_files_cause(shared)) from None
            raise

    def _simulate(self, seeds: range, *, counts: bool = True) -> pa.Table:
        reads = self._instance.reads
        simulation = Simulation(self.block.cell, seeds)
        with observing(reads, closely=True) if reads else nullcontext():
            return self._meter.compute(simulation, counts=counts)

    def _refuse_shared_files(self) -> None:
        """Raise if the code uses scratch files while other processes may be using them too."""
        reads = self._instance.reads
        if not reads or not self._agreement:
            return
        remade = [path for path in reads.files if name_of(path) in self._agreement.expected.made]
        if shared := reads.scratch_files(remade=remade):
            cause = shared_files_cause(shared)
            if self._batch.is_one_of_many:
                raise InputError(f"{in_words(self.block.cell)} cannot run on a cluster: {cause}")
            if not self._meter.is_alone:
                raise NeedsOneCoreError(cause)

    def _manifest(self) -> Manifest:
        assert self._agreement
        reads = self._instance.reads
        observed = [reads, *reads_of(self.block.cell)] if reads else reads_of(self.block.cell)
        return self._agreement.manifest(observed, self._batch.variables)

    def _claim_own_output(self, changed: set[str]) -> None:
        """Do one more run, and take the files that change again for the code's own output.

        Such a file is written by the code, and not by its user.
        """
        if reads := self._instance.reads:
            paths = [Path(name).absolute() for name in changed]
            for path in paths:
                reads.note_needed(path)
            reads.changed_files()
            seed = limits.SEED - self.block.seeds.start
            with suppress(InputError):
                self._simulate(range(seed, seed + 1), counts=False)
            reads.claim_changes()

    def compute(self, seeds: range, *, counts: bool = True) -> tuple[pa.Table, Manifest | None]:
        """Return the runs for these seeds and, for a user's code, their manifest.

        Raise `InputError` if a file that the code reads has changed meanwhile.
        """
        with self._alone_after_an_error():
            table = self._simulate(seeds, counts=counts)
        if self._agreement is None:
            return table, None
        manifest = self._manifest()
        changed = changed_files([manifest])
        if changed:
            self._claim_own_output(changed)
            manifest = self._manifest()
            changed = changed_files([manifest])
        self._refuse_shared_files()
        if changed:
            cause = f"{min(changed)}, which your code reads, has changed during the runs"
            error = InputError(f"{cause}; call Snakemake again")
            self._instance.edited = error if self._instance.reads else None
            raise error
        return table, manifest

    def passes_check(self) -> bool:
        """Return whether the stored block's runs come out again, and set it aside if not.

        Depending on the doubt, all of its runs are repeated or only some.
        """
        cell, path = self.block.cell, self.block.path
        with suppress(DamagedError):
            if not checking.needs_check(cell, path):
                return True
            table, manifest = self.compute(checking.seeds_to_repeat(cell, path), counts=False)
            if checking.comes_out_again(path, table):
                checking.note_passed(path, manifest)
                return True
        with (
            OWN_CODE_LOCK
        ):  # Warnings are off for all threads while one of them tries a user's code.
            warnings.warn(
                f"the stored runs of the cell {cell.describe()} do not come out again, so they are "
                f"computed again; the old ones stay in {set_aside(path)}",
                stacklevel=1,
            )
        return False


def store_block(batch_file: Path, job: str, path: Path, meter: Meter) -> None:
    """Compute a block and store it, unless it is already stored and passes its check.

    `job` tells one attempt at the batch from another.
    """
    with OWN_CODE_LOCK:
        state = _process_state(batch_file, job)
    work = _BlockWork(state, path, meter)
    report = Reporter(batch_file)
    block = work.block
    if path.as_posix() in state.batch.checks and path.exists() and work.passes_check():
        report(path, len(block.seeds), 0)
        return
    table, manifest = work.compute(block.seeds)
    seconds = meter.seconds
    started = time.perf_counter()
    block.write(table, manifest)
    report(path, len(block.seeds), seconds + time.perf_counter() - started)
    note = f"{block.cell.describe()}, seeds {block.seeds}\nsimulated in {seconds:.3f} s\n"
    path.with_suffix(".log").write_text(note, encoding="utf-8")
