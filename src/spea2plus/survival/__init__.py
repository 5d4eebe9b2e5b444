"""The built-in algorithms, each a survival rule. A new one is a file here and an entry below."""

from spea2plus.survival import gsemo, nsga2, nsga3, sms_emoa, spea2, spea2plus

ALGORITHMS = {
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
