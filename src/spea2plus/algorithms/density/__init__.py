"""The fitness, the distances and the truncation of SPEA2 and SPEA2+.

In truncation, a *point* is a group that takes part, a *shell* is its neighbors at one distance, and
a *slot* is its row in the cache of neighbors.
"""
