"""Finding the problem, algorithm or other part that a name, a file or an object stands for."""

import os
from collections import Counter
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any

from spea2plus.custom.binding import OwnCode
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.importing import hiding_modules_from
from spea2plus.custom.identity.source import Source, from_object, is_callable_itself, load_file
from spea2plus.custom.roles.goal import CustomGoal
from spea2plus.custom.roles.measure import CustomMeasure
from spea2plus.custom.roles.noise import CustomNoise
from spea2plus.custom.roles.operators import CustomMutation, CustomRecombination
from spea2plus.custom.roles.problem import CustomProblem
from spea2plus.custom.roles.pymoo_problem import PymooProblem, is_pymoo_problem, source_of_problem
from spea2plus.custom.roles.search import CustomSearch, is_search
from spea2plus.custom.roles.start import CustomStart
from spea2plus.custom.roles.survival import CustomRule
from spea2plus.declaration.setting import Setting
from spea2plus.declaration.spelling import fold
from spea2plus.engine.spaces.settings import STEPS
from spea2plus.settings.catalog import REGISTRIES, built_in
from spea2plus.support.errors import InputError

_CLASS_BY_ROLE = {
    kind.role: kind
    for kind in (
        *(CustomProblem, CustomRule, CustomSearch, CustomMutation, CustomRecombination),
        *(CustomNoise, CustomGoal, CustomMeasure, CustomStart, PymooProblem),
    )
}


def _algorithms_role(code: Any) -> str:
    """Return "search" if the code is a whole algorithm, or "survivors" if it is a survival rule.

    Code that has a function of each name may use one of them as a helper.
    """
    if is_callable_itself(code, "search", "survivors"):
        function = from_object(code, "search").function("search")
        return "search" if is_search(function) else "survivors"
    search = getattr(code, "search", None)
    survivors = getattr(code, "survivors", None)
    is_function = isinstance(reading.plain(search), FunctionType | MethodType | partial)
    has_search = is_function and (survivors is None or _algorithms_role(search) == "search")
    return "search" if has_search else "survivors"


def _role_of(code: Any, asked: str) -> str:
    """Return the name of the function by which the code serves a setting. Some take one of two."""
    if asked == "objectives" and not hasattr(code, asked) and callable(getattr(code, "problem", 0)):
        return "problem"
    return _algorithms_role(code) if asked == "survivors" else asked


class Finder:
    """Finds parts by name. It loads each file once, so its parts share what `prepare` returns.

    `folder` is that of a config. Without one, code sees the modules that Python has imported.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._files: dict[Path, Source] = {}
        self._parts: dict[tuple[object, str], OwnCode] = {}

    def _load(self, name: Path) -> Source:
        """Load a user's file, which is looked for beside the config and then as written."""
        for path in ((self.folder or Path()) / name, name):
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name too long)
                with hiding_modules_from(path.resolve().parent) if self.folder else nullcontext():
                    return load_file(name.as_posix(), path.resolve(), is_stored=bool(self.folder))
        raise InputError(f"there is no file {(self.folder or Path()) / name}")

    def _built_in(self, setting: Setting, written: str) -> Any:
        """Return the built-in part of that name, or raise an InputError with a hint."""
        try:
            if setting.name in REGISTRIES:
                return built_in(setting.name, written)
            return setting.kind.read(written)
        except InputError as error:
            if os.path.isfile((self.folder or Path()) / f"{written}.py"):  # noqa: PTH113 (as above)
                raise InputError(f"{error}; for your file, write {written}.py") from None
            if setting.name == "mutation" and fold(written) in map(fold, STEPS):
                raise InputError(f"{error}; that is a `step`, so write `step: {written}`") from None
            raise

    def find(self, setting: Setting, written: Any) -> Any:
        """Return a built-in problem or algorithm, a built-in operator's name, or a user's code."""
        role = setting.kind.function  # type: ignore[attr-defined]
        if role == "objectives" and is_pymoo_problem(written):
            key = (id(written), role)
            role = "problem"
            source = source_of_problem(written)
        elif not isinstance(written, str | os.PathLike):
            role = _role_of(written, role)
            source = from_object(written, role)
            key = (id(written), role)
        else:
            name = Path(os.fspath(written).strip())
            if name.suffix.lower() != ".py":
                return self._built_in(setting, os.fspath(written))
            if name not in self._files:
                self._files[name] = self._load(name)
            source = self._files[name]
            role = _role_of(source.namespace, role)
            key = (id(source), role)
        return self._parts.setdefault(key, _CLASS_BY_ROLE[role](source))


def tell_apart(parts: list[Any]) -> None:
    """Number a user's functions of one name, such as those that one factory made."""
    counts = Counter(getattr(part, "name", part) for part in parts)
    seen: Counter[str] = Counter()
    for part in parts:
        if isinstance(part, OwnCode) and counts[part.name] > 1:
            seen[part.name] += 1
            part.name = f"{part.name}#{seen[part.name]}"
