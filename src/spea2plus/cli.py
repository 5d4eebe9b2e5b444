"""The command line. Commands import what they need themselves, so that help is instant."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from spea2plus import __version__
from spea2plus.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Values = list[str] | None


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


@app.command()
def run(
    problem: Annotated[
        list[str], _option("A name from `spea2plus list`, or your .py file.", "NAME")
    ],
    n: Annotated[list[str], _option("Bits.", "N")],
    algorithm: Annotated[list[str], _option("A name, or your .py file.", "NAME")],
    mu: Annotated[Values, _option("Parents kept; required except for gsemo.", "FORMULA")] = None,
    m: Annotated[Values, _option("Objectives. Default: 2.", "N")] = None,
    k: Annotated[Values, _option("The gap of ojzj. Default: 2.", "N")] = None,
    offspring: Annotated[Values, _option("Default: mu; 1 for sms-emoa, gsemo.", "FORMULA")] = None,
    parents: Annotated[Values, _option("uniform (default), fair, tournament.", "NAME")] = None,
    crossover: Annotated[Values, _option("Chance of uniform crossover. Default: 0.", "P")] = None,
    mutation: Annotated[
        Values, _option("standard (default), nonzero, one-bit, heavy-tailed.", "NAME")
    ] = None,
    duplicates: Annotated[Values, _option("resample (default), drop, allow.", "NAME")] = None,
    ties: Annotated[Values, _option("random (default), oldest.", "NAME")] = None,
    neighbor: Annotated[
        Values, _option("SPEA2's k. Default: sqrt(mu+offspring).", "FORMULA")
    ] = None,
    divisions: Annotated[Values, _option("NSGA-III's. Default: to fit mu.", "FORMULA")] = None,
    normalization: Annotated[Values, _option("range (default), hyperplane.", "NAME")] = None,
    engine: Annotated[Values, _option("compiled (default), pymoo.", "NAME")] = None,
    budget: Annotated[Values, _option("Evaluations. Default: n^3.", "FORMULA")] = None,
    trace: Annotated[Values, _option("Record at most so many snapshots a run.", "N")] = None,
    runs: Annotated[str, _option("Seeds 0 to runs-1. Default: 100.", "N")] = "100",
    cores: Annotated[int, typer.Option(min=1, max=4096, metavar="N", help="Threads.")] = 1,
    output: Annotated[
        Path | None, _option("Write a row for each run here.", "FILE.parquet")
    ] = None,
) -> None:
    """Run an algorithm many times and print a summary.

    Repeat an option to run every combination. A FORMULA is a number or arithmetic such as 4*(n+1).
    """
    settings = {name: v for name, v in locals().items() if name not in ("cores", "output")}
    from spea2plus.analysis.summary import printed_summary
    from spea2plus.files import check_writable
    from spea2plus.running import make_design, run_design
    from spea2plus.study.collect import code_of
    from spea2plus.study.parquet import write_runs

    design = make_design(settings)
    if output:
        if output.suffix.lower() not in (".parquet", ".pq"):
            raise InputError(f"--output writes Parquet, so {output} should end in .parquet")
        check_writable(output)
    for warning in design.warnings:
        _warn(warning)
    table = run_design(design, cores, always_show_progress=True)
    print(printed_summary(design, table))
    if output:
        write_runs(output, table.schema, [table], code=code_of(design))


@app.command("list")
def list_names() -> None:
    """Name the problems, algorithms and studies."""
    from spea2plus.bundle import study_files
    from spea2plus.problems import PROBLEMS
    from spea2plus.survival import ALGORITHMS

    studies = {
        name: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for name, path in study_files().items()
    }
    for heading, entries in {
        "Problems": {name: problem.title for name, problem in PROBLEMS.items()},
        "Algorithms": {name: algorithm.title for name, algorithm in ALGORITHMS.items()},
        "Studies (snakemake --cores N NAME)": studies,
    }.items():
        print(heading, *(f"  {name:<12} {text}" for name, text in entries.items()), sep="\n")


@app.command()
def plan(
    config: Annotated[
        Path | None, typer.Argument(help="A config file, or a study's name. Default: the folder's.")
    ] = None,
) -> None:
    """Check a config, and count its cells, its runs, and what is left to do in this folder."""
    from spea2plus.bundle import study_files
    from spea2plus.study import folder
    from spea2plus.study.config import Config
    from spea2plus.study.inventory import tally

    if config and not config.is_file():
        config = study_files().get(str(config), config)
    declared = [] if config else folder.declared_configs()
    parsed = Config(config or Path("config.yaml"), declared=declared, shared=folder.is_extended())
    rows = {name: [design] for name, design in parsed.experiments.items()}
    if len(rows) > 1:
        rows["(in all)"] = list(parsed.experiments.values())
    for warning in parsed.warnings:
        _warn(warning)
    for name, designs in rows.items():
        count = tally(designs, parsed.block_size)
        for warning in (*designs[0].warnings, *count.warnings) if len(designs) == 1 else ():
            _warn(f"experiment {name!r}: {warning}")
        print(
            f"{name}: {count.cells:,} cells, {count.runs:,} runs, {count.stored:,} stored, "
            f"at most {count.evaluations_left:,} evaluations left"
        )


@app.command()
def init(directory: Annotated[Path, typer.Argument(help="The folder to make.")]) -> None:
    """Make a study folder with the paper's experiment. Overwrites nothing."""
    from spea2plus.study.folder import create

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
    from spea2plus.study import folder, inventory
    from spea2plus.study.store import STORE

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
    try:
        app()
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
