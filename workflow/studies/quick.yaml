# Five of the paper's population sizes, which already show SPEA2 failing.
experiments:
  quick:
    problem: otzt
    n: 80
    algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]
    mu: [10, 25, 50, 75, 125]
    crossover: 0
    budget: n^3
    runs: 100
