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


rule:
    """Work out the scores of an experiment's runs from their final fronts."""
    name:
        _study.score_rule
    input:
        marks=_study.marks("score"),
    output:
        scores="results/.work/scores/{experiment}.json",
    log:
        "results/.work/logs/{experiment}/final.scores.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    threads: _study.scoring_threads
    params:
        to_score=_study.to_score,
        digest=lambda wildcards: _study.to_score(wildcards).digest,
    script:
        f"{_SCRIPTS}/score.py"


rule _pool:
    """Write the pooled front of each task that has no reference set."""
    input:
        marks=_study.marks("score"),
    output:
        fronts="results/{experiment}/pooled_fronts.parquet",
    log:
        "results/.work/logs/{experiment}/pooled.fronts.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    params:
        to_score=_study.to_score,
        digest=lambda wildcards: _study.to_score(wildcards).digest,
    script:
        f"{_SCRIPTS}/pool.py"


rule collect:
    """Join an experiment's blocks and scores into a table with a row for each run."""
    input:
        marks=_study.marks("collect"),
        scores=_study.scores,
        pooled_fronts=_study.pooled_fronts,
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
