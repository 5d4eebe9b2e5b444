# Measurements that other groups have published, run again.
experiments:
  published:
    # github.com/zhengwj13/NSGA_II_Clean: the front points held in generations 2001 to 3000.
    - problem: omm
      n: 200
      algorithm: nsga2
      mu: 201
      parents: [uniform, fair, tournament]
      duplicates: allow
      budget: 3001*mu
      trace: 400
      runs: 50
    # The same repository.
    - &gsemo {problem: omm, n: 100, algorithm: gsemo, duplicates: allow, budget: 10^6, runs: 1000}
    - {<<: *gsemo, problem: lotz, n: 30, equal: keep}
    # github.com/FurongYe/GSEMO
    - {<<: *gsemo, problem: [omm, cocz], mutation: nonzero}
    # github.com/SimonWiet/MOEA_evaluation
    - &sms-emoa
      problem: [omm, lotz, ojzj, cocz]
      n: 20
      m: 4
      algorithm: sms-emoa
      mu: front
      duplicates: allow
      budget: 10^6
      runs: 300
    - {<<: *sms-emoa, problem: omm, n: 30}

# published.csv has a row for each claim, from the data and notebooks of the repository that it names.
claims:
  published: {kind: check, published: published.csv, says: the mean is as published.}
