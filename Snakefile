import spea2plus


include: spea2plus.workflow_rules()


rule all:
    input:
        RESULTS,
