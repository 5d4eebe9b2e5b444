rule collect:
    """A row for each run of an experiment."""
    input:
        partial(invocation.inputs, "collect"),
    output:
        "results/{experiment}/runs.parquet",
    log:
        "results/.work/logs/{experiment}/collect.log",
    localrule: True
    run:
        invocation.run("collect", wildcards, log)


rule summarize:
    """A row for each cell, comparisons of the algorithms, and LaTeX tables."""
    input:
        partial(invocation.inputs, "summarize"),
    output:
        expand("results/{{experiment}}/{file}", file=steps.SUMMARY_FILES),
    log:
        "results/.work/logs/{experiment}/summarize.log",
    localrule: True
    run:
        invocation.run("summarize", wildcards, log)
