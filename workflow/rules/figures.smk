rule draw:
    """One figure. Which ones an experiment has follows from what it varies."""
    input:
        partial(invocation.inputs, "draw"),
    output:
        report(
            "results/{experiment}/{figure}.png",
            caption="../captions/figure.rst",
            category="{experiment}",
            labels={"figure": "{figure}"},
        ),
        "results/{experiment}/{figure}.pdf",
    log:
        "results/.work/logs/{experiment}/{figure}.log",
    localrule: True
    run:
        invocation.run("draw", wildcards, log)
