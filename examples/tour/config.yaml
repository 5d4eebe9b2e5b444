# In a copy of this folder: snakemake --cores 2
# Each instance is the output of `python generate.py CITIES`. No front is known, so all runs on an
# instance are scored against their pooled front.
experiments:
  tours:
    problem: two_maps.py
    space: permutations
    sense: min
    parameters: {instance: [instances/random20, instances/random35, instances/random50]}
    algorithm: [nsga2, sms-emoa, spea2, spea2plus]
    mu: 50
    parents: tournament
    crossover: 0.5
    step: invert
    budget: 1000*n
    runs: 20
    record: [normalized_hypervolume, normalized_igd_plus]
names:
  two_maps.py: TSP
  instances/random20: random20
  instances/random35: random35
  instances/random50: random50
tables:
  main: {measure: normalized_hypervolume, against: {algorithm: spea2plus}, ranks: true}
figures:
  spread: {kind: boxes, y: normalized_hypervolume}
