# Measurements that bear on each theorem and lemma of the paper.
# `duplicates: drop` is the paper's Algorithm 1, which its proofs are about.
experiments:
  # Theorem 1. The budget is some ten times what SPEA2+ needs with duplicate elimination.
  theorems-vanilla:
    problem: otzt
    n: [50, 100, 200, 400]
    algorithm: [spea2, spea2plus]
    mu: 3
    duplicates: allow
    budget: 500*n

  # Lemma 2 in one picture.
  theorems-picture:
    problem: otzt
    n: 80
    algorithm: [spea2, spea2plus]
    mu: 10
    duplicates: drop
    budget: 15000
    trace: 2000
    runs: 1

  # Lemma 2. A trace of two snapshots is enough: its counts cover every generation.
  theorems-wipeouts:
    problem: otzt
    n: [40, 80, 160, 320, 640, 1280]
    algorithm: spea2
    mu: [3, 5, 10]
    duplicates: drop
    budget: 500*n
    trace: 2

  # Theorem 5.
  theorems-explosion:
    - &constant
      problem: otzt
      n: [8, 12, 16, 20, 24, 28]
      algorithm: spea2
      mu: 5
      duplicates: drop
      budget: 10^8
    - <<: *constant
      n: [8, 12, 16, 20, 24, 28, 40, 80, 160, 320, 640, 1280, 2560]
      algorithm: spea2plus

  # Lemma 8.
  theorems-monotone:
    problem: otzt
    n: [20, 80, 320]
    algorithm: spea2plus
    mu: [3, 4, 10]
    offspring: [1, 3, 20]
    crossover: [0.0, 0.5]
    duplicates: drop
    budget: 10^7
    trace: 2

  # Theorem 9.
  theorems-bound:
    problem: otzt
    n: [32, 64, 128, 256, 512, 1024]
    algorithm: spea2plus
    mu: [3, 10, 30]
    offspring: [1, 10, 100]
    duplicates: drop
    budget: 10^7

  # Theorem 10, with the least population that each of its six parts allows.
  # The three largest sizes lie far apart, since the exponent is fitted on them.
  theorems-known:
    - &vanilla
      problem: omm
      n: [20, 40, 80, 160, 320]
      algorithm: [spea2, spea2plus]
      mu: front
      duplicates: allow
      budget: 10^8
      runs: 50
    - {<<: *vanilla, problem: lotz, n: [10, 20, 40, 80, 160]}
    - {<<: *vanilla, problem: ojzj, n: [10, 20, 40, 80]}
    - {<<: *vanilla, m: 4, n: [6, 10, 20, 40]}
    - {<<: *vanilla, problem: lotz, m: 4, n: [8, 12, 16, 24, 32], mu: (2*n/m+1)^(m-1)}
    - {<<: *vanilla, problem: ojzj, m: 4, n: [8, 16, 32]}
