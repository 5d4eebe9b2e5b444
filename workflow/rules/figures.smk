rule _draw_together:
    """Draw the usual figures in one job, since matplotlib takes longer to start than to draw."""
    input:
        runs="results/{experiment}/runs.parquet",
        witness=_study.witness("draw_together"),
    output:
        "results/.work/drawn/{experiment}.zip",
    log:
        "results/.work/logs/{experiment}/usual.figures.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    params:
        figures=_study.usual_figures,
        digest=lambda wildcards: _study.usual_figures(wildcards).digest,
    script:
        f"{_SCRIPTS}/draw_together.py"


rule draw:
    """Draw an automatic figure, or take it from those that were drawn together."""
    input:
        runs="results/{experiment}/runs.parquet",
        verdicts=_study.figure_needs,
        witness=_study.witness("draw"),
        drawn=_study.drawn,
    output:
        png=report(
            "results/{experiment}/{figure}.png",
            caption="../captions/figure.rst",
            category="{experiment}",
            labels={"figure": "{figure}"},
        ),
        pdf="results/{experiment}/{figure}.pdf",
    log:
        "results/.work/logs/{experiment}/{figure}.log",
    wildcard_constraints:
        experiment="[^/]+",
        figure="|".join(_study.AUTOMATIC_FIGURES),
    localrule: True
    params:
        figure=_study.figure,
        digest=lambda wildcards: _study.figure(wildcards).digest,
    script:
        f"{_SCRIPTS}/draw.py"


rule draw_described:
    """Draw one of the config's `figures`, and write the numbers that it shows."""
    input:
        runs="results/{experiment}/runs.parquet",
        verdicts=_study.figure_needs,
        witness=_study.witness("draw"),
    output:
        png=report(
            "results/{experiment}/{figure}.png",
            caption="../captions/figure.rst",
            category="{experiment}",
            labels={"figure": "{figure}"},
        ),
        pdf="results/{experiment}/{figure}.pdf",
        csv="results/{experiment}/{figure}.csv",
    log:
        "results/.work/logs/{experiment}/{figure}.log",
    wildcard_constraints:
        experiment="[^/]+",
        # Without described figures, the pattern matches nothing.
        figure="|".join(_study.described_figures) or "(?!)",
    localrule: True
    params:
        figure=_study.figure,
        digest=lambda wildcards: _study.figure(wildcards).digest,
    script:
        f"{_SCRIPTS}/draw.py"
