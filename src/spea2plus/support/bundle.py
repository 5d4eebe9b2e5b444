"""The paths of the workflow's files, inside an installed wheel or at the top of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
BUNDLE = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parents[1]
SCRIPTS = BUNDLE / "workflow" / "scripts"
STUDIES = BUNDLE / "workflow" / "studies"
SCHEMA = BUNDLE / "workflow" / "config.schema.json"
REFERENCE = BUNDLE / "results" / "reference"


def workflow_rules() -> str:
    """Return the path of the file that a study's Snakefile includes."""
    return str(BUNDLE / "workflow" / "main.smk")


def study_files() -> dict[str, Path]:
    """Return the config files of the bundled studies, by name."""
    return {path.stem: path for path in sorted(STUDIES.glob("*.yaml"))}
