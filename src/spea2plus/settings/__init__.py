"""Turning the settings of a config, of flags or of keywords into cells."""
