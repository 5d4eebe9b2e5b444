import os
import time

import numpy as np


def prepare():
    return (os.fdopen(os.open("table.bin", os.O_RDONLY), "rb", buffering=0),)


def objectives(x, data):
    (file,), weights = data, np.zeros(len(x))
    for i in range(len(x)):
        file.seek(8 * i)
        time.sleep(1e-4)
        weights[i] = np.frombuffer(file.read(8) or bytes(8))[0]
    return 1 + weights @ x, 1 + weights @ (1 - x)
