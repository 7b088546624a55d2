"""Every claim of Section 4 can fail: a variant, or broken code, is caught by it."""

from dataclasses import replace

import pytest

from proofs_check.section4 import broken, mutants
from proofs_check.section4.support import PROBLEMS, first_failure, ids
from proofs_check.section4.test_judged import PLANTED
from verichase import falsify
from verichase.applications import Choice
from verichase.applications.base.cases import format_of, history
from verichase.claims.comparison import Role
from verichase.search.catalogue import find_claim

PAIRS = [(mutant, id) for mutant in mutants.MUTANTS for id in mutant.fails]


def _jobs(*loads, **case):
    updates = [["insert", j, each] for j, each in enumerate(loads)]
    return {"format": format_of("load-balancing"), "updates": updates, **case}


# The search takes long to reach these failures, so it is given the case.
WITNESSES = {
    (mutants.IgnoresTheBudget, "section-4.3"): _jobs(
        {"P": 1, "Q": 1}, {"P": 1}, options={"beta": 1}
    ),
    (mutants.IgnoresTheBudget, "corollary-4.6"): _jobs(
        *({"shared": 0.99, f"own {j}": 1} for j in range(8)), options={"beta": 1}
    ),
    (mutants.IgnoresTheBudget, "corollary-4.8"): {
        "format": format_of("spanning-tree"),
        "updates": [["insert", 1, 2, 100], ["insert", 2, 3, 1], ["insert", 1, 3, 1]],
    },
    (mutants.ManySlots, "theorem-4.5"): _jobs(*[dict.fromkeys("PQR", 1)] * 6, masses=[[0]]),
}


@pytest.mark.slow
@pytest.mark.parametrize(("mutant", "id"), PAIRS)
def test_the_mutant_is_caught(mutant, id):
    case = WITNESSES.get((mutant, id)) or first_failure(_own(find_claim(id)), mutant())
    assert falsify(id, variant=mutant, instance=case).claims[id].status == "fails"
    assert falsify(id, instance=case).claims[id].status == "holds"


def _churning(problem, scheme):
    return broken.rounding(problem, scheme, broken.churns)


def _all_or_nothing(self, honest, change, x, moved):
    self.odd = not vars(self).get("odd")
    return Choice(set(range(len(x))) if self.odd else set())


_FLICKERING = broken.rounding("set-cover", "threshold", _all_or_nothing)
_BLINKING = broken.rounding(broken.WEIGHTED, "stabilizer", broken.blinks)
_NO_CUTS = broken.body("spanning-tree", "oracle", broken.no_rows)
_SHRUNK = broken.body("load-balancing", "point", broken.shrunk_point)

# No choice of a variant breaks the inequalities of these claims, but broken code does.
BY_BROKEN_CODE = {
    "theorem-4.1.recourse": _FLICKERING,
    "corollary-4.2.recourse": _FLICKERING,
    "lemma-C.2.recourse": _churning("matching", "stabilizer"),
    "corollary-4.4.recourse": broken.unchased(),
    "weighted-matching.recourse": _BLINKING,
    "weighted-matching.competitive": broken.unchased(broken.WEIGHTED),
    "set-cover.lazy.subset": broken.follower("set-cover", broken.never_drops),
    "matching.lazy.mean": broken.follower("matching", broken.ignores_the_bound),
    "weighted-matching.lazy.mean": broken.follower(broken.WEIGHTED, broken.ignores_the_bound),
    "theorem-4.5.recourse": _SHRUNK,
    "theorem-4.5.random": broken.rounding("load-balancing", "random", broken.heaviest_machine),
    "lemma-D.1.gap": _NO_CUTS,
    "lemma-D.2.recourse": _churning("spanning-tree", "stabilizer"),
    "theorem-4.7.recourse": _NO_CUTS,
    "corollary-4.8.recourse": _NO_CUTS,
}

# One edge enters H, which pays for 1 + 2W/δ = 7 changes. Inserting it again changes nothing.
_REPEATING = {
    "format": format_of(broken.WEIGHTED),
    "updates": [["insert", 1, 1, 5]] * 8,
    "options": {"eps": 1},
}

# Corollary 4.2 allows about 1,850 OPT here, and the rounding changes one set at each update.
_IDLING = {
    "format": format_of("set-cover"),
    "updates": [["insert", 1, ["a"]], *[["change_cost", "none", 1]] * 2000],
    "options": {"eps": 1},
}


def _own(statement):
    """The claim without the lemmas on which it rests."""

    def check(subject):
        return [each for each in statement.comparisons(subject) if each.role != Role.LEMMA]

    return replace(statement, check=check)


@pytest.mark.parametrize(("id", "application"), BY_BROKEN_CODE.items())
@pytest.mark.slow
def test_broken_code_fails_the_inequality_itself(id, application):
    statement = _own(find_claim(id))
    given = {_FLICKERING: _IDLING, _BLINKING: _REPEATING}.get(application)
    case = given or first_failure(statement, None, application)
    assert statement.judge(history(application, case, None)).status == "fails"
    honest = broken.APPLICATIONS[application.name]
    assert statement.judge(history(honest, case, None)).status != "fails"


def test_every_claim_of_section_4_is_failed_by_something():
    claimed = {id for problem in PROBLEMS for id in ids(problem)}
    shown = {id for _, id in PAIRS} | {*BY_BROKEN_CODE} | {each.caught_by for each in broken.BROKEN}
    shown |= {f"{problem}.judge" for problem, _, _ in PLANTED}
    assert claimed - shown == set(mutants.NOT_SHOWN)
