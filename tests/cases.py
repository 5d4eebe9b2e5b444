"""Marks for the cases of a parametrized test that `make test` leaves to `.ci/run`."""

import pytest


def slow(*values, **options):
    """Return the case with these values, marked as slow."""
    return pytest.param(*values, marks=pytest.mark.slow, **options)


def slow_except(values, *quick):
    """Return a case for each of the values, marked as slow unless it is one of `quick`."""
    values = list(values)
    assert all(value in values for value in quick)
    return [value if value in quick else slow(value) for value in values]
