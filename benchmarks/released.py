"""The present code against the last release, which is unpacked from git into .venv."""

import compileall
import json
import os
import subprocess
import sys
import tarfile
import time
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

COMMIT = "3b2f997"
HERE = Path(__file__).parent
_FOLDER = Path(sys.prefix) / "released" / COMMIT
_ROUNDS = 3
_PATIENCE = 10  # Seconds. A measurement that long is not repeated.


class Comparison(NamedTuple):
    released: float  # Nanoseconds for an evaluation.
    present: float
    equal: bool  # Whether the runs are.


def released_environment() -> dict[str, str]:
    """Variables under which Python imports that version."""
    if not _FOLDER.exists():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=HERE.parent, capture_output=True)
        if archive.returncode:
            sys.exit(f"This part needs a git clone with the commit {COMMIT}.")
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(_FOLDER, filter="data")
        compileall.compile_dir(_FOLDER / "src", quiet=1)
    return {"PYTHONPATH": str(_FOLDER / "src")}


@cache
def _stopwatch(released: bool) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, HERE / "stopwatch.py"],
        env=os.environ | (released_environment() if released else {}),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def measure(settings: dict[str, Any], *, released: bool = False) -> dict[str, Any]:
    process = _stopwatch(released)
    assert process.stdin
    assert process.stdout
    print(json.dumps(settings), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def compare(settings: dict[str, Any], rounds: int = _ROUNDS) -> Comparison:
    """They take turns, so that a slow spell of the machine meets both. Each one's best counts."""
    old, new, start = [], [], time.perf_counter()
    for _ in range(rounds):
        if time.perf_counter() - start < _PATIENCE:
            old.append(measure(settings, released=True))
        new.append(measure(settings))
    best = (min(result["ns"] for result in results) for results in (old, new))
    return Comparison(*best, old[0]["digest"] == new[0]["digest"])
