"""Work that follows only the change gives the answers of work on the whole instance."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import examples
from verichase import InconclusiveError
from verichase.applications import SetCover, set_cover
from verichase.core.highs import WarmSolver

COSTS = st.sampled_from([0, 1, 2, 3, 0.1, 0.7, 1e-20, 1e20])
SETS = st.sets(st.integers(0, 4), min_size=1, max_size=3)


def whole_greedy(live, costs, order):
    """The least cost for each new element, and among equals the set that appeared first."""
    left, chosen = list(live.values()), set()
    while left:
        gains = {i: sum(i in sets for sets in left) for i in order}
        chosen.add(best := min(filter(gains.get, order), key=lambda i: costs[i] / gains[i]))
        left = [sets for sets in left if best not in sets]
    return chosen


@settings(max_examples=examples(15))
@given(st.integers(0, 2**32))
def test_components_that_merge_and_split_have_the_lp_and_the_greedy_cover_of_the_whole(seed):
    random, prices = np.random.default_rng(seed), [0, 1, 1, 1, 2, 3, 0.3, 40]
    costs = dict(enumerate(random.choice(prices, 20).tolist()))
    online, live, order, greedy = SetCover(16, 3, costs, eps=1), {}, {}, []
    for element in random.integers(16, size=50).tolist():
        if random.random() < 0.2:
            costs[element] = float(random.choice(prices))
            online.change_cost(element, costs[element])
        elif live.pop(element, None):
            online.delete(element)
        else:
            live[element] = random.choice(20, random.integers(1, 4), replace=False).tolist()
            order |= dict.fromkeys(live[element])
            online.insert(element, live[element])
        rows = [[-(i in sets) for i in costs] for sets in live.values()] + [[0] * 20]
        optimum = linprog(list(costs.values()), rows, [-1] * len(live) + [0]).fun
        assert online.optimum == pytest.approx(optimum, rel=1e-8, abs=1e-12)
        greedy.append(math.fsum(costs[i] for i in whole_greedy(live, costs, order)))
    assert online._loop.history().solution("scratch").value.tolist() == greedy


TRIANGLE = [("insert", k, [k, (k + 1) % 3]) for k in range(3)]  # its LP optimum is 3/2


@pytest.mark.parametrize("spoil", [lambda x, y: (0 * x, y), lambda x, y: (x + 1, 9 * y + 9)])
def test_a_wrong_answer_of_the_lp_solver_is_never_believed(spoil, monkeypatch):
    honest, always = WarmSolver.cover, False

    def cover(self, cost, start, column, basis):
        x, y, last = honest(self, cost, start, column, basis)
        return (*spoil(x, y), last) if always or basis is not None else (x, y, last)

    monkeypatch.setattr(WarmSolver, "cover", cover)
    result = set_cover(TRIANGLE, time_limit=0)
    assert result.ok and result.series["optimum"].tolist() == [1, 1, 1.5]
    assert any("solved afresh" in notice for notice in result.notices)

    always = True
    with pytest.raises(InconclusiveError, match="the LP optimum of one component lies between"):
        set_cover(TRIANGLE, time_limit=0)
