"""Loading a user's code, and telling whether it has changed."""
