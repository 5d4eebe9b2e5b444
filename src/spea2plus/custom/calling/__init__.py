"""Calling a user's function, compiled or as Python, and checking that the two forms agree."""
