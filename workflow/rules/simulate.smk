rule simulate:
    """Compute a batch of missing blocks. They go to results/store, where no failure deletes them."""
    input:
        batch=_study.batch_file,
    output:
        touch("results/.work/simulated/{batch}.done"),
    log:
        "results/.work/logs/simulate/{batch}.log",
    wildcard_constraints:
        batch="[0-9a-f]+",
    threads: lambda wildcards: _study.batch(wildcards).threads
    resources:
        runtime=lambda wildcards, attempt: _study.batch(wildcards).minutes * 2 ** (attempt - 1),
        mem_mb=lambda wildcards, attempt: _study.batch(wildcards).megabytes * attempt,
    script:
        f"{_SCRIPTS}/simulate.py"


rule collect:
    """Join an experiment's blocks into a table with a row for each run."""
    input:
        marks=_study.marks,
    output:
        runs="results/{experiment}/runs.parquet",
    log:
        "results/.work/logs/{experiment}/collect.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    params:
        contents=_study.contents,
        digest=lambda wildcards: _study.contents(wildcards).digest,
    script:
        f"{_SCRIPTS}/collect.py"
