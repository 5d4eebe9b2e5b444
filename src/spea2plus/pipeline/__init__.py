"""What the rules in workflow/ call: the plan of a call, and the jobs' common parts.

`study.py` has the rules' input functions and `params`. A job gets plain data from it, and never
reads a config. Three things go beyond the usual use of Snakemake:

- `host.py` reads some attributes of Snakemake's `workflow` that its manual does not promise, such
  as the targets of the call. It changes none.
- Without its records in `.snakemake/`, or under other triggers, Snakemake takes an old output for
  current. So each rule after `simulate` has one more input, a file in that folder; see
  `records.py`. `SEQUENCES=10` gives tests/pipeline/test_freshness.py ten random series of edits.
- A log handler learns that a call has ended, and frees the lock; see `ending.py`.
"""
