"""Runs with no record: beside the recorded ones of a release, and as the updates grow tenfold."""

import json
import random
import tempfile
from pathlib import Path

from tests.benchmarks.released import FORUM, HERE, beside, command
from tests.benchmarks.table import report
from tests.support import DATA

COMMIT = "a0ae478"
MESSAGES = DATA / "graphs" / "CollegeMsg.txt"


def _beside_the_release(name, file, *options, recorded_too=False):
    """Without `recorded_too`, the release is stopped once it has taken 3.2 times as long."""
    if not file.exists():
        print(f"Skipped {file.name}: it is absent; set VERICHASE_DATA to the data's folder.")
        return
    words = name, file, *options, "--window", 500
    with beside(COMMIT) as (folder, old):
        for package in (old, HERE):  # so that the compiled code is in its cache
            command(package, folder, *words, "--limit", 600)
        runs = {"--no-record": command(HERE, folder, *words, "--no-record")}
        cap = None if recorded_too else int(3.2 * runs["--no-record"][0]) + 1
        slow, slow_peak, before = command(old, folder, *words, cap=cap)
        if recorded_too:
            runs[""] = command(HERE, folder, *words)
    for flag, (fast, peak, after) in runs.items():
        assert not before or json.loads(before)["final"] == json.loads(after)["final"]
        work = " ".join(map(str, [name, file.name, *words[2:], flag])).strip()
        detail = f"{fast:.0f} s and {peak / 1e9:.2f} GB against {slow:.0f} s and "
        detail += f"{slow_peak / 1e9:.2f} GB{'' if before else ', where it was stopped'}"
        target = "3×, and under 0.5 GB" if flag else "1×, and half the memory"
        report(f"`{work}`", f"{'' if before else 'over '}{slow / fast:.2f}×", target, detail)


def forum(cap):
    _beside_the_release("matching", FORUM, recorded_too=True)


def messages(cap):
    _beside_the_release("spanning-tree", MESSAGES, "--unit-costs")


def _line(name, k, draw):
    """The insertion of item k, on 200 sets, 10 machines or 100 vertices."""
    if name == "set-cover":
        return f"insert {k} " + " ".join(map(str, draw.sample(range(200), 3)))
    if name == "load-balancing":
        return f"insert {k} " + " ".join(
            f"m{i} {draw.randint(1, 9)}" for i in draw.sample(range(10), 2)
        )
    return "insert {} {}".format(*draw.sample(range(100), 2))


def tenfold(cap):
    for name in ("set-cover", "matching", "load-balancing", "spanning-tree"):
        with tempfile.TemporaryDirectory() as folder:
            runs = []
            for count in (1000, 1000, 10_000):  # the first fills the cache of compiled code
                draw = random.Random(0)
                Path(folder, "f").write_text("\n".join(_line(name, k, draw) for k in range(count)))
                runs.append(command(HERE, folder, name, "f", "--window", 30, "--no-record"))
        _, (t, m, _), (T, M, _) = runs
        detail = f"{t:.1f} s to {T:.1f} s, {m / 1e6:.0f} MB to {M / 1e6:.0f} MB"
        work = f"`{name} --window 30 --no-record`, 1,000 to 10,000 random items"
        report(work, f"{T / t:.1f}× time, {M / m:.2f}× memory", "at most 11× and 1.25×", detail)


BENCHMARKS = forum, messages, tenfold
