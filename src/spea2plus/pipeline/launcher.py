"""Starting jobs with a Python whose path has a space, as in "My Documents/.venv".

Snakemake puts `sys.executable` into shell commands without quotes. If that would fail, it is
pointed at a script in a temporary folder that starts the same Python.
"""

import atexit
import os
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path


def make_executable_safe_for_shells() -> None:
    if os.name != "posix" or not re.search(r"[\s'\"()&;$`<>|]", sys.executable):
        return
    launcher = Path(tempfile.mkdtemp(), "python")
    atexit.register(shutil.rmtree, launcher.parent, ignore_errors=True)
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n', encoding="utf-8")
    launcher.chmod(0o700)
    sys.executable = str(launcher)
