"""How a part declares a setting, and how its values are read."""
