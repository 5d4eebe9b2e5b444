rule judge:
    """Verdicts on the claims that an experiment bears on."""
    input:
        partial(invocation.inputs, "judge"),
    output:
        expand("results/{{experiment}}/{file}", file=steps.VERDICT_FILES),
    log:
        "results/.work/logs/{experiment}/judge.log",
    localrule: True
    run:
        invocation.run("judge", wildcards, log)


rule write_report:
    """One page for the experiments of the targets that were asked for."""
    input:
        partial(invocation.inputs, "write_report"),
    output:
        report("results/report.html", category="Verdicts"),
        report("results/claims.csv", category="Verdicts"),
    log:
        "results/.work/logs/report.log",
    localrule: True
    run:
        invocation.run("write_report", wildcards, log)


# A target for each experiment of the config and each named study.
for target in invocation.targets:

    rule:
        name:
            target
        input:
            RESULTS,
