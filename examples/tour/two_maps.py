"""One round trip that is short on two maps. An instance is a folder with a.tsp and b.tsp."""

from pathlib import Path

import numpy as np


def distances(file):
    """Those between the cities of a TSPLIB file of the type EUC_2D, such as kroA100.tsp."""
    head, _, body = file.read_text().partition("NODE_COORD_SECTION")
    if "EUC_2D" not in head:
        raise ValueError(f"{file} is not of the type EUC_2D")
    cities = np.array(body.partition("EOF")[0].split(), float).reshape(-1, 3)[:, 1:]
    return np.floor(np.linalg.norm(cities[:, None] - cities, axis=2) + 0.5)  # As TSPLIB rounds.


def prepare(instance):
    return np.array([distances(Path(instance, name)) for name in ("a.tsp", "b.tsp")])


def size(data):
    return data.shape[1]


def objectives(x, data):
    first = second = 0.0
    for i in range(len(x)):
        first += data[0, x[i - 1], x[i]]
        second += data[1, x[i - 1], x[i]]
    return first, second
