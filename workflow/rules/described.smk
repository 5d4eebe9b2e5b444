# Included once the configs are known, if they describe figures.
rule draw_described:
    """One figure of `figures:`, and the numbers that it shows."""
    input:
        _study.inputs("draw_described"),
    output:
        report(
            "results/{experiment}/{figure}.png",
            caption="../captions/figure.rst",
            category="{experiment}",
            labels={"figure": "{figure}"},
        ),
        "results/{experiment}/{figure}.pdf",
        "results/{experiment}/{figure}.csv",
    log:
        "results/.work/logs/{experiment}/{figure}.log",
    wildcard_constraints:
        experiment="[^/]+",
        figure="|".join(_study.described_figures),
    localrule: True
    run:
        _study.run("draw_described", wildcards, log)
