experiments:
  built-in: {problem: [otzt, ojzj], n: 8, algorithm: [spea2plus, nsga3, gsemo], mu: 8, runs: 3, trace: 4}
  on-pymoo: {problem: omm, n: 4, algorithm: spea2, mu: 5, runs: 3, engine: pymoo}
  own: {problem: own.py, n: 8, algorithm: [spea2, rule.py], mu: 4, runs: 3}
  helped: {problem: helped.py, n: 8, algorithm: spea2, mu: 4, runs: 3}
  helped-again: {problem: helped.py, n: 8, algorithm: spea2, mu: 5, runs: 3}
  closure: {problem: closure.py, n: 8, algorithm: spea2, mu: 4, runs: 3}
  loaded: {problem: loaded.py, n: 8, algorithm: spea2, mu: 4, runs: 3}
  fair: {problem: omm, n: 4, algorithm: spea2, mu: 5, offspring: 1, parents: fair, runs: 3, engine: pymoo}
