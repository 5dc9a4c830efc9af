"""The folder of real files beside the checkout, and its referee. Tests skip where it is absent."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
S175 = ROOT / "navigation" / "ships" / "s175.toml"


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def swindian():
    return [shared(f"data/weather/ww3_swindian_20160301_{part}.grb") for part in ("wave", "wind")]


def assert_referee_agrees(result_json, *weather, ship=S175):
    command = [sys.executable, "-B", shared("tools/referee.py"), result_json, ship, *weather]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
