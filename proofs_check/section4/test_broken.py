"""A broken rounding, solver or body is caught on a plain run, and by a search."""

from dataclasses import replace

import numpy as np
import pytest

from proofs_check.section4 import broken
from proofs_check.section4.support import first_failure, rounded
from verichase import applications, falsify
from verichase.applications import BUILT_IN, Choice, Solved
from verichase.applications.base.cases import format_of, history
from verichase.core.errors import EmptyBodyError
from verichase.search.catalogue import find_claim

# The optimum of set cover's example never falls, and no job of load balancing's has to move.
AFTER_THE_EXAMPLE = {
    "set-cover": [("insert", "alone", ["own"]), ("delete", "alone")],
    "load-balancing": [
        ("change_loads", "face", {"mill": 4, "lathe": 30}),
        ("change_loads", "face", {"mill": 30, "lathe": 2}),
    ],
}


def example(application, **options):
    updates = [*application.example, *AFTER_THE_EXAMPLE.get(application.name, ())]
    case = {"format": format_of(application.name), "updates": updates, "options": options}
    return history(application, case, None)


@pytest.mark.parametrize("each", broken.BROKEN, ids=lambda each: each.name)
@pytest.mark.slow
def test_it_is_caught(each):
    statement = find_claim(each.caught_by)
    assert statement.judge(example(each.application, **each.options)).status == "fails"
    assert first_failure(statement, None, each.application)


@pytest.mark.parametrize(("problem", "fault"), broken.EMPTY_BODIES)
def test_an_optimum_that_empties_the_body_is_blamed(problem, fault):
    with pytest.raises(EmptyBodyError, match="the solver's OPT"):
        applications.run(broken.solver(problem, fault))


def _after(change):
    return lambda honest: lambda *arguments, **keywords: change(honest(*arguments, **keywords))


def _every_set(honest):
    return lambda self, change, x, moved: honest(self, change, x, moved)._replace(
        solution=set(range(len(x)))
    )


def _forgets_its_machine(honest):
    def augment(self, start, load):
        self.placed[start] = self._jobs.places[start][len(self._jobs.ids) % 2 - 1]
        honest(self, start, load)

    return augment


def _maximum_forest(honest):
    def forest(graph, edges):
        graph.cost.values[:] *= -1
        found = honest(graph, edges)
        graph.cost.values[:] *= -1
        return found

    return forest


RANDOM, EXACT = {"rounding": "random"}, {"optimum": "exact"}
PATCHES = [
    (
        "dynamic_matching.rounding.MatchingRounding.step",
        _after(lambda _: Choice()),
        "theorem-4.3",
        {},
    ),
    (
        "dynamic_set_cover.rounding.ExponentialRounding.step",
        _every_set,
        "theorem-4.1.random",
        RANDOM,
    ),
    (
        "dynamic_set_cover.optimum.rounded_up",
        _after(lambda value: 100 * value),
        "corollary-4.2",
        {},
    ),
    ("dynamic_matching.optimum.maximum_matching", _after(lambda m: m[:7]), "corollary-4.4", {}),
    (
        "dynamic_matching.thresholds.EdgeThresholds._least_in",
        _after(lambda t: (0, t[1])),
        "theorem-4.3",
        {},
    ),
    ("dynamic_spanning_tree.optimum.minimum_forest", _maximum_forest, "section-4.4.optimum", {}),
    (
        "dynamic_load_balancing.optimum.optimal_schedule",
        lambda _: lambda *a: a[3],
        "corollary-4.6",
        EXACT,
    ),
    (
        "dynamic_load_balancing.rounding.SlotScheme._augment",
        _forgets_its_machine,
        "theorem-4.5.slots",
        {},
    ),
    (
        "base.parts.Settings.random",
        _after(lambda _: np.random.default_rng(99)),
        "lemma-D.1.sample",
        {},
    ),
]


@pytest.mark.parametrize(("path", "patch", "id", "options"), PATCHES, ids=[p[0] for p in PATCHES])
def test_a_patched_routine_fails_a_plain_run(monkeypatch, path, patch, id, options):
    honest = applications
    for name in path.split("."):
        honest = getattr(honest, name)
    monkeypatch.setattr(f"verichase.applications.{path}", patch(honest))
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)
    result = applications.run(BUILT_IN[find_claim(id).about], time_limit=0, **options)
    assert (result.exit_code, result.claims[id].status) == (1, "fails")


def test_falsify_reports_a_broken_application():
    application = broken.rounding("matching", "stabilizer", broken.nothing)
    finding = falsify("theorem-4.3", application=application).claims["theorem-4.3"]
    assert finding.status == "fails" and len(finding.counterexample["updates"]) == 1


@pytest.mark.parametrize(("problem", "section"), broken.SECTION.items())
def test_a_right_optimum_needs_no_witness(problem, section):
    bare = broken.solver(problem, lambda self, honest, change: Solved(*honest()[:2]))
    assert find_claim(f"{section}.optimum").judge(example(bare)).status == "holds"


def test_the_verdict_says_where_only_the_mip_solver_vouches():
    """31 jobs of load 2 on two machines need 32, and the LP shows only 31."""
    updates = [["insert", j, {"P": 2, "Q": 2}] for j in range(31)]
    statement = find_claim("section-4.3.optimum")
    small, large = (
        statement.judge(rounded("load-balancing", updates[:count], optimum="exact", eps=1))
        for count in (5, 31)
    )
    assert (small.status, small.note) == ("holds", "")
    assert large.status == "holds" and "only the MIP solver vouches" in large.note


def test_a_notice_says_when_no_claim_checks_the_optimum():
    cover = BUILT_IN["set-cover"]
    unchecked = replace(cover, claims=[c for c in cover.claims if "optimum" not in c.id])
    for application, expected in ((cover, False), (unchecked, True)):
        notices = applications.run(application, [("insert", 1, ["a"])], time_limit=0).notices
        assert any("rests on the solver alone" in notice for notice in notices) == expected
