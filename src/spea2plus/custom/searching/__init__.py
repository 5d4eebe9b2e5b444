"""What a `search` is given as `run`."""
