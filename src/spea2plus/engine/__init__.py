"""The compiled generation loop. It knows no files, and no problem or algorithm by name."""
