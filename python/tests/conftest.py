import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def script():
    return Path(sysconfig.get_path("scripts")) / "bondlab"


@pytest.fixture
def program(script):
    """Runs the wheel's command, and returns what it prints."""
    return lambda *arguments: subprocess.run([script, *arguments], capture_output=True, check=True).stdout


@pytest.fixture
def pair():
    wlan = {"channel": 36, "width_mhz": 40}
    return {
        "profile": "standard",
        "duration_s": 1,
        "wlan": [{**wlan, "ap": (0, 0), "stations": [(0, 2)]}, {**wlan, "ap": (5, 0), "stations": [(5, 2)]}],
    }
