"""What a setting is, and how its values and formulas are read."""
