"""Bounds far above real use. Input beyond them is refused before it can exhaust time or memory."""

N = 10**6
POPULATION = 10**6  # Each of mu and offspring.
M = 64
HYPERVOLUME_M = 31  # moocore's.
SEED = 10**18
DIRECTIONS = 10**6
WEIGHTS_BY_DISTANCE = 30_000  # Finding each one's nearest compares all pairs.
BUDGET = 10**18
FRONT = 10**18
RUNS = 10**7  # Of a cell.
TOTAL_RUNS = 10**8  # Of an experiment.
CELLS = 10**5  # Combinations of settings in a config.
JOBS = 10**5
TRACE = 10**4
TRACE_POSITIONS = 10**7  # trace * mu
POPULATION_BITS = 2**35  # (mu + offspring) * n
POPULATION_VALUES = 2 * 10**7  # (mu + offspring) * m, and directions * m
CONFIG_BYTES = 10**6
CONFIG_NODES = 2 * 10**5  # With every alias expanded.
CONFIG_DEPTH = 20
EXPRESSION_LENGTH = 200
MAGNITUDE = 10**30  # Of every step of arithmetic.
# Algorithms see a failed evaluation as minus this in every objective. Its square is still finite.
FAILED = 2.0**500
