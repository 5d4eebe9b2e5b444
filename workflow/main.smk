# config -> cells -> blocks of runs -> runs.parquet -> summary -> verdicts and figures -> report
#
# A study's Snakefile shares these names, so all but one begin with an underscore.
from spea2plus.pipeline.invocation import Invocation as _Invocation

_study = _Invocation(workflow)

# All results of the targets that were asked for.
RESULTS = _study.everything


report: "captions/workflow.rst"


include: "rules/simulate.smk"
include: "rules/collect.smk"
include: "rules/figures.smk"
include: "rules/report.smk"
include: "rules/targets.smk"
