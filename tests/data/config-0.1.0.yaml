# yaml-language-server: $schema=workflow/config.schema.json
#
# A setting is a value, a list or a range, and an experiment runs every combination.
# `spea2plus plan` checks this file; `snakemake --cores N` runs what is not stored yet.
experiments:
  # Table 1 of the paper. Its results go to results/paper/.
  paper:
    problem: otzt  # OneTrapZeroTrap; or omm, lotz, ojzj, cocz, your_problem.py
    n: 80  # bits
    algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]  # or gsemo, your_rule.py
    mu: {from: 5, to: 180, step: 5}  # parents; as many offspring, but one for sms-emoa
    parents: uniform  # with replacement
    mutation: standard  # each bit with probability 1/n
    crossover: [0.0, 0.5]  # probability of uniform crossover
    duplicates: resample  # an offspring that is a copy is made anew
    budget: n^3  # evaluations
    runs: 100  # seeds 0 to 99
