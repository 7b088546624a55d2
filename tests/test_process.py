"""What the library may do to its process, from several threads and under signals."""

import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

from verichase import generate, verify
from verichase.core.arithmetic import mp, precise
from verichase.core.conic import pass_on_interrupt, suppress_output
from verichase.core.highs import LinearProgram


def test_threads_get_their_own_results_and_leave_the_process_as_it_was(capsys):
    def point(seed):
        instance = generate("paging", n=5, steps=8, seed=seed)
        return verify(instance, solver="scs" if seed % 2 else None).to_json()["x"]

    alone = [point(seed) for seed in range(4)]
    before = sys.stdout, list(warnings.filters), signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(point, range(4))) == alone
    assert (sys.stdout, warnings.filters, signal.getsignal(signal.SIGINT)) == before
    assert capsys.readouterr().out == ""


def test_each_thread_keeps_its_own_precision():
    """mpmath raises a context's precision inside log1p, as `extradps` does here."""

    def third():
        return str(precise(1.0) / 3)

    with ThreadPoolExecutor(1) as pool, mp.extradps(30):
        assert len(third()) == len("0.") + 90
        assert pool.submit(third).result() == "0." + "3" * 60


@pytest.mark.slow
def test_threads_at_sixty_digits_get_the_verdicts_of_a_single_one():
    def verdicts(_):
        return verify(generate("random", n=6, steps=12, seed=1), engine="precise").claims

    alone, interval = verdicts(None), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(verdicts, range(16))) == [alone] * 16
    finally:
        sys.setswitchinterval(interval)


def test_large_programs_are_solved_side_by_side():
    n = 20_000

    def total(level):
        program = LinearProgram(np.ones(n), sparse.eye_array(n), np.full(n, level), np.full(n, 9.0))
        return program.solve()[0].sum()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(total, [1.0, 2.0, 3.0])) == [n, 2 * n, 3 * n]


def test_muffling_a_solver_spares_the_other_threads(capsys):
    with suppress_output(), ThreadPoolExecutor(1) as pool:
        print("the solver's")
        pool.submit(print, "the user's").result()
    assert capsys.readouterr().out == "the user's\n"


def test_a_solver_does_not_keep_ctrl_c_to_itself():
    heard = []
    old = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        pass_on_interrupt("ECOS", {"info": {"exitFlag": -4}})
        pass_on_interrupt("SCS", {"info": {"status_val": 1}})
    finally:
        signal.signal(signal.SIGINT, old)
    assert heard == [signal.SIGINT]


# A market split problem of this size would take HiGHS years.
STUCK = """
import sys, threading, numpy as np
from scipy.optimize import milp
from verichase.cli.stopping import stoppable
from verichase.formats.files import write_atomically

def pieces():
    yield "half"
    a = np.random.default_rng(0).integers(0, 100, (10, 90))
    threading.Timer(0.3, print, ["solving"], {"flush": True}).start()
    milp(np.ones(90), integrality=1, bounds=(0, 1), constraints=(a, a.sum(1) // 2, a.sum(1) // 2))

with stoppable():
    write_atomically("result", pieces())
"""


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.slow
def test_a_signal_ends_a_solver_that_never_returns(tmp_path, stop, code):
    (tmp_path / "result").write_text("old")
    with subprocess.Popen(
        [sys.executable, "-c", STUCK],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"solving\n"
            process.send_signal(stop)
            assert process.wait(timeout=60) == code
        finally:
            process.kill()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"result": "old"}
