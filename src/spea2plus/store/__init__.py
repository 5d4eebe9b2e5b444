"""The runs on disk, and the study folder around them."""
