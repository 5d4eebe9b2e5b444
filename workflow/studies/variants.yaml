# What the paper could not ask: does a variant rescue SPEA2, and is SPEA2+ ever worse?
experiments:
  # Figure 2's setting, at sizes where SPEA2 fails, with one thing changed.
  variants-rescue:
    - &plain {problem: otzt, n: 80, algorithm: spea2, mu: [5, 25, 50], budget: n^3, label: plain}
    - {<<: *plain, archive: keep, label: kept archive}
    - {<<: *plain, archive: reuse, label: reused archive}
    - {<<: *plain, exempt: 0.1, label: a tenth exempt}
    - {<<: *plain, exempt: 0.4, label: two fifths exempt}
    - {<<: *plain, rate: 1/(4*n), label: rate 1/(4n)}
    - {<<: *plain, rate: 2/n, label: rate 2/n}
    - {<<: *plain, rate: ln(n)/n, label: rate ln(n)/n}
    - {<<: *plain, mutation: heavy-tailed, label: heavy-tailed}

  # The two differ only while fewer than mu are non-dominated. These are the least that can cover.
  variants-covering:
    problem: [omm, lotz, ojzj]
    n: 20
    algorithm: [spea2, spea2plus]
    mu: [front, 2*front]
    offspring: [1, mu]
    budget: 10^6
    runs: 3000

  # The one difference that those show, again on fresh seeds.
  variants-close-up:
    problem: lotz
    n: [20, 30]
    algorithm: [spea2, spea2plus]
    mu: front
    offspring: 1
    budget: 10^6
    first_seed: 10000
    runs: 3000

  # Fewer parents cannot cover, so they are judged by what they hold early in a run and late.
  variants-approximating:
    problem: [omm, lotz, ojzj]
    n: 40
    algorithm: [spea2, spea2plus]
    mu: [2, 5, 10]
    budget: [10*n, 10*n^2]
    stop: budget
    record: hypervolume
    runs: 1000

claims:
  kept-archive-rescues:
    <<: &rescue {kind: open, experiment: variants-rescue, measure: success_rate, at_least: 0.99}
    says: With an archive, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: kept archive}
  reused-archive-rescues:
    <<: *rescue
    says: With half its parents from an archive, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: reused archive}
  exempt-0.1-rescues:
    <<: *rescue
    says: With a tenth of the union exempt, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: a tenth exempt}
  exempt-0.4-rescues:
    <<: *rescue
    says: With two fifths of the union exempt, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: two fifths exempt}
  low-rate-rescues:
    <<: *rescue
    says: At the rate 1/(4n), SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: rate 1/(4n)}
  double-rate-rescues:
    <<: *rescue
    says: At the rate 2/n, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: rate 2/n}
  high-rate-rescues:
    <<: *rescue
    says: At the rate ln(n)/n, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: rate ln(n)/n}
  heavy-tail-rescues:
    <<: *rescue
    says: With heavy-tailed mutation, SPEA2 succeeds on OTZT at μ = 5, 25 and 50.
    where: {label: heavy-tailed}
  covers-as-fast:
    <<: &pair {kind: open, where: {algorithm: spea2plus}, same_as: {algorithm: spea2}}
    says: SPEA2+ covers the fronts of OMM, LOTZ and OJZJ within 10% of SPEA2's time.
    experiment: variants-covering
    measure: evaluations
    within: 10%
  slower-on-lotz:
    kind: open
    says: On LOTZ with μ = n + 1 and one offspring, SPEA2+ is slower than SPEA2.
    experiment: variants-close-up
    where: {algorithm: spea2plus}
    measure: evaluations
    above: {algorithm: spea2}
  approximates-as-well:
    <<: *pair
    says: With 2 to 10 parents, SPEA2+ reaches SPEA2's hypervolume on them within 5%.
    experiment: variants-approximating
    measure: hypervolume
    within: 5%
