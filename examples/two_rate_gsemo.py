"""A whole algorithm that adjusts its mutation rate: the two-rate GSEMO.

It follows the code of Ye, Neumann, de Nobel, Neumann and Bäck (github.com/FurongYe/GSEMO). With
`offspring: 10` they report a mean of 102,509 evaluations on OneMinMax with n = 100.
"""

import numpy as np


def mutate(x, rate):
    """Toggle at least one position. They are drawn with replacement."""
    toggles = 0
    while toggles == 0:
        toggles = np.random.binomial(len(x), rate)
    for _ in range(toggles):
        x[np.random.randint(len(x))] ^= 1


def weakly_dominates(a, b):
    for j in range(len(a)):
        if a[j] < b[j]:
            return False
    return True


def offer(X, F, x, f):
    for g in F:
        if weakly_dominates(g, f) and not weakly_dominates(f, g):
            return
    for i in range(len(X) - 1, -1, -1):
        if weakly_dominates(f, F[i]):
            del X[i], F[i]
    X.append(x)
    F.append(f)


def search(run, n, m, offspring):
    x = np.random.randint(0, 2, n)
    X, F, r = [x], [run.evaluate(x)], 1.0
    while run.goes_on(X):
        children = [X[np.random.randint(len(X))].copy() for _ in range(offspring)]
        values = np.empty((offspring, m))
        for i, child in enumerate(children):
            mutate(child, r / (2 * n) if i < offspring / 2 else 2 * r / n)
            values[i] = run.evaluate(child)
        winner = values[:, np.random.randint(m)].argmax()  # The first of the best.
        halves = np.random.random() < (0.75 if winner < offspring / 2 else 0.25)
        r = min(max(r / 2 if halves else 2 * r, 0.5), n / 4)
        for i, child in enumerate(children):
            offer(X, F, child, values[i])
