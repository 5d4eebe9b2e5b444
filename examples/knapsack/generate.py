"""python generate.py KNAPSACKS ITEMS SEED > FILE: an instance by Zitzler and Thiele's recipe."""

import random
import sys

knapsacks, items, seed = map(int, sys.argv[1:])
draw = random.Random(seed).random  # The one method whose stream Python promises.
print(f"knapsack problem specification ({knapsacks} knapsacks, {items} items)")
for knapsack in range(1, knapsacks + 1):
    weights, profits = ([10 + int(91 * draw()) for _ in range(items)] for _ in range(2))
    print(f"=\nknapsack {knapsack}:\n capacity: +{sum(weights) / 2:g}")
    for item, (weight, profit) in enumerate(zip(weights, profits, strict=True), 1):
        print(f" item {item}:\n  weight: +{weight}\n  profit: +{profit}")
