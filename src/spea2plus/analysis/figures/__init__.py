"""Automatic figures, and those that a user describes."""
