"""A Snakemake script: each run's solutions as the repaired packings that they stand for."""

import numpy as np
import pandas as pd
from knapsack import prepare, repair

rows = []
for run in pd.read_parquet(snakemake.input.runs).itertuples():
    data = prepare(run.instance, run.n)
    for profits, solution in zip(run.final_front, run.solutions, strict=True):
        x = np.array(list(solution), int)
        repair(x, data)
        items = " ".join(map(str, np.flatnonzero(x) + 1))
        row = {"instance": run.instance, "algorithm": run.algorithm, "seed": run.seed}
        rows.append(row | {f"profit_{j}": p for j, p in enumerate(profits, 1)} | {"items": items})
pd.DataFrame(rows).to_csv(snakemake.output[0], index=False)
