"""A zip archive that passes figures drawn in one job to the rules that have them as outputs.

That way a single figure stays a target, which a user's rule can replace.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

from spea2plus.support.files import replacing


@contextmanager
def packing(archive: Path) -> Iterator[Path]:
    """Yield a temporary folder, whose files go into the archive at the end."""
    with TemporaryDirectory() as folder:
        yield Path(folder)
        with replacing(archive) as partial, ZipFile(partial, "w") as packed:
            for file in sorted(Path(folder).iterdir()):
                packed.write(file, file.name)


def unpack(archives: Sequence[str], figure: str, outputs: Iterable[Path]) -> bool:
    """Write a figure's files from the first archive, and return whether it had them."""
    try:
        with ZipFile(archives[0]) as packed:
            contents = {path: packed.read(figure + path.suffix) for path in outputs}
    except (IndexError, KeyError, BadZipFile):
        return False
    for path, content in contents.items():
        with replacing(path) as partial:
            partial.write_bytes(content)
    return True
