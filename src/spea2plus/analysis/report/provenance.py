"""The versions, the commit and the machine that a report was made with."""

import json
import platform
import re
import subprocess
from contextlib import suppress
from importlib.metadata import distribution, version
from pathlib import Path

from spea2plus import __version__
from spea2plus.support.bundle import BUNDLE

_LIBRARIES = ("snakemake", "numpy", "numba", "pandas", "pyarrow", "scipy", "seaborn", "pymoo")


def _commit_at(folder: Path) -> str:
    """Return the commit of the git checkout that has this folder at its top, or ""."""
    command = ["git", "describe", "--always", "--exclude=*", "--dirty=, with changes"]
    with suppress(OSError, subprocess.SubprocessError):
        if (folder / ".git").exists():
            return subprocess.check_output(command, cwd=folder, text=True, timeout=20).strip()
    return ""


def _installed_commit() -> str:
    """Return the commit that pip records when it installs from a repository's address, or ""."""
    origin = json.loads(distribution("spea2plus").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", ""))[:7]


def _processor() -> str:
    with suppress(OSError):
        if match := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8")):
            return match[1]
    return platform.processor() or platform.machine()


def provenance() -> dict[str, str]:
    """Return descriptions of the package, the system, the processor and the libraries."""
    package = f"spea2plus {__version__}"
    if commit := _commit_at(BUNDLE) or _installed_commit():
        package += f" (commit {commit})"
    if Path.cwd() != BUNDLE and (commit := _commit_at(Path.cwd())):
        package += f", from a study at commit {commit},"
    libraries = [f"Python {platform.python_version()}", *(f"{n} {version(n)}" for n in _LIBRARIES)]
    return {
        "package": package,
        "system": platform.platform(),
        "processor": _processor(),
        "libraries": ", ".join(libraries),
    }
