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

# Those of config.yaml, each only for the sizes run here.
claims:
  spea2-fails-to-25:
    <<: &rate {kind: paper, source: Experiments, measure: success_rate}
    says: SPEA2 succeeds in under 10% of runs at μ = 10 and 25.
    source: Introduction
    where: {algorithm: spea2, mu: {to: 25}}
    at_most: 0.1
  spea2-fails-to-50:
    <<: *rate
    says: SPEA2 succeeds in under 10% of runs at μ = 10, 25 and 50.
    where: {algorithm: spea2, mu: {to: 50}}
    at_most: 0.1
  spea2-needs-125:
    <<: *rate
    says: SPEA2 stays short of 100% at four sizes of μ up to 75.
    where: {algorithm: spea2, mu: {to: 124}}
    below: 1
  spea2-succeeds-from-125:
    <<: &always {<<: *rate, at_least: 0.99}
    says: SPEA2 is at 100% at μ = 125.
    where: {algorithm: spea2, mu: 125}
  spea2plus-succeeds:
    {<<: *always, where: {algorithm: spea2plus}, says: SPEA2+ is at 100% at five sizes of μ.}
  nsga2-succeeds:
    {<<: *always, where: {algorithm: nsga2}, says: NSGA-II is at 100% at five sizes of μ.}
  nsga3-succeeds:
    <<: *always
    says: NSGA-III is at 100% at five sizes of μ, normalized as in its runtime analyses.
    where: {algorithm: nsga3}
  sms-emoa-succeeds:
    {<<: *always, where: {algorithm: sms-emoa}, says: SMS-EMOA is at 100% at five sizes of μ.}
  equals-reference: {kind: check, equals: reference, says: These runs equal the reference runs.}
