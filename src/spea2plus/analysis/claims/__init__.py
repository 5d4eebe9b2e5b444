"""Verdicts on an experiment's claims."""
