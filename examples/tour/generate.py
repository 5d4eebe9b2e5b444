"""python generate.py CITIES: an instance in instances/, as two maps in TSPLIB's format."""

import random
import sys
from pathlib import Path

cities = int(sys.argv[1])
draw = random.Random(cities).random  # The one method whose stream Python promises.
folder = Path("instances", f"random{cities}")
folder.mkdir(parents=True, exist_ok=True)
for name, width in (("a", 4000), ("b", 400)):  # The two lengths have unequal ranges.
    lines = [f"NAME : random{cities}{name}", "TYPE : TSP", f"DIMENSION : {cities}"]
    lines += ["EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{i} {int(width * draw())} {int(width * draw())}" for i in range(1, cities + 1)]
    (folder / f"{name}.tsp").write_text("\n".join([*lines, "EOF", ""]))
