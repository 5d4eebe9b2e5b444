"""Comparing a user's compiled function with its Python."""
