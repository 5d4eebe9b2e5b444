"""The built-in algorithms. A new one is a file here and an entry below."""

from spea2plus.survival import gsemo, moead, nsga2, nsga3, sms_emoa, spea2, spea2plus
from spea2plus.survival.base import MU, Algorithm, WholeAlgorithm

RULES = {  # Those that are a survival rule in the built-in loop.
    algorithm.name: algorithm
    for algorithm in (
        nsga2.NSGA2,
        nsga3.NSGA3,
        sms_emoa.SMS_EMOA,
        spea2.SPEA2,
        spea2plus.SPEA2PLUS,
        gsemo.GSEMO,
    )
}
SELECTING = {name: rule for name, rule in RULES.items() if MU in rule.settings}
ALGORITHMS: dict[str, Algorithm | WholeAlgorithm] = {**RULES, moead.MOEAD.name: moead.MOEAD}
