"""Long cases are plain cases, adapt to the variant, and press the recourse bounds."""

import json
import runpy

import pytest

from tests.support import ROOT
from verichase.applications import BUILT_IN, ApplicationVariant
from verichase.applications.base.adversary import AdversaryPlan, Tactic, play
from verichase.applications.base.cases import format_of, history, long_cases
from verichase.search.seeded import explore

CENTRES = runpy.run_path(str(ROOT / "docs" / "examples" / "centres.py"))["CENTRES"]
COVER = BUILT_IN["set-cover"]


@pytest.mark.parametrize("application", [*BUILT_IN.values(), CENTRES], ids=repr)
def test_they_are_plain_cases_on_which_the_claims_hold(application):
    cases = []
    explore(long_cases(application, None, 40), cases.append, examples=8, seed=1)
    assert max(len(case["updates"]) for case in cases) == 40
    for case in cases:
        subject = history(application, json.loads(json.dumps(case)), None)
        verdicts = {c.judge(subject).status for c in application.claims if not c.as_printed}
        assert verdicts <= {"holds", "not-applicable"}


def played(updates, moves, variant=None, **more):
    first = {"format": format_of("set-cover"), "updates": updates, "options": {"eps": 1}, **more}
    return play(COVER, AdversaryPlan(first, [], 1, moves, 270), {"variant": variant})


class SellsEarly(ApplicationVariant):
    def selling_level(self, f):
        return 0.6 / f


def test_oscillating_finds_the_two_thresholds_of_the_variant():
    """A set is bought at ½ and sold at ¼, which costs 4 = 2f for each unit, or at 0.3, 5."""
    for variant in (None, SellsEarly):
        case = played(
            [["insert", 1, ["a", "b"]]], [Tactic("oscillate", (0,), 100)], variant, masses=[[1]]
        )
        subject = history(COVER, case, variant)
        rate = subject.recourse()[-100:].sum() / subject.movement[-100:].sum()
        assert rate == pytest.approx(5 if variant else 4, rel=0.05)


def test_the_adversary_deletes_the_element_whose_set_is_heaviest():
    updates = [["insert", "shared", ["a", "b", "c"]], ["insert", "alone", ["d"]]]
    case = played(updates, [Tactic("fill", (0,), 1), Tactic("delete-heaviest", (0,), 1)])
    assert case["updates"][:3] == [*updates, ["delete", "alone"]]
