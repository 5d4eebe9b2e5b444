"""The Parquet format of runs, and what each file records of its origin."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from itertools import count
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from spea2plus import __version__
from spea2plus.measures import INDICATORS
from spea2plus.support.errors import InputError
from spea2plus.support.files import replacing

FORMAT = 1
_PREFIX = "spea2plus."
_ROW_GROUP_BYTES = 2**24
_BLOCK_NAME = re.compile(r"(0|[1-9]\d*)-([1-9]\d*)\.parquet")


def write_runs(path: Path, columns: pa.Schema, tables: Iterable[pa.Table], **origin: str) -> None:
    """Write the tables as they come, holding one row group at a time."""
    origin |= {"format": str(FORMAT), "version": __version__}
    columns = columns.with_metadata({_PREFIX + name: value for name, value in origin.items()})
    with (
        replacing(path) as partial,
        pq.ParquetWriter(partial, columns, compression="zstd", write_page_checksum=True) as writer,
    ):
        held = []
        size = 0
        for table in tables:
            held.append(table)
            size += table.get_total_buffer_size() + 2**14  # An estimate of a table's own overhead.
            if size > _ROW_GROUP_BYTES:
                writer.write_table(pa.concat_tables(held))
                held = []
                size = 0
        if held:
            writer.write_table(pa.concat_tables(held))


class DamagedError(InputError):
    """The error for a file of runs whose content is wrong."""

    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"{path} is damaged: {cause}")


def _unreadable(path: Path, error: BaseException) -> InputError:
    cause = getattr(error, "strerror", None) or str(error) or "out of memory"
    return InputError(f"cannot read {path}: {cause}")


def read_runs(path: Path) -> tuple[pa.Table, dict[str, str]]:
    """Return the table in a file of this or an earlier format, and the origin that it records.

    Only what is wrong with the file's bytes is a `DamagedError`, not a failing disk or full memory.
    """
    try:
        content = pa.BufferReader(path.read_bytes())
    except (OSError, MemoryError) as error:
        raise _unreadable(path, error) from None
    try:
        with pq.ParquetFile(content, page_checksum_verification=True, pre_buffer=False) as file:
            table = file.read(use_threads=False)
        origin = {
            name.decode().removeprefix(_PREFIX): value.decode()
            for name, value in (table.schema.metadata or {}).items()
        }
    except (OSError, MemoryError, pa.ArrowException, UnicodeDecodeError) as error:
        # Arrow reports a failed allocation in zstd or thrift like a failed decoding.
        is_memory = isinstance(error, MemoryError) or re.search("alloc|memory", str(error), re.I)
        if is_memory or getattr(error, "errno", None):
            raise _unreadable(path, error) from None
        raise DamagedError(path, error) from None
    if not origin.get("format", "").isdigit():
        raise DamagedError(path, "it records no format version")
    if int(origin["format"]) > FORMAT:
        raise InputError(f"{path} has format {origin['format']}, which needs a newer spea2plus")
    return table, origin


def looks_whole(path: Path) -> bool:
    """Return whether the file ends as Parquet does. Its checksums are verified when it is read."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4, 4))
        return file.read() == b"PAR1"


def version_of(path: Path) -> str:
    """Return the version of spea2plus that wrote the file, or "" if it cannot be read."""
    try:
        metadata = pq.read_schema(path).metadata or {}
        return metadata.get(f"{_PREFIX}version".encode(), b"").decode()
    except (OSError, pa.ArrowException, UnicodeDecodeError):
        return ""  # Reading its runs reports the cause.


def seeds_of(block: Path) -> range:
    """Return the seeds that a block's file name states, or no seeds for any other name."""
    match = _BLOCK_NAME.fullmatch(block.name)
    return range(int(match[1]), int(match[2])) if match else range(0)


def _origin_of(block: Path) -> dict[str, str]:
    """Return the code and the cell that the block's path states."""
    return {"code": block.parents[1].name, "cell": block.parent.name}


def set_aside(block: Path) -> Path:
    """Give a damaged block a name under which it is no longer read, and return that."""
    names = (block.with_name(f"{block.name}.suspect-{number}") for number in count(1))
    return block.rename(next(name for name in names if not name.exists()))


@cache
def _version_of_library(module: str) -> str:
    """Return the version of the package that has the module, or "" if none is installed."""
    with suppress(PackageNotFoundError, ValueError):
        return version(module)
    return ", ".join(map(version, packages_distributions().get(module, ())))


def moocore_origin(columns: pa.Schema) -> dict[str, str]:
    """Return moocore's version as metadata, if it has computed some of the columns.

    Their last digits depend on that version.
    """
    has_scores = {"hypervolume", *INDICATORS}.intersection(columns.names)
    return {"moocore": version("moocore")} if has_scores else {}


def write_block(path: Path, table: pa.Table, libraries: Iterable[str] = ()) -> None:
    """Write a block's runs with their origin, and set aside a damaged file in its place.

    `libraries` are the modules that the runs' Python code has imported.
    """
    if path.exists() and not looks_whole(path):
        set_aside(path)
    origin = moocore_origin(table.schema)
    versions = {}
    for name in sorted(libraries):
        if library_version := _version_of_library(name):
            versions[name] = library_version
    if versions:
        origin["libraries"] = json.dumps(versions)
    write_runs(path, table.schema, [table], **_origin_of(path), **origin)


def read_block(path: Path) -> pa.Table:
    """Return a block's runs. Raise `DamagedError` unless they are those that its path states."""
    table, origin = read_runs(path)
    if not _origin_of(path).items() <= origin.items():
        raise DamagedError(path, "it holds the runs of other settings or other code")
    if "seed" not in table.schema.names or table["seed"].to_pylist() != list(seeds_of(path)):
        raise DamagedError(path, "it holds other seeds than its name says")
    return table


def has_runs(folder: Path) -> bool:
    return any(folder.glob("*.parquet"))
