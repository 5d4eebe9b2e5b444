# How Figure 2 moves with other choices, and the least mu for each n.
# The paper claims none of this: "contradicted" means that a choice matters.
experiments:
  # The paper's experiments resample, and its proofs drop. It rules out `allow`, whose runs are
  # fewer here since they use their whole budget.
  sensitivity-duplicates:
    - <<: &figure-2
        problem: otzt
        n: 80
        algorithm: [nsga2, nsga3, sms-emoa, spea2, spea2plus]
        mu: [5, 25, 50, 75, 100, 125, 180]
        crossover: [0.0, 0.5]
        budget: n^3
      duplicates: [resample, drop]
    - {<<: *figure-2, duplicates: allow, runs: 30}

  # The largest shift of those, on fresh seeds and more of them.
  sensitivity-close-up:
    <<: *figure-2
    algorithm: spea2
    crossover: 0
    mu: 75
    duplicates: [resample, drop]
    first_seed: 1000
    runs: 400

  sensitivity-ties:
    <<: *figure-2
    ties: [random, oldest]

  # The nearest neighbor, which the paper rules out; the paper's k; and pymoo's k+1.
  sensitivity-neighbor:
    <<: *figure-2
    algorithm: spea2
    neighbor: [1, floor(sqrt(2*mu)), floor(sqrt(2*mu))+1]

  sensitivity-normalization:
    <<: *figure-2
    algorithm: nsga3
    normalization: [range, hyperplane]

  sensitivity-map:
    problem: otzt
    n: {from: 20, to: 120, step: 20}
    algorithm: spea2
    mu: {from: 10, to: 220, step: 10}
    budget: n^3

claims:
  duplicates-drop:
    <<: &open {kind: open, source: Left open, measure: success_rate}
    says: With duplicates = drop, no cell of Figure 2 moves by 10 points.
    experiment: sensitivity-duplicates
    where: {duplicates: drop}
    same_as: {duplicates: resample}
    within: 0.1
  drop-lowers-spea2:
    <<: *open
    says: With duplicates = drop, SPEA2 succeeds less often at μ = 75.
    experiment: sensitivity-close-up
    where: {duplicates: drop}
    below: {duplicates: resample}
  duplicates-allow:
    <<: *open
    says: With duplicates = allow, no cell of Figure 2 moves by 10 points.
    source: Not the paper's setting
    experiment: sensitivity-duplicates
    where: {duplicates: allow}
    same_as: {duplicates: resample}
    within: 0.1
  ties-oldest:
    <<: *open
    says: With ties = oldest, no cell of Figure 2 moves by 10 points.
    experiment: sensitivity-ties
    where: {ties: oldest}
    same_as: {ties: random}
    within: 0.1
  neighbor-1:
    <<: &neighbor
      <<: *open
      experiment: sensitivity-neighbor
      same_as: {neighbor: floor(sqrt(2*mu))}
      within: 0.1
    says: With neighbor = 1, no cell of Figure 2 moves by 10 points.
    source: Not the paper's setting
    where: {neighbor: 1}
  neighbor-k+1:
    <<: *neighbor
    says: With pymoo's neighbor k + 1, no cell of Figure 2 moves by 10 points.
    source: Not the paper's setting
    where: {neighbor: floor(sqrt(2*mu))+1}
  normalization-hyperplane:
    <<: *open
    says: With pymoo's normalization, no cell of NSGA-III in Figure 2 moves by 10 points.
    experiment: sensitivity-normalization
    where: {normalization: hyperplane}
    same_as: {normalization: range}
    within: 0.1
  least-mu-grows:
    <<: *open
    says: "The μ that SPEA2 needs grows with n: each from 20 to 100 does worse at n = 120 than at 20."
    experiment: sensitivity-map
    where: {n: 120, mu: {from: 20, to: 100}}
    below: {n: 20}
