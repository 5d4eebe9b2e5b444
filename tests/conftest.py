import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("sampling", "studies")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def study(tmp_path):
    from studies import TINY, Study

    made = Study(tmp_path / "my study")
    made.configure(tiny=TINY)
    return made


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
