"""python benchmarks/speed.py [PART ...]: each ratio comes from one run, on an idle machine.

All parts together take over an hour. Those that compare with other libraries install them, and
`slowdown`, `small` and `idle` unpack the last release from git.
"""

import platform
import sys
import time

import against_pymoo
import many_objectives
import no_recurrence
import own_code
import peers
import plain_python
import quality
import real_problems
import scoring
import selection
import sizes
import whole_algorithms
import whole_workflow

PARTS = {
    "cells": against_pymoo.cells,
    "grid": against_pymoo.grid,
    "table": many_objectives.table,
    "gsemo": many_objectives.gsemo_floor,
    "front": many_objectives.ten_times_the_front,
    "variants": many_objectives.variants,
    "estimates": many_objectives.estimates,
    "peers": peers.side_by_side,
    "reals": real_problems.side_by_side,
    "suite": real_problems.on_the_suite,
    "normalize": real_problems.normalizing,
    "variables": real_problems.many_variables,
    "sizes": sizes.ten_times,
    "own": sizes.own_code,
    "search": whole_algorithms.searches,
    "python": plain_python.side_by_side,
    "pymoo": own_code.pymoo_problems,
    "cores": own_code.cores,
    "idle": own_code.nothing_to_do,
    "noise": whole_algorithms.noise,
    "select": selection.survival_steps,
    "volumes": selection.hypervolume_steps,
    "fresh": no_recurrence.runs,
    "large": no_recurrence.large_sets,
    "igd": quality.on_real_problems,
    "scoring": scoring.in_python,
    "rescoring": scoring.in_the_workflow,
    "small": whole_workflow.small_study,
    "edit": whole_workflow.after_an_edit,
    "workflow": whole_workflow.paper,
    "planning": whole_workflow.planning,
    "slowdown": many_objectives.slowdown,
}

if __name__ == "__main__":
    asked = sys.argv[1:] or list(PARTS)
    if not set(asked) <= PARTS.keys():
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    print(platform.platform(), "Python", platform.python_version())
    for part in asked:
        print(f"\n{part}: {PARTS[part].__doc__}", flush=True)
        started = time.perf_counter()
        print(PARTS[part]().to_string(index=False))
        print(f"This part took {time.perf_counter() - started:.0f} s.", flush=True)
