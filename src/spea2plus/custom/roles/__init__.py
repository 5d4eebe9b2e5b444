"""The roles that a user's function can take in a run, and the arguments that it gets in each."""
