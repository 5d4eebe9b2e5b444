"""An experiment's tables: the summary, the comparisons and the settings."""
