import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

PROJECT = Path(__file__).parents[3]

# Seeded, so that a failure repeats.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def required(path):
    """Skips the test, visibly, if ``path`` is missing. With PIXWRING_REQUIRE_ALL it fails."""
    if not path.exists():
        (pytest.fail if os.environ.get("PIXWRING_REQUIRE_ALL") else pytest.skip)(f"no {path}")
    return path


@pytest.fixture(autouse=True)
def in_a_folder_of_fixtures(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which has the project's small images."""
    for name in ["photo.png", "art.png", "deep.png", "bounce.gif", "bounce.apng"]:
        shutil.copyfile(PROJECT / "fixtures" / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def photo():
    return np.fromfile(PROJECT / "fixtures/photo-64x48.rgb", np.uint8).reshape(48, 64, 3)


@pytest.fixture
def clip():
    return np.fromfile(PROJECT / "fixtures/bounce-64x48.rgba", np.uint8).reshape(-1, 48, 64, 4)


@pytest.fixture(scope="session")
def shared():
    return required(PROJECT.parent / "shared")


@pytest.fixture(scope="session")
def command():
    """Runs the command that Cargo built, which shares nothing with the wheel but its source."""
    name = "pixwring.exe" if os.name == "nt" else "pixwring"
    program = required(Path(os.environ.get("PIXWRING_COMMAND", PROJECT / "target/debug" / name)))

    def run(arguments):
        done = subprocess.run([program, *arguments.split()], capture_output=True)
        assert done.returncode <= 1, done.stderr
        return done.stdout

    return run
