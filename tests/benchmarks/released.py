"""Whole commands, timed beside the same ones at the released commit."""

import ctypes
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np

import verichase
from tests.benchmarks.table import report
from tests.support import DATA

COMMIT = "a41c292"
HERE = Path(__file__).parents[2]
FORUM, HYPERGRAPH = DATA / "graphs" / "fb-forum.edges", DATA / "set-cover" / "dataset007.hgr"
ROWS = {"n": 1000, "steps": 100_000, "d": 10}


@contextmanager
def beside(commit=COMMIT):
    """A folder to work in, and one that holds the released package."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", HERE, "archive", commit, "verichase"])
        (old := Path(folder, "old")).mkdir()
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        yield Path(folder), old


def python(package, folder, *arguments, cap=None):
    """The CPU seconds, peak bytes and output of a process that imports verichase from `package`.

    After `cap` seconds of CPU it is stopped, and has no output.
    """
    command, settings = [sys.executable, *map(str, arguments)], {"PYTHONPATH": str(package)}
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | settings, stdout=subprocess.PIPE, text=True
    ) as process:
        if cap:
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (cap, cap))
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0 or (cap and os.WIFSIGNALED(status)), arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, output


def command(package, folder, *words, cap=None):
    return python(package, folder, "-m", "verichase", *words, "--time-limit", 0, "--json", cap=cap)


def compared(work, target, *words, prepare=None, warm_up=True, times=1):
    if any(isinstance(word, Path) and not word.exists() for word in words):
        print(f"Skipped {work}: its file is absent; set VERICHASE_DATA to the data's folder.")
        return
    with beside() as (folder, old):
        if prepare:
            prepare(folder)
        if warm_up:  # so that the compiled code is in its cache
            command(HERE, folder, *words)
        pairs = [[command(each, folder, *words) for each in (old, HERE)] for _ in range(times)]
    (_, slow_peak, before), (_, fast_peak, after) = pairs[0]
    assert json.loads(before)["projections"] == json.loads(after)["projections"]
    slow, fast = (median(run[0] for run in runs) for runs in zip(*pairs, strict=True))
    detail = f"{fast:.3g} s and {fast_peak / 1e9:.2f} GB against {slow:.3g} s and "
    report(work, f"{slow / fast:.2f}×", target, detail + f"{slow_peak / 1e9:.2f} GB")


def matching(cap):
    words = "matching", FORUM, "--limit", 2000, "--window", 500
    compared("`matching fb-forum.edges --limit 2000 --window 500`", "5×", *words)


def cover(cap):
    words = "set-cover", HYPERGRAPH, "--limit", 3000
    compared("`set-cover dataset007.hgr --limit 3000`", "3×", *words)


def whole_cover(cap):
    words = "set-cover", HYPERGRAPH
    compared("`set-cover dataset007.hgr`", "3×, and under 1.5 GB", *words, warm_up=False)


def certificate(cap):
    def prepare(folder):
        verichase.save(verichase.generate("random", **ROWS), folder / "rows.json")

    words = "verify", "rows.json", "--engine", "newton", "--certificate", "run.json"
    compared("`verify --engine newton --certificate`, 100,000 steps", "4×", *words, prepare=prepare)


def example(cap):
    compared("`verify` on the built-in example", "1×", "verify", times=15)


def window(cap):
    if not FORUM.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        (t, m, _), (T, M, _) = (
            command(HERE, folder, "matching", FORUM, "--window", 100, "--limit", limit)
            for limit in (2000, 20_000)
        )
    detail = f"{t:.1f} s to {T:.1f} s, {m / 1e9:.2f} GB to {M / 1e9:.2f} GB"
    work = "`matching fb-forum.edges --window 100`, 2,000 to 20,000 edges"
    report(work, f"{T / t:.1f}× time, {M / m:.1f}× memory", "at most 12×", detail)


_CHASE = f"""
import time, verichase
instance, seconds = verichase.generate("random", **{ROWS}), []
for _ in range(4):
    start = time.process_time()
    verichase.chase(instance, engine="newton")
    seconds.append(time.process_time() - start)
print(min(seconds))
"""

_DRIVER = """
#include "chase.c"
void all_rows(size_t rows, size_t d, double e, double *point, double *weights, double *index,
              double *coefs, signed char *kind, double *scratch) {
    eps = e, x = point, w = weights, mass = scratch, rate = scratch + d;
    for (size_t j = 0; j < rows; j++) {
        where = index + j * d, coef = coefs + j * d;
        step(kind[j] > 0, d);
    }
}
"""


def _in_c(folder):
    """The seconds that the example's arithmetic takes on the same rows, already in memory."""
    (folder / "driver.c").write_text(_DRIVER)
    options = "-O2", "-shared", "-fPIC", "-I", HERE / "docs" / "examples", "-o", "driver.so"
    subprocess.run(["cc", *options, "driver.c", "-lm"], cwd=folder, check=True)
    all_rows, instance = (
        ctypes.CDLL(folder / "driver.so").all_rows,
        verichase.generate("random", **ROWS),
    )
    rows, d, seconds = instance.rows, ROWS["d"], []
    for _ in range(4):
        x = np.zeros(instance.n)
        arrays = (
            x,
            instance.weights,
            rows.index.astype(float),
            rows.coef,
            rows.kind,
            np.zeros(2 * d),
        )
        sizes = ctypes.c_size_t(len(rows)), ctypes.c_size_t(d), ctypes.c_double(instance.eps)
        start = time.process_time()
        all_rows(*sizes, *(each.ctypes for each in arrays))
        seconds.append(time.process_time() - start)
    assert np.allclose(x, verichase.chase(instance, engine="newton").x, rtol=0, atol=1e-10)
    return min(seconds)


def chase(cap):
    with beside() as (folder, old):
        slow, fast = (float(python(each, folder, "-c", _CHASE)[2]) for each in (old, HERE))
        limit = _in_c(folder)
    work = "`chase`, `newton`, 100,000 rows of 10 entries, once compiled"
    report(work, f"{slow / fast:.1f}×", "30×", f"{fast:.3f} s against {slow:.2f} s")
    work = "The same rows through the arithmetic of `chase.c`, which keeps no record"
    report(work, f"{slow / limit:.1f}×", "the physical limit", f"{limit:.3f} s")


BENCHMARKS = chase, matching, cover, whole_cover, certificate, example, window
