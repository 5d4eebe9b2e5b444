rule collect:
    """A row for each run of an experiment."""
    input:
        _study.inputs("collect"),
    output:
        "results/{experiment}/runs.parquet",
    log:
        "results/.work/logs/{experiment}/collect.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    run:
        _study.run("collect", wildcards, log)


rule summarize:
    """A row for each cell, comparisons of the algorithms, and LaTeX tables."""
    input:
        _study.inputs("summarize"),
    output:
        expand("results/{{experiment}}/{file}", file=_study.SUMMARY_FILES),
    log:
        "results/.work/logs/{experiment}/summarize.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    run:
        _study.run("summarize", wildcards, log)
