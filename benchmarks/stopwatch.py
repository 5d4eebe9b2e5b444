"""Times the cells that arrive as lines of JSON or, given POINTS M ALGORITHM..., `select`.

It uses public names, so any release can run it.
"""

import hashlib
import json
import sys
import time
import warnings
from statistics import median
from typing import Any

import numpy as np

import spea2plus

OUTCOME = ["success", "evaluations", "generations", "covered", "final_front"]


def _timed(settings: dict[str, Any]) -> tuple[float, Any]:
    start = time.process_time()
    rows = spea2plus.run(**settings)
    return time.process_time() - start, rows


def measure(settings: dict[str, Any]) -> dict[str, Any]:
    """The time of the same call without a generation is taken off: it reads and allocates."""
    idle = settings | {"budget": settings.get("mu") or 1}
    start_up = min(_timed(idle)[0] for _ in range(2))
    seconds, rows = _timed(settings)
    outcome = rows.filter(OUTCOME).to_json().encode()
    return {
        "ns": 1e9 * (seconds - start_up) / rows.evaluations.sum(),
        "evaluations": int(rows.evaluations.sum()),
        "digest": hashlib.sha256(outcome).hexdigest(),
    }


def halve(points: Any, algorithm: str) -> tuple[float, str]:
    """The median milliseconds of five calls, or of as many as fit into three seconds."""
    spea2plus.select(points[:5000], 2500, algorithm, maximize=True, seed=1)  # Compiles.
    times: list[float] = []
    while len(times) < 5 and sum(times) < 3:
        start = time.perf_counter()
        kept = spea2plus.select(points, len(points) // 2, algorithm, maximize=True, seed=1)
        times.append(time.perf_counter() - start)
    return 1e3 * median(times), hashlib.sha256(kept).hexdigest()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:]:
        cloud = np.random.default_rng(0).random((int(sys.argv[1]), int(sys.argv[2])))
        print(json.dumps([halve(cloud, algorithm) for algorithm in sys.argv[3:]]))
    else:
        for line in sys.stdin:
            print(json.dumps(measure(json.loads(line))), flush=True)
