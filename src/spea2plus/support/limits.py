"""Bounds far above real use. Input beyond them is refused before it can exhaust time or memory."""

N = 10**6
POPULATION = 10**6  # For each of mu and offspring.
M = 64
HYPERVOLUME_M = 31  # The most objectives that moocore's hypervolume takes.
SEED = 10**18
DIRECTIONS = 10**6
WEIGHTS_BY_DISTANCE = 30_000  # Finding each weight's nearest ones compares all pairs.
BUDGET = 10**18
FRONT = 10**18  # Vectors on a Pareto front.
RUNS = 10**7  # Runs of one cell.
TOTAL_RUNS = 10**8  # Runs of a whole experiment.
CELLS = 10**5  # Combinations of settings in a config.
JOBS = 10**5  # Blocks that remain to be computed.
TRACE = 10**4
TRACE_POSITIONS = 10**7  # trace * mu
POPULATION_BITS = 2**35  # (mu + offspring) * n; a 64th of it if each variable takes a word.
POPULATION_VALUES = 2 * 10**7  # (mu + offspring) * m, directions * m, and pairs of neighbors.
CONFIG_BYTES = 10**6
CONFIG_NODES = 2 * 10**5  # YAML nodes, with every alias expanded.
CONFIG_DEPTH = 20
EXPRESSION_LENGTH = 200
MAGNITUDE = 10**30  # The absolute value of a number, and of every step of a formula.
# Algorithms see a failed evaluation as minus this in every objective. Its square is still finite.
FAILED = 2.0**500
