# config -> simulate -> score -> collect -> summarize, judge, draw -> write_report
#
# Each rule has a `digest` among its params, which covers the job's settings and the code that it
# imports. So Snakemake's usual triggers decide what is done again. The scripts use the installation
# that Snakemake runs in, so the rules name no conda environment, although `--lint` asks for one.
# `score` is called `_score` if its name is taken, and `tabulate` is `_tabulate` without `tables`.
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
