# config -> simulate -> score -> collect -> summarize, judge, draw -> write_report
#
# A study's Snakefile shares these names, so all but one begin with an underscore.
from spea2plus.pipeline.study import Study as _Study

_study = _Study(workflow, config, rules)

# A rule that `use rule` derives would look for a relative script beside the user's Snakefile.
_SCRIPTS = _Study.SCRIPTS

# All results of the targets that were asked for.
RESULTS = _study.results


report: "captions/workflow.rst"


include: "rules/simulate.smk"
include: "rules/analyze.smk"
include: "rules/figures.smk"
include: "rules/report.smk"
