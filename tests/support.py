"""What the tests and the proof checks share."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from verichase.chasing import forms
from verichase.cli import app
from verichase.core import compiled

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("VERICHASE_DATA", ROOT.parent / "shared" / "data"))

DEEP = os.environ.get("VERICHASE_PROFILE") == "deep"

needs_numba = pytest.mark.skipif(not find_spec("numba"), reason="Numba is not installed")


def examples(quick):
    """How many examples to draw: `quick`, or 25 times that in the deep profile."""
    return quick * 25 if DEEP else quick


def load_profile():
    settings.register_profile(
        "verichase",
        max_examples=examples(60),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    settings.load_profile("verichase")


def price(seconds):
    """Within this, hot loops are compiled once they have taken so long: 0 is at once."""
    fresh = {"_interpreted_seconds": 0.0, "_numba_is_broken": False}
    return patch.multiple(compiled, _SECONDS_TO_LOAD=seconds, **fresh)


def small_up_to(loops):
    """Within this, work of at most this size goes through `paper`, and the rest through `fast`."""
    return patch.object(forms, "SMALL", loops)


def public_file(name):
    """A public data file. Without it the test is skipped."""
    if not (DATA / name).exists():
        pytest.skip(f"the public file {name} is absent; set VERICHASE_DATA to its folder")
    return DATA / name


PROGRESS_LINE = re.compile(r"(?m)^verichase: .*\d:\d\d:\d\d (left|so far)\n")


@dataclass
class Outcome:
    """How a command ended. `err` omits the lines of progress, which come on a busy machine."""

    code: int
    out: str
    err: str

    def __post_init__(self):
        self.err = PROGRESS_LINE.sub("", self.err)

    @property
    def json(self):
        return json.loads(self.out)


def cli(*arguments):
    """Run a command in this process."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return Outcome(result.exit_code, result.stdout, result.stderr)


def cli_process(*arguments, **options):
    """Run a command as a user does, in a process of its own."""
    command = [sys.executable, "-m", "verichase", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)
