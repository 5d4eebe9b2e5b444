# Measurements that other groups have published, run again.
# published.csv has a row for each, from the data of the repository or paper that it names.
experiments:
  published:
    # Zheng and Doerr.
    - &gsemo {problem: omm, n: [100, 200], algorithm: gsemo, equal: keep, duplicates: allow, budget: 10^7, runs: 300}
    - {<<: *gsemo, problem: lotz, n: [30, 60, 90]}
    - &nsga2
      problem: lotz
      n: [30, 60, 90, 120]
      algorithm: nsga2
      mu: [2*(n+1), 8*(n+1)]
      parents: paired-tournament
      duplicates: allow
      budget: 10^4*mu
      runs: 200
    - {<<: *nsga2, problem: omm, n: [100, 200], mu: [ceil(1.5*(n+1)), 8*(n+1)]}
    - {<<: *nsga2, problem: omm, n: [100, 300, 400], mu: 2*(n+1)}
    - {<<: *nsga2, problem: omm, n: [200, 300], mu: 4*(n+1)}
    # With mu = n + 1 the front is never covered: how much of it is held, and when its ends are.
    - &held {<<: *nsga2, n: [30, 60, 120], mu: n+1, budget: 5001*mu, trace: 400, runs: 50}
    - &held-omm {<<: *held, problem: omm, n: [200, 300], budget: 3001*mu}
    - {<<: *held-omm, n: 200, parents: [uniform, fair, tournament]}
    - {<<: *held-omm, n: 200, parents: [fair, tournament, paired-tournament], mutation: one-bit}
    - &ends {<<: *nsga2, problem: omm, n: [300, 400], mu: n+1, stop: extremes}
    - {<<: *ends, n: 200, parents: [uniform, fair, tournament]}
    - {<<: *ends, n: 200, parents: [fair, tournament, paired-tournament], mutation: one-bit}

    # Wietheger and Doerr.
    - problem: omm
      n: [20, 30, 50]
      m: 3
      algorithm: nsga3
      mu: front
      divisions: ceil(4.65*n)
      parents: fair
      duplicates: allow
      budget: 2000*mu
      runs: 100
    - &many {<<: *gsemo, equal: replace, problem: [omm, cocz], n: 30, mutation: [one-bit, standard]}
    - {<<: *many, problem: [lotz, ojzj], mutation: standard}
    - {<<: *many, problem: [omm, cocz, lotz], m: 6, mutation: standard}
    - {<<: *many, problem: lotz, m: 6, mutation: one-bit}
    - &semo {<<: *many, problem: omm, m: 4, n: [20, 30, 50, 60], mutation: one-bit}
    - {<<: *semo, problem: cocz, n: [20, 28, 48, 60]}
    - {<<: *semo, problem: lotz, n: [10, 20, 40, 50]}
    - &four {<<: *semo, mutation: standard, n: [10, 30, 40, 60]}
    - {<<: *four, problem: cocz, n: [12, 28, 40, 60]}
    - {<<: *four, problem: lotz, n: [20, 30, 50, 60]}
    - {<<: *four, problem: ojzj, n: [10, 30]}
    - &sms-emoa
      problem: [omm, lotz]
      n: [20, 30, 50, 60]
      m: 4
      algorithm: sms-emoa
      mu: front
      duplicates: allow
      budget: 10^7
      runs: 200
    - {<<: *sms-emoa, problem: cocz, n: [20, 28, 48, 60]}
    - {<<: *sms-emoa, problem: ojzj, n: [20, 30]}

    # Ren, Liang, Li and Qian.
    - &stones
      problem: ojzj_ss.py
      n: [15, 20, 25, 30]
      k: 3
      parameters: {a: 2}
      algorithm: sms-emoa
      mu: n-1
      duplicates: allow
      budget: 10^6
      runs: 1000
    - {<<: *stones, mu: 5, archive: reuse}

    # Ye et al.
    - &nonzero {<<: *gsemo, equal: replace, problem: [omm, cocz], n: 100, mutation: nonzero, offspring: [1, 10, 20, 30, 40, 50]}
    - {<<: *nonzero, problem: lotz, offspring: [10, 20, 40, 50]}

claims:
  published: {kind: check, published: published.csv, says: the mean is as published.}
