"""python benchmarks/speed.py [PART ...]: each ratio comes from one run, on an idle machine."""

import platform
import sys

import against_pymoo
import quality
import selection
import sizes
import whole_workflow

PARTS = {
    "cells": against_pymoo.cells,
    "grid": against_pymoo.grid,
    "sizes": sizes.ten_times,
    "own": sizes.own_code,
    "select": selection.survival_steps,
    "volumes": selection.hypervolume_steps,
    "igd": quality.on_real_problems,
    "workflow": whole_workflow.paper,
    "planning": whole_workflow.planning,
}
DEFAULT = ("cells", "grid", "sizes", "own", "select")

if __name__ == "__main__":
    asked = sys.argv[1:] or DEFAULT
    if not set(asked) <= PARTS.keys():
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    print(platform.platform(), "Python", platform.python_version())
    for part in asked:
        print(f"\n{part}: {PARTS[part].__doc__}", flush=True)
        print(PARTS[part]().to_string(index=False), flush=True)
