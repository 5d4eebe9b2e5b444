import json
from pathlib import Path

POINT = json.loads(Path(__file__).with_suffix(".json").read_text())


def objectives(x):
    return x.sum(), (1 - x).sum()


def reference():
    return POINT["first"], POINT["second"]
