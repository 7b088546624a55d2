"""Weighted matching as its users meet it."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from tests.support import cli
from verichase import InputError, falsify
from verichase.applications import BUILT_IN, Matching, matching


def test_a_run_ends_at_scipys_optimum():
    weights = np.random.default_rng(0).integers(0, 50, (4, 5))
    result = matching(weights, weighted=True, eps=1, time_limit=0)
    assert result.ok and result.optimum == weights[linear_sum_assignment(weights, True)].sum()
    assert result.value == sum(weights[edge] for edge in result.solution)


def test_the_online_object_takes_changes_of_weight():
    online = Matching(n=4, weighted=True)
    online.insert("ann", "desk", 5)
    online.insert_vertex("left", "bob", {"desk": 1, "lamp": 0})
    assert (online.solution, online.optimum) == ([("ann", "desk")], 5)
    online.change_weight("bob", "desk", 50)
    assert (online.solution, online.value) == ([("bob", "desk")], 50)
    for refused, message in (
        (lambda: online.change_weight("bob", "desk", -1), "must not be negative"),
        (lambda: online.change_weight("ann", "lamp", 1), "absent"),
        (lambda: online.delete("bob", "desk", 7), "absent"),
    ):
        with pytest.raises(InputError, match=message):
            refused()
    assert online.value == 50 and online.verify(time_limit=0).ok


def test_an_unweighted_matching_refuses_weights():
    with pytest.raises(InputError, match="weighted=True"):
        Matching(n=2).insert("a", "b", 3)


def test_decimal_weights_leave_the_body_a_point_at_beta_1():
    updates = [("insert", k, k, w) for k, w in enumerate([0.1, 0.2, 0.9999999999999999])]
    result = matching(updates, weighted=True, beta=1, eps=1)
    assert result.ok and result.series.optimum.tolist() == [0.1, 0.3, 1.2999999999999998]


def test_a_window_takes_out_the_parallel_edge_that_is_oldest():
    updates = [("insert", "a", "x", weight) for weight in (9, 2, 4, 3)]
    assert matching(updates, weighted=True, window=2).series.optimum.tolist() == [9, 9, 2, 4, 4, 4]


@pytest.mark.parametrize(
    "text",
    [
        "a x 2\na y 7\nb y 3\n",
        "weight;worker;task\n2,0;a;x\n7;a;y\n3;b;y\n",
        "insert,a,x,2\ninsert,a,y,1\ninsert-vertex,left,b,y,3\nchange,a,y,7\n",
        "action,left,right,weight\ninsert,a,y,7\ninsert,b,y,30\ndelete,b,y,\n",
        "a x {'weight': 2}\na y {'weight': 7}\nb y {'weight': 3}\n",
    ],
)
def test_weights_are_read_like_costs(text, tmp_path):
    (tmp_path / "e").write_text(text)
    outcome = cli("matching", tmp_path / "e", "--weighted", "--eps", 1, "--json")
    assert outcome.code == 0 and outcome.json["final"]["optimum"] == 7


def test_a_bad_weight_is_named_with_its_line(tmp_path):
    (tmp_path / "e").write_text("a x 2\na y -7\n")
    outcome = cli("matching", tmp_path / "e", "--weighted")
    assert outcome.code == 2 and "line 2" in outcome.err and "weight" in outcome.err


def test_its_claims_are_searched_by_id_or_together(tmp_path):
    assert cli("hunt", "weighted-matching.heavy", "--examples", 5, "-o", tmp_path).code == 0
    search = falsify(BUILT_IN["matching"].modes["weighted"], examples=10, steps=0)
    assert search.ok and "weighted-matching.lazy.value" in search.claims
