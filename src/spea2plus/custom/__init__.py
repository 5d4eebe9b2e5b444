"""A user's own problem, survival rule or operator, written in ordinary Python and compiled."""
