"""`make generated`: writes the schema, keywords and table that follow from the declared settings.

They must stand in files, since editors and type checkers read signatures from the source, and
`--help` reads the schema, which is quicker than importing the declarations.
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
from spea2plus.settings.catalog import SELECTION_SETTINGS, SETTINGS
from spea2plus.settings.grid import REQUIRED, Grid, field_of
from spea2plus.support.bundle import BUNDLE, PACKAGE, SCHEMA

_REGION = re.compile(
    r"(By `make generated`[^\n]*\n).*?(^[^\n]*End of it)", re.DOTALL | re.MULTILINE
)


def _model_of_keys(name: str, texts: dict[str, str], required: list[str]) -> Any:
    """Return a pydantic model with these described keys, and `experiment`, of any type."""
    descriptions = {"experiment": "Needed if there are several."} | texts
    fields: Any = {}
    for key, text in descriptions.items():
        field = Field(description=text) if key in required else Field(None, description=text)
        fields[key] = (Any, field)
    return create_model(name, __config__=ConfigDict(extra="forbid"), **fields)


def json_schema() -> dict[str, Any]:
    """Return the JSON schema of a config."""
    grid: Any = Grid
    claim = _model_of_keys("Claim", claims.KEYS, ["says"])
    figure = _model_of_keys("Figure", figures.KEYS, [])
    table = _model_of_keys("Table", tables.KEYS, ["measure", "against"])
    named: Any = dict  # mypy would refuse `dict[...]` of a model that is made at run time.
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


def _keyword_line(setting: Setting, annotation: str, value: Any) -> str:
    """Return the line that declares the setting as a keyword in a function's signature."""
    if setting.name in REQUIRED:
        return f"    {setting.name}: {annotation},\n"
    default = "None" if value is None else repr(value).replace("'", '"')
    return f"    {setting.name}: {annotation} = {default},\n"


def _annotation(setting: Setting) -> str:
    """Return the type annotation for a single value of the setting."""
    name = {Choice: "str", Whole: "int", Flag: "bool"}.get(type(setting.kind), "float")
    return f"{name} | None" if setting.default is None else name


def _settings_table() -> str:
    """Return the Markdown table of all settings."""
    rows = [
        f"| `{name}` | {setting.describe_values()} | {setting.describe_default()} |"
        for name, setting in SETTINGS.items()
    ]
    return "\n".join(["", "| name | values | default |", "|---|---|---|", *rows, "", ""])


def renewed() -> dict[Path, str]:
    """Return the text that each generated file should have."""
    regions = {
        PACKAGE / "runs/running.py": "".join(
            _keyword_line(setting, "Any", setting.unset) for setting in SETTINGS.values()
        ),
        PACKAGE / "selection/selecting.py": "".join(
            _keyword_line(setting, _annotation(setting), setting.default)
            for setting in SELECTION_SETTINGS
        ),
        BUNDLE / "docs/settings.md": _settings_table(),
    }
    texts = {SCHEMA: json.dumps(json_schema(), indent=1) + "\n"}
    for path, region in regions.items():
        before, start, end, after = _REGION.split(path.read_text(encoding="utf-8"))
        texts[path] = before + start + region + end + after
    return texts


if __name__ == "__main__":
    for file, content in renewed().items():
        file.write_text(content, encoding="utf-8", newline="\n")
