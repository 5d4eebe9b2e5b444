"""NSGA-II as a user would write it on the engine's crowding distances."""

from typing import Any

import numpy as np


def survivors(objectives: Any, keep: int, rank: Any, crowding: Any) -> Any:
    last = np.searchsorted(np.cumsum(np.bincount(rank)), keep)
    spread = np.flatnonzero((rank == last) & (crowding > 0))
    spread = spread[np.argsort(-crowding[spread], kind="mergesort")]
    crowded = np.flatnonzero((rank == last) & (crowding == 0))
    return np.concatenate((np.flatnonzero(rank < last), spread, crowded))[:keep]
