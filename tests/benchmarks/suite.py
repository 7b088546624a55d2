"""Measure speed and memory as ratios within one run: python -m tests.benchmarks [NAME...]

Each whole run takes place in a process of its own. Times are CPU times, except for a campaign.
"""

import argparse
import math
import multiprocessing
import resource
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import verichase
from tests.benchmarks import released, unrecorded
from tests.benchmarks.table import report
from tests.support import DATA
from verichase import Instance, Kind, cover, generate
from verichase.applications import set_cover
from verichase.paper.choices import PAPER
from verichase.projection import make_engine


def _measure(prepare, pipe):
    work = prepare()
    start = time.process_time()
    pipe.send("started")
    value = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    pipe.send((time.process_time() - start, peak, value))


def isolated(prepare, cap=None):
    """The seconds, peak bytes and value of prepare()(), or None after `cap` seconds of CPU."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_measure, args=(prepare, theirs))
    process.start()
    theirs.close()
    ours.recv()
    if cap:  # the allowance is for the imports
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (cap + 5, cap + 5))
    try:
        return ours.recv()
    except EOFError:
        if not cap:
            raise
        return None
    finally:
        process.join()


def projections(cap):
    from tests.benchmarks import baseline

    def seconds(project, cases):
        start = time.process_time()
        for case in cases:
            project(*case)
        return (time.process_time() - start) / len(cases)

    verichase.chase(generate("random", steps=20_000), engine="newton")  # Numba pays from here on
    random = np.random.default_rng(0)
    for name, d, target in [("cvxpy", 5, 3), ("cvxpy", 20, 3)] + [
        ("newton", d, 100) for d in (5, 20, 100, 1000)
    ]:
        cases, engine = [], make_engine(name)
        for kind, activity in [(Kind.COVER, 0.4), (Kind.PACK, 3)] * 10:
            x, coef, w = random.uniform(0.5, 2, (3, d))
            cases.append((kind, x * activity / (coef @ x), coef, w, 0.5))

        def ours(kind, *data, engine=engine):
            return (PAPER.cover if kind == Kind.COVER else PAPER.pack)(engine, *data)

        seconds(ours, cases)  # compile
        pairs = [(seconds(baseline.project, cases), seconds(ours, cases * 10)) for _ in range(5)]
        slow, fast = map(median, zip(*pairs, strict=True))
        detail = f"{fast * 1e6:,.0f} µs against {slow * 1e6:,.0f} µs"
        report(f"One projection, `{name}`, d = {d:,}", f"{slow / fast:,.1f}×", f"{target}×", detail)


def _whole(plain):
    from tests.benchmarks import baseline

    instance = generate("random", n=200, steps=1000, d=8)

    def ours():
        result = verichase.verify(instance)
        with tempfile.TemporaryDirectory() as folder:
            result.certificate.save(Path(folder, "run.json"))
        assert result.ok and result.optimum.closed
        return result.optimum.lower

    return partial(baseline.verify, instance) if plain else ours


def whole(cap):
    fast, _, optimum = isolated(partial(_whole, False))
    slow, _, value = isolated(partial(_whole, True), cap) or (cap, None, None)
    assert value is None or abs(value / optimum - 1) < 1e-4
    ratio = f"{'at least ' * (value is None)}{slow / fast:.3g}×"
    detail = f"{fast:.2f} s against {'a cap of ' * (value is None)}{slow:.0f} s"
    report("`verify` with its certificate, n = 200, T = 1,000, d = 8", ratio, "100×", detail)


def _falling(steps, n=100):
    """Each coordinate's coefficient falls 50-fold at a time, so Algorithm 1 fires throughout."""

    def rows():
        for t in range(steps):
            lap, i = divmod(t, n)
            yield verichase.zero([i]) if lap % 8 == 7 else cover({i: 1e6 / 50 ** (lap % 8)})

    return Instance(rows(), n=n)


def _certified(make):
    def work():
        result = verichase.verify(make(), engine="newton", time_limit=0)
        assert result.ok and result.certificate.check().ok
        return float((result.analysis.refinement.taken > 0).mean())

    return work


def scaling(cap):
    def random(n, steps):
        return partial(generate, "random", n=n, steps=steps, d=8)

    for work, small, large in (
        ("Steps, 10,000 to 100,000", random(1000, 10_000), random(1000, 100_000)),
        ("Coordinates, 10,000 to 100,000", random(10_000, 10_000), random(100_000, 10_000)),
        ("Steps, with Algorithm 1 firing", partial(_falling, 10_000), partial(_falling, 100_000)),
    ):
        (t, m, _), (T, M, fired) = (isolated(partial(_certified, make)) for make in (small, large))
        detail = f"{t:.1f} s to {T:.1f} s, {m / 1e6:.0f} MB to {M / 1e6:.0f} MB"
        detail += f"; it fires on {fired:.0%} of the rows" * bool(fired)
        report(work, f"{T / t:.1f}× time, {M / m:.1f}× memory", "at most 12×", detail)


def million(cap):
    make = partial(generate, "random", n=100_000, steps=1_000_000, d=10)
    seconds, peak, _ = isolated(partial(_certified, make))
    work = "1,000,000 steps, n = 100,000, d = 10, certified"
    report(work, f"{peak / 1e9:.2f} GB", "under 2 GB", f"{seconds:.0f} s")


def bracket(cap):
    file = DATA / "set-cover" / "scp41.txt"
    if not file.exists():
        print(f"Skipped the bracket: {file.name} is absent; set VERICHASE_DATA to its folder.")
        return
    optimum = set_cover(file, window=50, time_limit=60).verification.optimum
    gap = "no plan" if optimum.upper is None else f"{optimum.upper / optimum.lower - 1:.1%}"
    detail = f"{optimum.lower:.2f} to {optimum.upper or math.inf:.2f}"
    report("The offline bracket on `scp41.txt --window 50`, in 60 s", gap, "5%", detail)


def campaign(cap):
    ids = [c.id for c in verichase.all_claims() if c.about == "run" and not c.as_printed]
    seconds, results = [], []
    for jobs in (1, 2):
        start = time.perf_counter()
        results.append(verichase.falsify(*ids, examples=3600, steps=0, jobs=jobs).to_json())
        seconds.append(time.perf_counter() - start)
    assert results[0] == results[1]
    detail = f"3,600 short instances, {seconds[0]:.0f} s to {seconds[1]:.0f} s of wall time"
    report("A campaign on 2 cores", f"{seconds[0] / seconds[1]:.2f}×", "1.7×", detail)


BENCHMARKS = {
    each.__name__: each
    for each in (
        *released.BENCHMARKS,
        *unrecorded.BENCHMARKS,
        *(projections, whole, scaling, million, bracket, campaign),
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--cap", type=int, default=400, help="seconds for the slow baseline")
    arguments = parser.parse_args()
    print("| Work | Target | Measured | Detail |\n|---|---|---|---|")
    for name in arguments.names or BENCHMARKS:
        BENCHMARKS[name](arguments.cap)
