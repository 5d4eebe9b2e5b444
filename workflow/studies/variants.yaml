# What the paper could not ask: other variants, noise and MOEA/D; and is SPEA2+ ever worse?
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

  # Figure 2's setting with MOEA/D.
  variants-moead:
    problem: otzt
    n: 80
    algorithm: moead
    mu: [5, 25, 50]
    archive: [none, keep]
    budget: n^3

  # The same at one size where SPEA2 fails, under noise. Reevaluations count toward the budget.
  variants-noise:
    - &noisy
      problem: otzt
      n: 80
      algorithm: [spea2, spea2plus]
      mu: 25
      noise: one-bit
      noise_level: [0.01, 0.25]
      reevaluate: [never, always]
      budget: n^3
    - {<<: *noisy, noise: gaussian, noise_level: 0.25}

  # MOEA/D as in its runtime analyses, with and without neighbors.
  variants-radius:
    problem: omm
    n: [20, 40, 80, 160, 320]
    algorithm: moead
    mu: n+1
    radius: [0, 1]
    ideal: front
    parents: fair
    archive: keep
    budget: 100*n^2
    runs: 300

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
  moead-solves-otzt:
    <<: &moead {kind: open, experiment: variants-moead, measure: success_rate, at_least: 0.99}
    says: MOEA/D succeeds on OTZT with 5, 25 and 50 subproblems.
    where: {archive: none}
  moead-with-archive-solves-otzt:
    <<: *moead
    says: With an archive, MOEA/D succeeds on OTZT with 5, 25 and 50 subproblems.
    where: {archive: keep}
  leads-under-one-bit-noise:
    <<: &lead
      {kind: open, experiment: variants-noise, measure: success_rate, above: {algorithm: spea2}}
    says: Under one-bit noise of level 0.01 and 0.25, SPEA2+ succeeds on OTZT more often than SPEA2.
    where: {algorithm: spea2plus, noise: one-bit, reevaluate: never}
  leads-under-one-bit-noise-reevaluating:
    <<: *lead
    says: If both reevaluate their parents, SPEA2+ succeeds more often under that one-bit noise.
    where: {algorithm: spea2plus, noise: one-bit, reevaluate: always}
  leads-under-gaussian-noise:
    <<: *lead
    says: Under Gaussian noise with sd 0.25, SPEA2+ succeeds on OTZT more often than SPEA2.
    where: {algorithm: spea2plus, noise: gaussian, reevaluate: never}
  leads-under-gaussian-noise-reevaluating:
    <<: *lead
    says: If both reevaluate their parents, SPEA2+ succeeds more often under that Gaussian noise.
    where: {algorithm: spea2plus, noise: gaussian, reevaluate: always}
  neighbors-at-most-quadratic:
    <<: &growth
      kind: open
      experiment: variants-radius
      measure: evaluations
      source: Doerr, Elmoutassim, Krejca and Kibulu, arXiv 2610.35373
    says: With a radius of 1, MOEA/D covers the front of OMM in O(n²) evaluations.
    where: {radius: 1}
    grows_at_most: n^2
  neighbors-at-least-quadratic:
    <<: *growth
    says: With a radius of 1, MOEA/D needs Ω(n²) evaluations on OMM.
    where: {radius: 1}
    grows_at_least: n^2
  alone-at-most-n2-log-n:
    <<: *growth
    says: With a radius of 0, MOEA/D covers the front of OMM in O(n² log n) evaluations.
    where: {radius: 0}
    grows_at_most: n^2*ln(n)
  alone-at-least-n2-log-n:
    <<: *growth
    says: With a radius of 0, MOEA/D needs Ω(n² log n) evaluations on OMM.
    where: {radius: 0}
    grows_at_least: n^2*ln(n)
