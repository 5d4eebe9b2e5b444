import moocore
import numpy as np


def measure(objectives: np.ndarray) -> int:
    """1 if a member of the population dominates another, and else 0. The problems are minimized."""
    return int(not moocore.is_nondominated(objectives, keep_weakly=True).all())
