"""The `run` object that a user's `search` is given, for compiled code, Python and trials."""
