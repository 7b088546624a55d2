"""Hot loops are compiled when that pays, are cached, and run in Python where Numba cannot."""

import math
import os
import pickle
import subprocess
import sys
from pathlib import Path
from types import FunctionType
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

from proofs_check import mutants
from tests.support import needs_numba, price, small_up_to
from verichase import (
    Instance,
    Variant,
    applications,
    chase,
    cover,
    generate,
    strategies,
    verify,
)
from verichase.core import compiled
from verichase.crosschecking import crosscheck
from verichase.verification.audit import audit


@given(strategies.halfspaces(wide=False))
def test_the_compiled_steps_are_those_of_cvxpy_unpolished(instance):
    with price(0), small_up_to(-1):
        run = chase(instance, engine="newton")
    assert audit(run, seed=0).status in ("holds", "not-applicable")


@pytest.mark.parametrize("kind", ["random", "random-bodies", "aspect-ratio", "paging"])
def test_our_own_crosscheck_passes_the_compiled_loops(kind, tmp_path):
    with price(0), small_up_to(-1):
        verify(generate(kind), engine="newton", time_limit=0).save_trace(tmp_path / "trace")
    assert crosscheck(trace=tmp_path / "trace").ok


def test_a_long_row_ends_on_its_level():
    """A plain sum of these 300,000 equal terms is wrong in the twelfth digit."""
    run = chase(Instance([cover(np.full(300_000, 0.3))]), engine="newton")
    assert math.fsum(0.3 * run.x) == pytest.approx(1, abs=1e-14)


def python(code, folder, **environment):
    command = [sys.executable, "-W", "error", "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_small_work_does_not_import_numba(tmp_path):
    code = (
        "import sys, verichase as v; v.verify(v.generate('random')); print('numba' in sys.modules)"
    )
    assert python(code, tmp_path) == ["False"]


@pytest.mark.parametrize(("seconds", "compiles"), [(0.5, False), (1.5, True)])
def test_work_that_is_announced_compiles_at_once_if_it_pays(seconds, compiles):
    with price(1), patch.object(compiled, "_run_compiled") as run_compiled:
        compiled.expect(seconds)
        compiled.hot(1)(len)([7])
    assert run_compiled.called == compiles


LOOP = """
from verichase.core.compiled import hot
from helper import term

@hot(microseconds=1e9)
def total(values):
    return term(values[0])
"""
RUN = """
import numpy, loop
from verichase.core.compiled import _compiled
print(loop.total(numpy.ones(1)), len(_compiled(loop.total.__wrapped__).stats.cache_hits))
"""


@needs_numba
@pytest.mark.slow
def test_compiled_code_is_cached_until_any_of_its_source_changes(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "helper.py").write_text("def term(x): return 2 * x")
    assert python(RUN, tmp_path) == ["2.0", "0"]
    assert python(RUN, tmp_path) == ["2.0", "1"]
    (tmp_path / "helper.py").write_text("def term(x): return 30 * x")
    assert python(RUN, tmp_path) == ["30.0", "0"]


@needs_numba
def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """Root may write anywhere, so a file stands where each cache's folder would go."""
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "helper.py").write_text("def term(x): return 2 * x")
    (blocked := tmp_path / "__pycache__").touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert python(RUN, tmp_path, **places) == ["2.0", "0"]
    assert not list(tmp_path.rglob("*.nbi"))


def doubled(values):
    values[0] *= 2
    return values[0]


def new_process():
    """`doubled` as a process would have it that has compiled nothing yet."""
    return compiled.hot(1)(FunctionType(doubled.__code__, globals()))


def runs_and_cache_hits(loop):
    with price(0):
        assert loop(np.array([21.0])) == 42
    return len(compiled._compiled(loop.__wrapped__).stats.cache_hits)


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("numba").config, "CACHE_DIR", str(tmp_path))
    return tmp_path


DAMAGE = {
    "emptied": lambda data: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "another pickle": lambda data: pickle.dumps(7),
    # The pickle around the machine code stays valid.
    "altered": lambda data: data[:600] + bytes(len(data[600:1200])) + data[1200:],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_written_again(cache_folder, suffix, damage):
    assert runs_and_cache_hits(new_process()) == 0
    (file,) = cache_folder.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [runs_and_cache_hits(new_process()) for _ in range(2)] == [0, 1]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_that_can_be_neither_read_nor_written_is_passed_over(cache_folder, suffix):
    runs_and_cache_hits(new_process())
    (file,) = cache_folder.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert [runs_and_cache_hits(new_process()) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "raised", ["ImportError", "OSError('no libllvmlite.so')", "AttributeError", "SystemExit(1)"]
)
def test_it_runs_and_says_so_once_where_numba_does_not_import(tmp_path, monkeypatch, raised):
    (tmp_path / "numba.py").write_text(f"raise {raised}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    with price(0), pytest.warns(RuntimeWarning, match="uncompiled") as warned:
        assert [new_process()(np.array([21.0])) for _ in range(2)] == [42, 42]
    assert len(warned) == 1


@needs_numba
def test_the_same_where_it_cannot_compile_the_loop():
    with price(0), pytest.warns(RuntimeWarning, match="uncompiled"):
        assert compiled.hot(1)(lambda values: Path(values).name)("a/b") == "b"


def test_the_same_where_llvm_fails(cache_folder):
    compiler = "numba.core.compiler.compile_extra"
    failing = patch(compiler, side_effect=RuntimeError("cannot allocate executable memory"))
    with price(0), failing, pytest.warns(RuntimeWarning, match="uncompiled"):
        assert new_process()(np.array([21.0])) == 42


def test_a_loop_that_raises_is_not_run_a_second_time():
    @compiled.hot(1)
    def count_and_raise(values):
        values[0] += 1
        raise ValueError

    with price(0), pytest.raises(ValueError):
        count_and_raise(values := np.zeros(1))
    assert values[0] == 1


@pytest.mark.parametrize("run", [applications.set_cover, applications.matching])
def test_an_application_is_the_same_either_way(run):
    with price(math.inf):
        interpreted = run(time_limit=0).to_json()
    with price(0):
        assert run(time_limit=0).to_json() == interpreted


@pytest.mark.parametrize("variant", [Variant, mutants.TinyShift])
@pytest.mark.parametrize("kind", ["random", "random-bodies"])
def test_a_record_in_many_parts_gets_the_verdicts_of_a_whole_one(kind, variant, monkeypatch):
    def verdicts():
        result = verify(generate(kind), engine="newton", variant=variant)
        found = [(v.id, v.status, v.slack, v.checked) for v in result.claims.values()]
        places = [v.where for v in result.claims.values() if v.status == "fails"]
        return found, places, result.run.path.value.tolist()

    whole = verdicts()
    for name in ("core.record._PART", "chasing.path._BLOCK", "claims.refined._BLOCK"):
        monkeypatch.setattr(f"verichase.{name}", 7)
    assert verdicts() == whole
