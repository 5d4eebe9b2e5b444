rule draw:
    """One figure. Which ones an experiment has follows from what it varies."""
    input:
        _study.inputs("draw"),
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
    wildcard_constraints:
        experiment="[^/]+",
        figure="|".join(_study.FIGURES),
    localrule: True
    run:
        _study.run("draw", wildcards, log)
