"""Cautious estimates of a block's time and memory, for job sizes and cluster requests.

They assume that every run uses its whole budget; `make benchmark PARTS=estimates` checks them.
"""

from math import ceil, inf

from spea2plus.algorithms import ALGORITHMS
from spea2plus.algorithms.settings import NEIGHBOR
from spea2plus.engine.settings import TOURNAMENTS
from spea2plus.measures import INDICATORS
from spea2plus.runs.call_modes import python_parts
from spea2plus.settings.cells import Cell

_JOB_SECONDS = 120
_LEAST_BLOCK, _GREATEST_BLOCK = 10, 10_000
_OPERATORS = {"mutation", "recombination"}
_SAFETY = 3
_START_MINUTES = 5  # A node may have to compile.
_START_MEGABYTES = 1000
_PYTHON_SECONDS = 5e-5  # A guess at a call of a function that runs as Python, for each 100 bits.


def _unbounded_size(cell: Cell) -> int:
    """Estimate the size of GSEMO's population or of an archive, which no setting bounds."""
    return min(cell.front_size or 1000, cell.budget, 10**6)


def _members(cell: Cell) -> int:
    """Estimate the size of the population."""
    return cell.members or cell.mu or _unbounded_size(cell)


def _offspring(cell: Cell) -> int:
    return cell.offspring or 1


def _individuals_held(cell: Cell) -> int:
    """Estimate the size of the population, or of the archive if that is larger."""
    return _members(cell) if cell.archive == "none" else max(_members(cell), _unbounded_size(cell))


def _measures_distances(cell: Cell) -> bool:
    """Return whether the algorithm needs the distances to an individual's neighbors."""
    return NEIGHBOR in (*cell.algorithm.settings, *cell.algorithm.tournament_settings)


def _survival_nanoseconds(cell: Cell) -> float:
    """Estimate the time that survival takes for each evaluation."""
    union = _members(cell) + _offspring(cell)
    m = cell.m
    if cell.algorithm is ALGORITHMS["moead"]:
        # Without an archive, its population may be read each time.
        is_read = cell.archive == "none" and _members(cell) > (cell.front_size or inf)
        neighbors = cell.neighborhood or min(
            union, (m * m) ** min(cell.radius, 9), (2 * cell.radius + 1) ** (m - 1)
        )
        reading = union * (10 + cell.n / 4) if is_read else 0
        return neighbors * (10 * m + cell.n / 2) + reading
    if cell.algorithm.owns_loop:  # It may copy, or be read for, its whole population each time.
        return 10 * cell.n + union * (10 * m + cell.n / 4) / _offspring(cell)
    if "algorithm" in cell.own:
        return 10 * union**2 / cell.offspring
    is_noisy = cell.noise != "none" or not cell.domain.is_packed  # Then vectors need not recur.
    distinct = union if is_noisy else min(union, (cell.n + 1) ** (m - 1))
    if cell.mu is None:
        return m * distinct / (1 if is_noisy else 50)
    sweep = m * distinct
    crowded = is_noisy or cell.mu < (cell.front_size or inf)
    generation = 15 * sweep + (20 * union if cell.exempt else 0)
    removal = 0.0
    if cell.algorithm.steady_state:
        if cell.offspring == 1 and cell.ties == "random" and not cell.exempt:
            generation = sweep / 2  # It follows its fronts from step to step.
        if m > 2 and crowded:
            # This is the cost of the hypervolume contributions.
            removal = sweep * min(8 ** (m - 3), 100 * 2 ** min(m - 4, 12))
            if not cell.domain.is_packed:
                removal *= 40 // min(m - 2, 4)
    elif _measures_distances(cell) or cell.crowding == "current":
        if m <= 2:
            removal = sweep * 0.2
        elif crowded:
            removal = sweep * 4
        else:
            removal = sweep * 0.5
        if m > 2 and cell.parents in TOURNAMENTS:
            generation += sweep * distinct / 2
    return generation / cell.offspring + removal


def evaluation_seconds(cell: Cell) -> float:
    """Estimate the time for each evaluation, with variation, survival and recording."""
    members = _members(cell)
    if cell.engine == "pymoo":
        return 5e-4 + 2e-5 * members + 2e-8 * members * cell.n
    problem = cell.n * (2 if "problem" in cell.own else 0.1)
    variation = cell.n * (20 * (cell.rate or 0) + 10 * len(cell.own.keys() & _OPERATORS))
    if not cell.domain.is_packed:  # An archive then takes in a good share of all offspring.
        archiving = cell.m * min(cell.budget, 10**6) / 25 if cell.archive != "none" else 0
        variation += 50 * cell.n + archiving
    recording = members * cell.n / 20 / _offspring(cell) if cell.trace else 0
    for name in cell.goals.keys() & cell.own.keys():
        width = cell.m + (cell.n if cell.own[name].asks_for("bits") else 0)
        recording += 10 * _individuals_held(cell) * width / _offspring(cell)
    for target in cell.targets.values():
        if target.measure not in ("covered", *cell.notes):
            recording += 2e5 / _offspring(cell)
    in_python = _PYTHON_SECONDS * len(python_parts(cell)) * (1 + cell.n / 100)
    return in_python + 1e-9 * (300 + problem + variation + _survival_nanoseconds(cell) + recording)


def run_seconds(cell: Cell) -> float:
    """Estimate the time of a run that uses its whole budget, with its measures."""
    per_individual = 1e-5 if cell.stored_record else 0.0
    per_individual += 1e-4 * len(cell.own_measures)
    per_individual += 1e-4 * len(set(INDICATORS) & set(cell.stored_record))
    measuring = per_individual * _individuals_held(cell) * (1 + (cell.trace or 0))
    return cell.budget * evaluation_seconds(cell) + measuring


def _run_bytes(cell: Cell) -> int:
    """Estimate the memory that the results of one run take."""
    members = _individuals_held(cell)
    final_front = members * (100 + 40 * cell.m) if cell.keeps_fronts else 0
    if "solutions" in cell.record:
        solution = 100 + cell.n * (2 if cell.domain.is_packed else 50)
        final_front += members * solution
    return 500 + (cell.trace or 0) * (800 + 10 * members) + final_front


def block_size(cell: Cell, runs: int = 1, cores: int = 1) -> int:
    """Return how many runs of the cell go into one block.

    Most runs end long before their budget, so even long ones go ten to a job. The time of Python
    code cannot be predicted, so each of the cores gets some of its `runs`.
    """
    by_time = max(int(_JOB_SECONDS / run_seconds(cell)), _LEAST_BLOCK)
    if python_parts(cell) and cores > 1:
        by_time = min(by_time, ceil(runs / (2 * cores)))
    return max(min(by_time, _GREATEST_BLOCK, 2 * 10**8 // _run_bytes(cell)), 1)


def minutes(blocks: list[tuple[Cell, int]]) -> int:
    """Return the time to request for a job, given each block's cell and number of runs."""
    seconds = sum(runs * run_seconds(cell) for cell, runs in blocks)
    return _START_MINUTES + ceil(_SAFETY * seconds / 60)


def is_short(cell: Cell, runs: int) -> bool:
    """Return whether a block of so many runs is short enough to share a job on a cluster."""
    return runs * run_seconds(cell) <= 2 * _JOB_SECONDS


def megabytes(cell: Cell, runs: int) -> int:
    """Return the memory to request for a block of so many runs."""
    union = _individuals_held(cell) + _offspring(cell)
    population = union * (cell.n // 8 + 1500 + 200 * cell.m) * (3 if cell.exempt else 1)
    population += 1200 * min(2 * union, 2**15)  # SPEA2's lists of neighbors.
    if cell.unpacks_bits:
        population += 16 * union * cell.n
    return _START_MEGABYTES + ceil(2 * (population + runs * _run_bytes(cell)) / 1e6)
