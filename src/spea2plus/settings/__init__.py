"""From configs, flags and keywords to cells."""
