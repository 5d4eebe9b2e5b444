"""What a user's function can stand in for, and what it is given there."""
