# Small cells on both engines: do the compiled loop and pymoo agree?
experiments:
  crosscheck:
    - &both
      problem: otzt
      n: 16
      algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]
      mu: [6, 20]
      crossover: [0.0, 0.5]
      normalization: hyperplane  # The only one that pymoo has.
      engine: [compiled, pymoo]
      budget: 2000
      runs: 100
    - {<<: *both, algorithm: nsga3, normalization: range, engine: compiled}

claims:
  crosscheck-nsga2:
    <<: &agree {kind: check, source: pymoo, distributed_as: {engine: pymoo}}
    says: NSGA-II has the same distribution of runtimes on both engines.
    where: {engine: compiled, algorithm: nsga2}
  crosscheck-nsga3:
    <<: *agree
    says: With pymoo's normalization, NSGA-III has the same distribution of runtimes on both engines.
    where: {engine: compiled, normalization: hyperplane}
  crosscheck-sms-emoa:
    <<: *agree
    says: SMS-EMOA has the same distribution of runtimes on both engines.
    where: {engine: compiled, algorithm: sms-emoa}
  crosscheck-spea2:
    <<: *agree
    says: SPEA2 has the same distribution of runtimes on both engines.
    where: {engine: compiled, algorithm: spea2}
  crosscheck-spea2plus:
    <<: *agree
    says: SPEA2+ has the same distribution of runtimes on both engines.
    where: {engine: compiled, algorithm: spea2plus}
  crosscheck-nsga3-range:
    <<: *agree
    kind: open
    says: With the normalization that Figure 2 has here, NSGA-III runs as pymoo's does.
    where: {normalization: range}
