# config -> cells -> blocks of runs -> runs.parquet -> summary -> verdicts and figures -> report
from functools import partial

from spea2plus.pipeline import steps
from spea2plus.pipeline.invocation import Invocation

invocation = Invocation(workflow)

# The one name that a study's Snakefile may use: all results of the targets that were asked for.
RESULTS = invocation.everything


report: "captions/workflow.rst"


onstart:
    invocation.start()


onsuccess:
    invocation.announce()


wildcard_constraints:
    experiment=r"[^/]+",
    figure="|".join(steps.FIGURES),


include: "rules/simulate.smk"
include: "rules/collect.smk"
include: "rules/figures.smk"
include: "rules/report.smk"
