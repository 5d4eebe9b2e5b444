from spea2plus.analysis.claims.judging import judge_all, write_verdicts
from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    experiment = snakemake.wildcards.get("experiment", "")
    verdicts = judge_all(experiment, snakemake.input[0], **snakemake.params.claims.value)
    write_verdicts(verdicts, by_name(snakemake.output, "claims", "evidence", "verdicts"))
