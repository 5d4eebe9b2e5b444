import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("sampling")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
