"""One survival step on any objective vectors."""
