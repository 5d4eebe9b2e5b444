"""The setup of a built-in survival rule for the engine."""

from typing import Any, NamedTuple

from spea2plus.algorithms import Algorithm
from spea2plus.declaration.setting import Setting
from spea2plus.engine.part import Part, make_part
from spea2plus.engine.settings import REEVALUATE


class Setup(NamedTuple):
    """What a rule is built for: a union's greatest size, the number of objectives, and settings."""

    capacity: int
    m: int
    settings: tuple[tuple[str, Any], ...] = ()

    def value(self, setting: Setting) -> Any:
        """Return the value of the setting, or None if the setup does not have it."""
        return dict(self.settings).get(setting.name)


def build_survival(algorithm: Algorithm, setup: Setup) -> Part:
    """Return the algorithm's survival kernel with a new state, for the loop to call."""
    module = algorithm.module
    if setup.value(REEVALUATE) == "always" and hasattr(module, "survive_reobserved"):
        survive = module.survive_reobserved
    else:
        survive = module.survive
    return make_part(survive, module.prepare(setup))
