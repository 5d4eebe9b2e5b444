"""Names as people write them: `NSGA-II`, `SPEA2+`, `OneTrapZeroTrap`, `μ`."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from spea2plus.custom.problem import CustomProblem
from spea2plus.custom.source import Source, from_object, load_file, unimported
from spea2plus.custom.survival import CustomAlgorithm
from spea2plus.errors import InputError, unknown
from spea2plus.problems import PROBLEMS
from spea2plus.problems.base import Benchmark
from spea2plus.survival import ALGORITHMS
from spea2plus.survival.base import Algorithm

AnyProblem = Benchmark | CustomProblem
AnyAlgorithm = Algorithm | CustomAlgorithm


def fold(written: object) -> str:
    text = unicodedata.normalize("NFKC", str(written)).casefold()
    return re.sub(r"[\s_\-‐–^]", "", text).replace("+", "plus")


def canonical(
    kind: str, written: object, names: Iterable[str], aliases: Mapping[str, str] | None = None
) -> str:
    known = {fold(alias): name for alias, name in (aliases or {}).items()}
    known |= {fold(name): name for name in names}
    if fold(written) not in known:
        raise unknown(kind, written, names)
    return known[fold(written)]


def built_in(kind: str, written: str, registry: Mapping[str, Any]) -> Any:
    aliases = {alias: e.name for e in registry.values() for alias in (e.title, *e.aliases)}
    return registry[canonical(kind, written, registry, aliases)]


def _own_code(written: Any, role: str, folder: Path | None) -> Source | None:
    """The user's code that `written` means, or None if it is a built-in's name.

    `folder` is that of a config. Without one, the code sees the modules that Python has imported.
    """
    if not isinstance(written, str | os.PathLike):
        return from_object(written, role)
    name = Path(os.fspath(written).strip())
    if name.suffix.lower() != ".py":
        return None
    for path in ((folder or Path()) / name, name):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name too long)
            with unimported(path.resolve().parent) if folder else nullcontext():
                return load_file(name.as_posix(), path.resolve())
    raise InputError(f"there is no file {(folder or Path()) / name}")


def find_problem(written: Any, folder: Path | None = None) -> AnyProblem:
    source = _own_code(written, "objectives", folder)
    return CustomProblem(source) if source else built_in("problem", written, PROBLEMS)


def find_algorithm(written: Any, folder: Path | None = None) -> AnyAlgorithm:
    source = _own_code(written, "survivors", folder)
    return CustomAlgorithm(source) if source else built_in("algorithm", written, ALGORITHMS)
