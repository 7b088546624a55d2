"""What the checks of Section 4 share."""

from functools import cache

import pytest
from scipy.stats import binomtest

from proofs_check.section4.broken import APPLICATIONS
from tests.support import examples
from verichase import falsify
from verichase.applications import ApplicationVariant
from verichase.applications.base.cases import format_of, history
from verichase.core.errors import InconclusiveError
from verichase.search.catalogue import claims_about, domain_of
from verichase.search.seeded import explore

PROBLEMS = ("set-cover", "matching", "load-balancing", "spanning-tree", "weighted-matching")

FALSE_ALARM = 1e-6
"""The probability, over the choice of seeds, that one `assert_frequency` fails on correct code."""


def ids(problem):
    return [each.id for each in claims_about(problem)]


@cache
def _search(problem):
    return falsify(*ids(problem), examples=examples(200), steps=0)


def assert_holds(problem, id):
    """One search serves all the claims about a problem."""
    finding = _search(problem).claims[id]
    assert finding.status == "holds", finding
    assert finding.premise_met >= 20, finding
    assert finding.skipped <= finding.tried / 100, finding


class Caught(Exception):
    pass


def first_failure(statement, variant, application=None):
    """The first case that the search draws on which the claim fails. Shrinking it is slow."""
    domain, found = domain_of(statement, application), []

    def visit(case):
        try:
            if not found and statement.judge(domain.subject(case, variant)).status == "fails":
                found.append(case)
        except InconclusiveError:
            return
        if found:
            raise Caught

    with pytest.raises(Caught):
        explore(domain.cases(), visit, examples=1500, seed=0)
    return found[0]


def rounded(problem, updates, masses=None, **options):
    """The history of these updates. `masses` prescribes the fractional points, as in a search."""
    case = {"format": format_of(problem), "updates": updates, "options": options}
    return history(
        APPLICATIONS[problem], case | ({"masses": masses} if masses else {}), ApplicationVariant()
    )


def assert_frequency(outcomes, probability):
    """An exact two-sided binomial test of independent outcomes."""
    outcomes = list(map(bool, outcomes))
    test = binomtest(sum(outcomes), len(outcomes), probability)
    assert test.pvalue > FALSE_ALARM, f"{test.statistic} is too far from {probability}"
