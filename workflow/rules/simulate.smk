rule simulate:
    """A batch of missing blocks. They go to results/store, where no failure deletes them."""
    output:
        touch("results/.work/batches/{batch}.done"),
    log:
        "results/.work/logs/batches/{batch}.log",
    wildcard_constraints:
        batch="[0-9a-f]+",
    resources:
        runtime=_study.minutes,
        mem_mb=_study.megabytes,
    run:
        _study.simulate(wildcards, log)
