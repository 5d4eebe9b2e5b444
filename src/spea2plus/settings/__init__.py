"""From the settings of a config, flags or keywords to cells."""
