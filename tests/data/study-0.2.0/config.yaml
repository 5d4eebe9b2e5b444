experiments:
  sizes:
    - &base {problem: omm, n: [6, 8, 10], algorithm: nsga2, mu: 2*front, budget: 10^4, runs: 10, label: classic}
    - {<<: *base, crowding: current, rate: 2/n, exempt: 0.1, archive: keep, label: changed}
  others:
    - {problem: omm, n: 6, m: 3, algorithm: gsemo, equal: keep, stop: extremes, runs: 3, first_seed: 5}
    - {problem: lotz, n: 6, algorithm: spea2plus, mu: 4, archive: reuse, duplicates: allow, runs: 3,
       parents: paired-tournament, crossover: 0.5, recombination: one-point, trace: 4,
       record: [solutions, hypervolume, largest_gap]}
  own:
    problem: load.py
    n: 6
    algorithm: young.py
    mu: 4
    mutation: load.py
    recombination: load.py
    crossover: 0.5
    parameters: {instance: items.txt, share: [0.5, 1.5], flips: 2, noise: 0.5, e: 20}
    budget: 4*e/noise
    runs: 3
  imported: {problem: imported.py, n: 6, algorithm: spea2, mu: 4, runs: 3}
  reused: {problem: omm, n: 8, algorithm: sms-emoa, mu: 4, archive: reuse, runs: 3}
  reordered: {problem: lotz, n: 8, algorithm: gsemo, offspring: 5, archive: reuse, duplicates: allow, runs: 3}
  chosen: {problem: chosen.py, n: 6, algorithm: spea2, mu: 4, runs: 3}
  product: {problem: product.py, n: 6, algorithm: spea2, mu: 4, runs: 3}
  typed: {problem: typed.py, n: 6, algorithm: spea2, mu: 4, runs: 3}
  penalty: {problem: penalty.py, n: 6, algorithm: sms-emoa, mu: 4, runs: 3}
claims:
  covers:
    says: Both cover the front.
    experiment: sizes
    measure: success_rate
    at_least: 0.5
  quadratic:
    says: The time is O(n³).
    experiment: sizes
    where: {label: classic}
    measure: evaluations
    grows_at_most: n^3
figures:
  scaling: {experiment: sizes, x: n, y: evaluations, curves: [n^2], log: xy, width: 8.5cm}
