# SPEA2+ beside five rivals on the standard benchmarks ZDT, DTLZ and WFG.
# All settings but these are the defaults on reals.
experiments:
  benchmarks:
    - &zdt
      problem: &zdt-problems [zdt1, zdt2, zdt3, zdt4, zdt6]
      algorithm: [moead, nsga2, nsga3, sms-emoa, spea2, spea2plus]
      mu: 100
      budget: 100000
      record: [igd, normalized_hypervolume]
      runs: 30
    - &three
      <<: *zdt
      problem: &three-problems
        [dtlz1, dtlz2, dtlz3, dtlz4, dtlz5, dtlz6, dtlz7,
         wfg1, wfg2, wfg3, wfg4, wfg5, wfg6, wfg7, wfg8, wfg9]
      m: 3
      algorithm: [nsga2, sms-emoa, spea2, spea2plus]
    # As in PlatEMO, these have one individual for each of the 91 directions that fit into 100.
    - {<<: *three, algorithm: [moead, nsga3], mu: 91}
  # The two SPEA2s differ only in generations after which the population has dominated members.
  benchmarks-dominated:
    - &traced
      {problem: *zdt-problems, algorithm: spea2plus, mu: 100, budget: 100000, runs: 10,
       record: has_dominated.py, trace: 1000}
    - {<<: *traced, problem: *three-problems, m: 3}
  benchmarks-small:
    - &small
      {problem: *zdt-problems, algorithm: [nsga2, sms-emoa, spea2, spea2plus], mu: 10,
       budget: 10000, record: igd, runs: 100}
    - {<<: *small, problem: [dtlz1, dtlz2, dtlz3, dtlz4], m: 3}
  # As many runs as the source has. The first 30 are those above.
  benchmarks-platemo:
    - &checked {<<: *zdt, problem: [zdt1, zdt2], algorithm: [nsga2, spea2], record: igd, runs: 60}
    - {<<: *checked, problem: dtlz2, m: [2, 3]}

# SPEA2+ helps or harms on a problem if SPEA2 has a − or a + there.
tables:
  igd-usual: &table {experiment: benchmarks, measure: igd, against: {algorithm: spea2plus}}
  hypervolume-usual: {<<: *table, measure: normalized_hypervolume, ranks: true}
  igd-small: {<<: *table, experiment: benchmarks-small}

figures:
  dominated:
    {experiment: benchmarks-dominated, x: evaluations, y: has_dominated, log: x,
     ylabel: Has dominated}

claims:
  platemo:
    experiment: benchmarks-platemo
    kind: check
    says: the mean IGD is within 5% of PlatEMO's.
    source: Zambrano, Souza, Dantas, Sampaio and Camilo-Junior, doi 10.5281/zenodo.19071254
    measure: igd
    published: platemo.csv
    within: 5%
  platemo-igd: &suite
    experiment: benchmarks
    kind: check
    says: the mean IGD is within 5% of PlatEMO's.
    source: Zambrano, Souza, Dantas, Sampaio and Camilo-Junior, doi 10.5281/zenodo.19071254
    measure: igd
    published: platemo-igd.csv
    within: 5%
  platemo-hypervolume:
    <<: *suite
    says: the mean normalized hypervolume is within 2% of PlatEMO's.
    measure: normalized_hypervolume
    published: platemo-hypervolume.csv
    within: 2%
  alike-on-zdt:
    <<: &alike {experiment: benchmarks, kind: open, measure: igd, same_as: {algorithm: spea2}, within: 5%}
    says: With μ = 100, SPEA2+'s mean IGD is within 5% of SPEA2's on each ZDT problem.
    where: &on-zdt {algorithm: spea2plus, m: 2}
  alike-on-dtlz:
    <<: *alike
    says: With μ = 100, SPEA2+'s mean IGD is within 5% of SPEA2's on each DTLZ problem.
    where: {algorithm: spea2plus, problem: [dtlz1, dtlz2, dtlz3, dtlz4, dtlz5, dtlz6, dtlz7]}
  alike-on-wfg:
    <<: *alike
    says: With μ = 100, SPEA2+'s mean IGD is within 5% of SPEA2's on each WFG problem.
    where: {algorithm: spea2plus, problem: [wfg1, wfg2, wfg3, wfg4, wfg5, wfg6, wfg7, wfg8, wfg9]}
  small-alike-on-zdt:
    <<: *alike
    experiment: benchmarks-small
    says: With μ = 10, SPEA2+'s mean IGD is within 5% of SPEA2's on each ZDT problem.
    where: *on-zdt
  small-alike-on-dtlz:
    <<: *alike
    experiment: benchmarks-small
    says: With μ = 10, SPEA2+'s mean IGD is within 5% of SPEA2's on each of DTLZ1 to 4.
    where: {algorithm: spea2plus, m: 3}
