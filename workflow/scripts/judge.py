"""The job of the rule `judge`: give each of an experiment's claims a verdict."""

from spea2plus.pipeline.jobs import by_name, job
from spea2plus.store.verdicts import write_no_verdicts

with job(snakemake):
    params = snakemake.params.claims.value
    outputs = by_name(snakemake.output, "claims", "evidence", "verdicts")
    if params["claims"]:
        from spea2plus.analysis.claims.judging import judge_all, write_verdicts

        experiment = snakemake.wildcards.get("experiment", "")
        write_verdicts(judge_all(experiment, snakemake.input[0], **params), outputs)
    else:
        write_no_verdicts(outputs)
