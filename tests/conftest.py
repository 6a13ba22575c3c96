import gc
import json
import os
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure as Canvas

from sweep import cli
from sweep.reports.drawing import FORMATS
from sweep.reports.plots import STYLE
from sweep.tracking.environment import ENVIRONMENT

os.environ.update(ENVIRONMENT)
for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):
    os.environ.pop(name, None)

# With every library loaded, collecting at the usual pace takes an eighth of Numba's time.
gc.set_threshold(50_000)
# The first compiles most kernels. The other workers meanwhile run what needs few, and not the same.
FIRST_FILES = [
    "golden/test_trials.py",
    "test_isolation.py",
    "test_app.py",
    "test_program.py",
    "test_placement.py",
    "test_irace_*.py",
    "test_shapes.py",
    "test_keeping.py",
    "tuning/test_instances.py",
    # The longest, which must not be left for the end.
    "test_executors.py",
]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"outside_data", "postgresql"}.intersection(item.fixturenames):
            item.add_marker("outside")
        # `-m "not slow"` replaces the default `-m "not outside"`, and must not let these in.
        if item.get_closest_marker("outside") or item.get_closest_marker("alone"):
            item.add_marker("slow")
    # Quick files come last, so that the workers end together.
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}

    def place(item):
        return [not item.path.match(name) for name in FIRST_FILES], item.path not in slow_files

    items.sort(key=place)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", f"{tmp_path}-state")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def sketched_figures(request, monkeypatch):
    """A report's panels are plotted, but laying them out and saving them takes far longer."""
    if not any(map(request.node.get_closest_marker, ["pictures", "outside"])):
        monkeypatch.setattr("sweep.reports.page.render", sketch)


def sketch(figure):
    with matplotlib.rc_context(STYLE):
        for draw in figure.panels:
            draw(Canvas().add_subplot())
    return dict.fromkeys(FORMATS, b"<svg><!-- Mark the test `pictures` to see this. --></svg>")


@dataclass
class Ended:
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    """Runs `sweep ...` in this process."""

    def run(*words):
        capsys.readouterr()
        status = cli.main([str(word) for word in words])
        return Ended(status, *capsys.readouterr())

    return run


@pytest.fixture
def outside_data():
    """Other people's data sets, which are not part of the project."""
    folder = os.environ.get("STOCKSWEEP_DATA")
    if not folder:
        pytest.skip("STOCKSWEEP_DATA names no folder")
    return Path(folder)
