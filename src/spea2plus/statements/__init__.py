"""The claims and figures of a config, as they are written and resolved to cells."""
