"""What follows from the declarations, yet must stand in a file: `make generated` renews it.

Editors and type checkers read signatures from the source, and `--help` reads the schema since that
is quicker than importing them.
"""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field, create_model

from spea2plus.config import claims, figures, tables
from spea2plus.config.loading import BLOCK_SIZE
from spea2plus.declaration.kinds import Choice, Flag, Whole
from spea2plus.declaration.setting import Setting
from spea2plus.settings.catalog import OF_SELECTION, SETTINGS
from spea2plus.settings.grid import REQUIRED, Grid, field_of
from spea2plus.support.bundle import BUNDLE, PACKAGE, SCHEMA

_REGION = re.compile(
    r"(By `make generated`[^\n]*\n).*?(^[^\n]*End of it)", re.DOTALL | re.MULTILINE
)


def _keys(name: str, texts: dict[str, str], required: list[str]) -> Any:
    fields: Any = {
        key: (Any, Field(description=text) if key in required else Field(None, description=text))
        for key, text in ({"experiment": "Needed if there are several."} | texts).items()
    }
    return create_model(name, __config__=ConfigDict(extra="forbid"), **fields)


def json_schema() -> dict[str, Any]:
    grid: Any = Grid
    claim, figure = _keys("Claim", claims.KEYS, ["says"]), _keys("Figure", figures.KEYS, [])
    table = _keys("Table", tables.KEYS, ["measure", "against"])
    named: Any = dict
    model = create_model(
        "spea2plus config",
        __config__=ConfigDict(extra="forbid"),
        experiments=(
            dict[str, grid | list[grid]],
            Field(description="Each is a grid of settings, or a list of grids."),
        ),
        claims=(
            named[str, claim],
            Field(default_factory=dict, description="Each gets a verdict."),
        ),
        figures=(
            named[str, figure],
            Field(default_factory=dict, description="Each goes to results/EXPERIMENT/NAME.pdf."),
        ),
        tables=(
            named[str, table],
            Field(default_factory=dict, description="Each goes to results/EXPERIMENT/NAME.tex."),
        ),
        names=(
            named[str, str],
            Field(
                default_factory=dict,
                description="How a problem, an algorithm or a parameter's text is shown.",
            ),
        ),
        block_size=field_of(BLOCK_SIZE),
    )
    return model.model_json_schema()


def _keyword(setting: Setting, annotation: str, value: Any) -> str:
    default = "None" if value is None else repr(value).replace("'", '"')
    return (
        f"    {setting.name}: {annotation}"
        + f" = {default}" * (setting.name not in REQUIRED)
        + ",\n"
    )


def _one_value(setting: Setting) -> str:
    name = {Choice: "str", Whole: "int", Flag: "bool"}.get(type(setting.kind), "float")
    return name + " | None" * (setting.default is None)


def _table() -> str:
    rows = [
        f"| `{n}` | {s.describe_values()} | {s.describe_default()} |" for n, s in SETTINGS.items()
    ]
    return "\n".join(["", "| name | values | default |", "|---|---|---|", *rows, "", ""])


def renewed() -> dict[Path, str]:
    """The text that each of the files should have."""
    regions = {
        PACKAGE / "runs/running.py": "".join(
            _keyword(s, "Any", s.unset) for s in SETTINGS.values()
        ),
        PACKAGE / "selection/selecting.py": "".join(
            _keyword(s, _one_value(s), s.default) for s in OF_SELECTION
        ),
        BUNDLE / "docs/settings.md": _table(),
    }
    texts = {SCHEMA: json.dumps(json_schema(), indent=1) + "\n"}
    for path, region in regions.items():
        before, start, end, after = _REGION.split(path.read_text(encoding="utf-8"))
        texts[path] = before + start + region + end + after
    return texts


if __name__ == "__main__":
    for file, content in renewed().items():
        file.write_text(content, encoding="utf-8", newline="\n")
