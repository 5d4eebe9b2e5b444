"""The command line. Commands import what they need themselves, so that help is instant."""

import json
import sys
import warnings
from bdb import BdbQuit
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from spea2plus import __version__
from spea2plus.support.bundle import SCHEMA
from spea2plus.support.errors import OUT_OF_MEMORY, InputError, counted
from spea2plus.support.garbage import skip_collections_at_exit

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"spea2plus {__version__}")
        raise typer.Exit


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Runtime experiments with SPEA2, SPEA2+ and their rivals."""


def _flags() -> list[Parameter]:
    """Return a parameter with a command-line option for each setting.

    They come from the schema, since the declarations themselves are slower to import.
    """
    grid = json.loads(SCHEMA.read_bytes())["$defs"]["Grid"]
    flags = []
    for name, field in grid["properties"].items():
        spellings = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
        text = field["description"]
        metavar = "VALUE"
        if name == "parameters":
            text = "A value for your own code and for formulas."
            metavar = "NAME=VALUE"
        elif name == "milestones":
            text = "A goal whose first time is noted, as in first=covered:1."
            metavar = "NAME=GOAL"
        option = typer.Option(*spellings, help=text, metavar=metavar, show_default=False)
        kind = str if isinstance(field.get("type"), list) else list[str]
        default = Parameter.empty if name in grid["required"] else None
        annotation: Any = Annotated[kind | None, option]
        flags.append(
            Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )
    return flags


def _with_flags(command: Any) -> Any:
    """Add an option for each setting to the signature that typer reads from the command."""
    own = [p for p in signature(command).parameters.values() if p.kind is p.KEYWORD_ONLY]
    command.__signature__ = Signature([*_flags(), *own])
    command.__annotations__ = {n: p.annotation for n, p in command.__signature__.parameters.items()}
    return command


def _assigned(flag: str, assignments: list[str] | None) -> dict[str, list[str]]:
    """Return the values by name, from the NAME=VALUE arguments of a repeated option."""
    values: dict[str, list[str]] = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or value.startswith("[") or (value.startswith("{") and flag == "parameters"):
            cause = "write NAME=VALUE, and repeat the option for each value"
            raise InputError(f"--{flag} {assignment}: {cause}")
        values.setdefault(name.strip(), []).append(value)
    return values


@app.command()
@_with_flags
def run(
    *,
    cores: Annotated[int, typer.Option(min=1, max=4096, metavar="N", help="The cores to use.")] = 1,
    output: Annotated[
        Path | None, _option("Write a row for each run here.", "FILE.parquet")
    ] = None,
    debug: Annotated[
        bool, typer.Option("--debug", help="Let breakpoint() and pdb stop your functions.")
    ] = False,
    **settings: Any,
) -> None:
    """Run an algorithm many times and print a summary.

    Repeat an option to run every combination. A formula is arithmetic such as 4*(n+1).
    """
    from spea2plus.analysis.summary.readable import printed_summary
    from spea2plus.runs.result_warnings import references_of, result_warnings
    from spea2plus.runs.running import make_design, run_design
    from spea2plus.runs.table import Runs
    from spea2plus.store.blocks import code_of
    from spea2plus.store.parquet import write_runs
    from spea2plus.support.files import check_writable

    goals = _assigned("milestones", settings["milestones"])
    settings["milestones"] = {
        name: values[0] if len(values) == 1 else values for name, values in goals.items()
    }
    settings["parameters"] = _assigned("parameters", settings["parameters"])
    design = make_design(settings, debug=debug)
    if output:
        if output.suffix.lower() not in (".parquet", ".pq"):
            raise InputError(f"--output writes Parquet, so {output} should end in .parquet")
        check_writable(output)
    for warning in design.warnings:
        _warn(warning)
    table = run_design(design, cores, debug=debug, always_show_progress=True)
    runs = Runs(table.to_pandas())
    print(printed_summary(runs))
    for warning in result_warnings(runs, references_of(design)):
        _warn(warning)
    if output:
        write_runs(output, table.schema, [table], code=code_of(design))


@app.command("list")
def list_names() -> None:
    """Name the problems, algorithms and studies."""
    from spea2plus.algorithms import ALGORITHMS
    from spea2plus.engine.settings import DUPLICATES
    from spea2plus.problems import PROBLEMS
    from spea2plus.support.bundle import study_files

    studies = {
        name: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for name, path in study_files().items()
    }
    sections = {
        "Problems": {name: problem.title for name, problem in PROBLEMS.items()},
        f"Algorithms (duplicates = {DUPLICATES.default} unless set; most textbooks allow them)": {
            name: algorithm.title for name, algorithm in ALGORITHMS.items()
        },
        "Studies (snakemake --cores N NAME)": studies,
    }
    for heading, entries in sections.items():
        print(heading)
        for name, text in entries.items():
            print(f"  {name:<12} {text}")


@app.command()
def plan(
    config: Annotated[
        Path | None, typer.Argument(help="A config file, or a study's name. Default: the folder's.")
    ] = None,
) -> None:
    """Check a config and your code, and count cells, runs, and what is left to do here."""
    from spea2plus.config.loading import Config
    from spea2plus.runs.repeating import OwnCodeCheck
    from spea2plus.runs.trying import add_own_code_warnings, one_core_warnings
    from spea2plus.store import folder
    from spea2plus.store.inventory import tally
    from spea2plus.support.bundle import study_files

    if config and not config.is_file():
        config = study_files().get(str(config), config)
    declared = [] if config else folder.declared_configs()
    parsed = Config(config or Path("config.yaml"), declared=declared, shared=folder.is_extended())
    check = OwnCodeCheck(spares_slow_problems=True)
    for design in parsed.experiments.values():
        add_own_code_warnings(design)
        design.warnings += one_core_warnings(design.cells.values())
        check(design.cells.values())
    rows = {name: [design] for name, design in parsed.experiments.items()}
    if len(rows) > 1:
        rows["(in all)"] = list(parsed.experiments.values())
    for warning in parsed.warnings:
        _warn(warning)
    for name, designs in rows.items():
        count = tally(designs, parsed.block_size)
        if len(designs) == 1:
            for warning in (*designs[0].warnings, *count.warnings):
                _warn(f"experiment {name!r}: {warning}")
        print(
            f"{name}: {counted(count.cells, 'cell')}, {counted(count.runs, 'run')}, "
            f"{count.stored:,} stored, "
            f"at most {count.evaluations_left:,} evaluations left"
        )


@app.command()
def verdicts() -> None:
    """Print the verdicts of the last call of Snakemake; fail if a claim is contradicted."""
    from spea2plus.store.verdicts import FILE, line, read_verdicts

    rows = read_verdicts()
    config = Path("config.yaml")
    if config.exists() and config.stat().st_mtime > FILE.stat().st_mtime:
        _warn(f"{config} is newer than these verdicts; call Snakemake if you have changed it")
    if not rows:
        raise InputError("the experiments of the last call have no claims")
    for row in rows:
        print(line(row), f"{'':20}{row['claim']}: {row['measurement']}", sep="\n")
    if any(row["verdict"] == "contradicted" and row["kind"] != "open" for row in rows):
        raise typer.Exit(1)


@app.command()
def init(directory: Annotated[Path, typer.Argument(help="The folder to make.")]) -> None:
    """Make a study folder with the paper's experiment. Overwrites nothing."""
    from spea2plus.store.folder import create

    print(*create(directory), sep="\n")
    print(f"In {directory}, try: snakemake --cores all quick")


@app.command()
def prune(
    configs: Annotated[
        list[Path] | None, typer.Argument(help="Further configs whose runs must stay.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Remove without asking.")] = False,
) -> None:
    """List the stored runs that nothing uses, then remove them.

    The runs of every config in this folder or run in it, and of the named studies stay.
    """
    from spea2plus.store import folder, inventory
    from spea2plus.store.locations import STORE

    used_by = inventory.configs_here(configs or ())
    if not used_by:
        raise InputError("there is no config here; run this in a study's folder")
    with folder.lock(_warn):
        unused = inventory.unused_files(used_by.values())
        size = sum(path.stat().st_size for path in unused)
        names = ", ".join(used_by)
        print(*unused, f"{len(unused):,} files, {size:,} bytes, unused by {names}", sep="\n")
        if unused and (yes or typer.confirm("Remove them?", abort=True)):
            folder.remove(unused, STORE)
            print("Removed.")


def main() -> None:
    warnings.formatwarning = lambda message, *place, **more: f"Warning: {message}\n"
    skip_collections_at_exit()
    try:
        app()
    except BdbQuit:
        sys.exit(1)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit(f"Error: {OUT_OF_MEMORY}")
