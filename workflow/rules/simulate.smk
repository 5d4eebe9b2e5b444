rule simulate:
    """One block of seeds of one cell. Its path holds all that it depends on, so it has no input."""
    output:
        "results/store/{block}.parquet",
    log:
        "results/store/{block}.log",
    group:
        invocation.group
    resources:
        runtime=invocation.minutes,
        mem_mb=invocation.megabytes,
    run:
        invocation.simulate(wildcards, log)
