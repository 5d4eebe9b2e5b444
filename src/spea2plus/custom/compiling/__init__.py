"""Compiling a user's function, and calling it from a kernel."""
