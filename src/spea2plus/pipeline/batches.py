"""Batches: the blocks that one `simulate` job computes.

The job's input lists the blocks, and its output is only a mark. Snakemake deletes the outputs of a
failed job and of one that it reruns, and that must never happen to a block.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from spea2plus import __version__
from spea2plus.support.errors import InputError
from spea2plus.support.files import write_text

FOLDER = Path(".work", "simulated")  # In results/.


def batch_file(results: Path, name: str) -> Path:
    """Return the path of the file that describes the batch.

    Each has a folder of its own, since Snakemake lists a folder once and misses what comes later.
    """
    return results / FOLDER / name / "blocks.json"


def end_mark(batch_file: Path) -> Path:
    """Return the path of the file that says that the batch has been done.

    It holds whatever has become of the blocks since. Snakemake starts a finished job again after a
    new installation, when some of them may have been pruned.
    """
    return batch_file.with_suffix(".ended")


def stamp(path: Path) -> list[int] | None:
    """Return the file's size and time of modification, or None if it does not exist."""
    with suppress(FileNotFoundError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return None


@dataclass(frozen=True)
class Batch:
    """The blocks of one `simulate` job, its resources, and what it needs to compute them."""

    blocks: dict[str, list[int] | None]  # By path, the stamp of a file that is to be replaced.
    threads: int
    minutes: int
    megabytes: int
    import_path: list[str]  # A Snakefile may have extended it for the user's code.
    version: str = __version__
    checks: list[str] = field(default_factory=list)  # Blocks that stay if they pass a check.
    # The blocks whose runs call Python, each with the name of its instance and its cell in words.
    in_python: dict[str, tuple[str, str]] = field(default_factory=dict)
    one_core: list[str] = field(default_factory=list)  # Blocks that cannot run beside others.
    variables: dict[str, str] = field(default_factory=dict)  # Digests of the call's environment.
    is_one_of_many: bool = False  # Whether other jobs may run meanwhile, as on a cluster.

    def instance_of(self, block: Path) -> str:
        """Return the name of the block's instance, or "" if its runs are compiled."""
        return self.in_python.get(block.as_posix(), ("", ""))[0]

    def unfinished(self) -> list[Path]:
        """Return the blocks that are left to compute. An earlier attempt may have stored some."""
        return [Path(name) for name, old in self.blocks.items() if stamp(Path(name)) in (None, old)]

    def save(self, path: Path) -> None:
        end_mark(path).unlink(missing_ok=True)
        write_text(path, json.dumps(asdict(self), indent=1))


def load_batch(path: Path) -> Batch:
    try:
        return Batch(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        raise InputError(f"no experiment has asked for the batch {path}") from None
