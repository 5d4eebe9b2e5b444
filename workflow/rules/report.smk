rule judge:
    """Verdicts on the claims that an experiment bears on."""
    input:
        _study.inputs("judge"),
    output:
        expand("results/{{experiment}}/{file}", file=_study.VERDICT_FILES),
    log:
        "results/.work/logs/{experiment}/judge.log",
    wildcard_constraints:
        experiment="[^/]+",
    localrule: True
    run:
        _study.run("judge", wildcards, log)


rule write_report:
    """One page for the experiments of the targets that were asked for."""
    input:
        _study.inputs("write_report"),
    output:
        report("results/report.html", category="Verdicts"),
        report("results/claims.csv", category="Verdicts"),
    log:
        "results/.work/logs/report.log",
    localrule: True
    run:
        _study.run("write_report", wildcards, log)
