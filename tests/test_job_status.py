"""profiles/cluster/status.sh, against scripts that answer as the schedulers do."""

import shutil
import subprocess
from pathlib import Path

import pytest
from studies import REPOSITORY

TOOLS = ("awk", "cat", "date", "grep", "head", "id", "mkdir", "rm")
GRID_ENGINE = "echo '     77 0.5 job me {} 01/01/2026 10:00:00 1'"
PBS = "echo '77.server me main job 123 1 1 1gb 00:05 {} 00:01'"


@pytest.mark.parametrize(
    ("command", "answer", "status"),
    [
        ("bjobs", "echo 'No unfinished job found' >&2; exit 255", "failed"),
        ("bjobs", "echo 'LSF is down' >&2; exit 255", "running"),
        ("bjobs", "echo '77 me PEND normal'", "running"),
        ("bjobs", "echo '77 me EXIT normal'", "failed"),
        ("qstat", GRID_ENGINE.format("Eqw"), "failed"),
        ("qstat", GRID_ENGINE.format("qw"), "running"),
        ("qstat", PBS.format("C"), "failed"),
        ("qstat", PBS.format("E"), "running"),
        ("qstat", "exit 1", "running"),
        ("squeue", "echo 770", "failed"),
        ("squeue", "echo 77", "running"),
    ],
)
def test_a_job_that_left_no_exit_status(here, command, answer, status):
    for tool in TOOLS:
        Path(tool).symlink_to(shutil.which(tool))
    for name, body in ((command, answer), ("qdel", "")):
        Path(name).write_text(f"#!/bin/sh\n{body}\n")
        Path(name).chmod(0o755)
    Path(".snakemake/exits").mkdir(parents=True)
    Path(".snakemake/exits/77.gone").write_text("1")  # Missed long ago, if it is missed now.
    script = [shutil.which("sh"), REPOSITORY / "profiles/cluster/status.sh", "Job <77>"]
    assert subprocess.check_output(script, env={"PATH": str(here)}, text=True).strip() == status
