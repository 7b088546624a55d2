"""With record=False an application keeps the same solutions, and forgets what has left."""

import pickle
import random

import pytest

from tests.support import cli
from verichase import InconclusiveError, InputError
from verichase.applications import (
    ApplicationVariant,
    LoadBalancing,
    Matching,
    SetCover,
    SpanningTree,
    matching,
    set_cover,
)
from verichase.core import limits


def element(k, draw):
    return k, draw.sample(range(9), 3)


def job(k, draw):
    return k, {i: draw.randint(1, 9) for i in draw.sample("pqrs", 2)}


def edge(k, draw):
    return draw.randrange(6), draw.randrange(6), draw.randint(1, 3)


def pair(k, draw):
    return edge(k, draw)[:2]


# Each has the online object, what it inserts, and its update that changes an item's costs.
KINDS = {
    "cover": (lambda **o: SetCover(9, 3, **o), element, None),
    "random cover": (lambda **o: SetCover(9, 3, rounding="random", lazy=True, **o), element, None),
    "matching": (lambda **o: Matching(12, **o), pair, None),
    "falling back": (lambda **o: Matching(12, kappa=2, **o), pair, None),
    "weighted": (lambda **o: Matching(12, weighted=True, kappa=3, **o), edge, "change_weight"),
    "slots": (lambda **o: LoadBalancing(9, optimum="exact", **o), job, "change_loads"),
    "races": (lambda **o: LoadBalancing(9, rounding="random", tau=1, **o), job, "change_loads"),
    "forest": (lambda **o: SpanningTree(9, **o), edge, "change_cost"),
    "sparse forest": (lambda **o: SpanningTree(9, gamma=1e-4, **o), edge, "change_cost"),
}


def updates(kind, count):
    """At most 8 items at once, of which a random one leaves."""
    _, item, change = KINDS[kind]
    draw, live, named = random.Random(0), [], 2 if item in (edge, pair) else 1
    for k in range(count):
        live.append((new := item(k, draw))[:named])
        yield "insert", new
        if change and k % 3 == 0:
            yield change, (*draw.choice(live), item(k, draw)[-1])
        if len(live) == 8:
            yield "delete", live.pop(draw.randrange(8))


@pytest.fixture(autouse=True)
def forget_often(monkeypatch):
    monkeypatch.setattr("verichase.applications.base.loop._SPARE", 0)
    monkeypatch.setattr("verichase.chasing.reduction._SPARE", 0)
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_solutions_and_the_figures_are_those_of_a_recorded_run(kind):
    recorded, online = (KINDS[kind][0](eps=1, record=record) for record in (True, False))
    for action, arguments in updates(kind, 50):
        edits, same = (getattr(each, action)(*arguments) for each in (recorded, online))
        assert (edits.added, edits.removed) == (same.added, same.removed)
        assert (recorded.solution, recorded.fractional) == (online.solution, online.fractional)
    whole, short = (each.verify(time_limit=0).to_json() for each in (recorded, online))
    assert whole["ok"] and short["ok"] and short["recourse"].pop("lower_bound") is None
    for key in (
        "final",
        "worst_ratio",
        "paper",
        "lazy",
        "from_scratch",
        "fallbacks",
        "projections",
    ):
        assert short[key] == whole[key]
    assert short["recourse"] == pytest.approx(
        {key: whole["recourse"][key] for key in short["recourse"]}
    )
    assert short["movement"] == pytest.approx(whole["movement"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["cover", "matching", "weighted", "races", "forest"])
def test_it_does_not_grow(kind):
    online, sizes = KINDS[kind][0](eps=1, record=False), []
    for t, (action, arguments) in enumerate(updates(kind, 300)):
        getattr(online, action)(*arguments)
        if t % 7 == 0:
            sizes.append(len(pickle.dumps(online)))
    third = len(sizes) // 3
    assert max(sizes[-third:]) <= 1.25 * max(sizes[:third])


def test_it_says_what_was_not_checked(tmp_path):
    outcome = cli("matching", "--no-record", "--json")
    ids = [each["id"] for each in outcome.json["claims"]]
    assert outcome.code == 0 and ids == [
        "theorem-4.3.valid",
        "matching.judge",
        "matching.lazy.valid",
    ]
    assert "nothing else was checked" in outcome.json["notices"][-1]
    assert "Only validity was checked" in cli("matching", "--no-record").out
    assert cli("matching", "--no-record", "--csv", tmp_path / "s.csv").code == 2
    with pytest.raises(InputError, match="record=False"):
        matching(record=False).save_report(tmp_path / "r.html")


def test_an_invalid_solution_is_still_found():
    class BuysLate(ApplicationVariant):
        def buying_level(self, f):
            return 0.9

    elements = [("insert", 1, ["a"]), ("insert", 2, ["b", "c"]), ("delete", 2)]
    result = set_cover(elements, record=False, variant=BuysLate)
    verdict = result.claims["theorem-4.1.valid"]
    assert (result.exit_code, verdict.where, verdict.note) == (
        1,
        {"step": 1},
        "element 2 is not covered",
    )


@pytest.mark.parametrize(("per_update", "stops"), [(1e9, True), (1e8, False)])
def test_a_run_that_would_exhaust_the_memory_stops_early(monkeypatch, per_update, stops):
    """The example has 46 updates, and the machine 16 GB."""
    calls = iter(range(10**6))
    monkeypatch.setattr(limits, "memory", lambda: 16e9)
    monkeypatch.setattr(limits, "peak_memory", lambda: per_update * next(calls))
    if stops:
        with pytest.raises(InconclusiveError, match=r"after 2 of 46 updates.*--no-record"):
            set_cover(time_limit=0)
    else:
        assert set_cover(time_limit=0).ok
