"""Statistics, verdicts, figures and the report. They read stored results and run nothing."""
