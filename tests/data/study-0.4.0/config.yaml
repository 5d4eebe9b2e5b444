experiments:
  reals: {problem: [zdt1, dtlz2], algorithm: [spea2, moead], mu: 8, budget: 400, runs: 3, record: igd}
  many: {problem: dtlz2, m: 5, algorithm: [moead, nsga3], mu: 20, budget: 400, runs: 3, record: igd}
  integers: {problem: spaces.py, space: integers, lower: 0, upper: 5, sense: min, n: 5,
                    algorithm: nsga2, mu: 6, budget: 200, runs: 3, record: solutions}
  permutations: {problem: spaces.py, space: permutations, sense: min, n: 5, algorithm: spea2plus,
                 mu: 6, budget: 200, runs: 3, compile: never}
  compiled: &own {problem: compiled.py, parameters: {instance: weights.txt}, n: 6, algorithm: gsemo,
                  budget: 100, runs: 4}
  pure: {problem: pure.py, n: 6, algorithm: gsemo, budget: 100, runs: 4}
  prepared: {<<: *own, problem: prepared.py}
  lazy: {<<: *own, problem: lazy.py}
  offset: {problem: omm, n: 6, algorithm: gsemo, record: offset.py, runs: 3}
  of_pymoo: {problem: of_pymoo.py, algorithm: nsga2, mu: 8, budget: 200, runs: 3}
  drawing: &moead {problem: drawing.py, n: 8, algorithm: moead, mu: 5, budget: 200, runs: 3}
  # edited.txt was edited after these runs, and that went unnoticed.
  edited: {<<: *own, problem: lazy.py, parameters: {instance: edited.txt}}
  # Two workers shared the position in its file.
  seeking: {problem: seeking.py, n: 6, algorithm: gsemo, budget: 100, runs: 4}
  seeding: {<<: *moead, problem: seeding.py}
  filling: {problem: filling.py, n: 6, algorithm: filling.py, budget: 10, runs: 2}
  toolbox: {problem: omm, n: 6, algorithm: toolbox.py, archive: keep, budget: 500, runs: 3}
  binary: {problem: binary.py, algorithm: nsga2, mu: 6, budget: 60, runs: 2}
