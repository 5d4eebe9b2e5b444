"""A user's own problem or survival rule, written in ordinary Python and compiled."""
