"""Reading YAML as people save it. Scalars stay text: each setting knows how to read its own."""

import codecs
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from spea2plus.support import limits
from spea2plus.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STANDARD_TAG = "tag:yaml.org,2002:"
_TAGS = {"str", "int", "float", "bool", "null", "timestamp", "seq", "map", "merge", "value"}


class Section(dict[str, Any]):
    """A mapping that knows where it and each of its keys were written."""

    def __init__(self, place: str) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key] = value
        self.places[key] = place


def _decode(data: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # In another code page this garbles only the comments, or a name, which is then refused.
        return data.decode("cp1252", errors="replace")


class _Converter:
    """A converter from YAML nodes to Sections, lists and text, which limits their number."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes = 0

    def place(self, node: Any) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}"

    def convert(self, node: Any, depth: int = 0) -> Any:
        self.nodes += 1
        if self.nodes > limits.CONFIG_NODES or depth > limits.CONFIG_DEPTH:
            bound = f"{limits.CONFIG_NODES:,} values or {limits.CONFIG_DEPTH} levels"
            cause = f"with its aliases expanded, the file is beyond the limit of {bound}"
            raise InputError(f"{self.place(node)}: {cause}")
        tag = str(node.tag).removeprefix(_STANDARD_TAG)
        if tag not in _TAGS:
            raise InputError(f"{self.place(node)}: the tag {tag!r} is not supported")
        if isinstance(node, ScalarNode):
            return None if tag == "null" else node.value
        if isinstance(node, MappingNode):
            return self.section(node, depth)
        return [self.convert(item, depth + 1) for item in node.value]

    def section(self, node: Any, depth: int) -> Section:
        """Convert a mapping. Its own keys win over those that `<<` merges into it."""
        section = Section(self.place(node))
        merged = []
        for key, item in node.value:
            if not isinstance(key, ScalarNode):
                raise InputError(f"{self.place(key)}: a key must be a name")
            value = self.convert(item, depth + 1)
            if key.value in section:
                raise InputError(f"{self.place(key)}: duplicate key {key.value!r}")
            if key.value == "<<":
                merged += value if isinstance(value, list) else [value]
            else:
                section.put(key.value, value, self.place(key))
        for base in merged:
            if not isinstance(base, Section):
                raise InputError(f"{section.place}: `<<` can only merge settings")
            for name in base:
                if name not in section:
                    section.put(name, base[name], base.places[name])
        return section


def _syntax_error(path: Path, text: str, error: YAMLError) -> InputError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}")
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    parts = [getattr(error, "context", None), getattr(error, "problem", None)]
    cause = " ".join(part for part in parts if part)
    if "\t" in line.partition("#")[0]:
        cause = "there is a tab; YAML wants spaces"
    return InputError(f"{path}, line {mark.line + 1}: not valid YAML: {cause}")


def read_text(path: Path) -> str:
    """Return the text of a file of limited size, with plain line ends and spaces."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.CONFIG_BYTES + 1)
        if len(data) > limits.CONFIG_BYTES:
            raise InputError(f"{path}: larger than the limit of {limits.CONFIG_BYTES:,} bytes")
        text = _decode(data)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not valid UTF-16 or UTF-32") from None
    # Text pasted from a web page is often indented with no-break spaces.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def read_yaml(path: Path) -> Section:
    """Return the top-level mapping of a YAML file."""
    text = read_text(path)
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except YAMLError as error:
        raise _syntax_error(path, text, error) from None
    except RecursionError:
        raise InputError(
            f"{path}: nested beyond the limit of {limits.CONFIG_DEPTH} levels"
        ) from None
    if not isinstance(root, MappingNode):
        raise InputError(f"{path}: expected `experiments:` with the experiments beneath it")
    return _Converter(path).convert(root)
