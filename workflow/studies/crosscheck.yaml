# Small cells on both engines: do the compiled loop and pymoo agree?
experiments:
  crosscheck:
    problem: otzt
    n: 16
    algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]
    mu: [6, 20]
    crossover: [0.0, 0.5]
    normalization: hyperplane  # The only one that pymoo has.
    engine: [compiled, pymoo]
    budget: 2000
    runs: 100
