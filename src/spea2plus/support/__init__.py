"""What every other package needs: errors, limits, digests, files and locks."""
