import gc
import os
import shutil
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

# Some containers turn the bytecode cache off, and every job would then parse the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ.setdefault("OMP_NUM_THREADS", "1")  # The tests already use every core.

pytest.register_assert_rewrite("own_functions", "sampling", "studies")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Compiling and drawing make many objects, so look for garbage less often."""
    gc.freeze()
    gc.set_threshold(100_000)


def pytest_collection_modifyitems(items):
    """The tests of the installation take minutes, so they must not be the last to start."""
    items.sort(key=lambda item: item.path.name != "test_install.py")


def _tiny_study(place):
    from studies import TINY, Study

    made = Study(place / "my study")
    made.configure(tiny=TINY)
    return made


@pytest.fixture
def study(tmp_path):
    return _tiny_study(tmp_path)


@pytest.fixture(scope="session")
def _shared_study(tmp_path_factory):
    (made := _tiny_study(tmp_path_factory.mktemp("shared"))).run()
    return made


@pytest.fixture
def finished(study, _shared_study):
    """Makes `study` a copy of one that has been run, which is done only once."""
    shutil.copytree(_shared_study.folder, study.folder, dirs_exist_ok=True)


@pytest.fixture
def ctrl_c():
    """A shell may start the tests with that signal ignored, which their processes would inherit."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def call(here, monkeypatch, capsys):
    """Calls the command line in this process, and returns its exit code and standard output."""
    from spea2plus import cli

    def call(line):
        monkeypatch.setattr(sys, "argv", ["spea2plus", *line.split()])
        with pytest.raises(SystemExit) as end:
            cli.main()
        return end.value.code, capsys.readouterr().out

    return call
