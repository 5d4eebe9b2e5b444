# How Figure 2 moves with what the paper leaves open, and the least mu for each n.
experiments:
  sensitivity-duplicates:
    <<: &figure-2
      problem: otzt
      n: 80
      algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]
      mu: [5, 25, 50, 75, 100, 125, 180]
      crossover: [0.0, 0.5]
      budget: n^3
    duplicates: [resample, drop, allow]

  sensitivity-ties:
    <<: *figure-2
    ties: [random, oldest]

  # The nearest neighbor, the paper's k, and pymoo's k+1.
  sensitivity-neighbor:
    <<: *figure-2
    algorithm: spea2
    neighbor: [1, floor(sqrt(2*mu)), floor(sqrt(2*mu))+1]

  sensitivity-normalization:
    <<: *figure-2
    algorithm: nsga3
    normalization: [range, hyperplane]

  sensitivity-map:
    problem: otzt
    n: {from: 20, to: 120, step: 20}
    algorithm: spea2
    mu: {from: 10, to: 220, step: 10}
    budget: n^3
