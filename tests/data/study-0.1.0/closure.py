from pathlib import Path

import numpy as np


def make(total):
    def objectives(x):
        return total(x), total(1 - x)

    return objectives


objectives = make(getattr(np, Path(__file__).with_suffix(".txt").read_text().strip()))
