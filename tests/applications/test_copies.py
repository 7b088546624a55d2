"""What an update returns, the fractional point, and pickles of online objects and results."""

import copy
import pickle
import random
import runpy
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.support import ROOT
from verichase.applications import (
    BUILT_IN,
    ApplicationVariant,
    LoadBalancing,
    Matching,
    Online,
    SetCover,
    SpanningTree,
)

CENTRES = runpy.run_path(str(ROOT / "docs" / "examples" / "centres.py"))["CENTRES"]
ROADS = [(k, k + 1, 1 + k % 2) for k in range(12)]


def local_variant():
    class SellsLate(ApplicationVariant):
        def selling_level(self, f):
            return 1 / (2 * f)

    return SellsLate


def element(k, draw):
    return k, draw.sample("abcde", 2)


def job(k, draw):
    return k, {i: draw.randint(1, 9) for i in "pq"}


def edge(k, draw):
    return k % 4, 4 + k // 4, draw.randint(1, 9)


KINDS = {
    "cover": (lambda: SetCover(9, 2, variant=local_variant()), element),
    "random cover": (lambda: SetCover(9, 2, rounding="random", lazy=True), element),
    "matching": (lambda: Matching(9, eps=1), lambda k, d: edge(k, d)[:2]),
    "weighted": (lambda: Matching(9, weighted=True, eps=1), edge),
    "schedule": (lambda: LoadBalancing(9, eps=1), job),
    "forest": (lambda: SpanningTree(9, eps=1), edge),
    "renamed": (lambda: Online(replace(BUILT_IN["spanning-tree"], summary=""), n=9, eps=1), edge),
    "own": (lambda: Online(CENTRES, roads=ROADS), lambda k, d: (k,)),
}


def updates(kind):
    """Twelve insertions, in a window of five."""
    draw = random.Random(1)
    inserted = [KINDS[kind][1](k, draw) for k in range(12)]
    named = 2 if kind in ("matching", "weighted", "forest", "renamed") else 1
    for k, arguments in enumerate(inserted):
        yield "insert", arguments
        if k >= 5:
            yield "delete", inserted[k - 5][:named]


def items(solution):
    return set(solution.items() if isinstance(solution, dict) else solution)


@pytest.fixture(autouse=True)
def no_audit(monkeypatch):
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_copy_goes_on_as_the_original_and_the_edits_add_up(kind):
    online, other, held = KINDS[kind][0](), KINDS[kind][0](), set()
    for t, (action, arguments) in enumerate(updates(kind)):
        if t % 6 == 5:
            other = pickle.loads(pickle.dumps(other)) if t % 4 == 1 else copy.deepcopy(other)
        edits, same = (getattr(each, action)(*arguments) for each in (online, other))
        assert (edits.added, edits.removed) == (same.added, same.removed)
        assert online.fractional == other.fractional
        assert held >= set(edits.removed) and held.isdisjoint(edits.added)
        held ^= {*edits.added, *edits.removed}
        assert held == items(online.solution) <= online.fractional.keys()
    result = other.verify(time_limit=0)
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded.ok and loaded.to_json() == result.to_json()
    assert loaded.fractional == online.fractional
    assert loaded.verification.certificate.check().ok


def test_the_fractional_point_has_the_live_items():
    schedule = LoadBalancing(2)
    schedule.insert("gone", {"p": 1})
    schedule.insert("j", {"p": 1, "q": 1, "r": 100})
    schedule.delete("gone")
    point = schedule.fractional
    assert point.keys() == {("j", "p"), ("j", "q"), ("j", "r")} and point["j", "r"] == 0
    assert sum(point.values()) == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_a_fresh_process_loads_them(tmp_path):
    tree = SpanningTree(3)
    tree.insert("a", "b", 2)
    (tmp_path / "p").write_bytes(pickle.dumps((tree, tree.verify())))
    code = (
        "import pickle; tree, result = pickle.load(open('p', 'rb')); result.save_report('r.html');"
        "print(tree.insert('b', 'c').added, tree.verify().ok, result.ok)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "[('b', 'c')] True True\n", done.stderr
