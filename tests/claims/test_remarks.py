"""Exact packing, and the bound for restricting updates."""

import csv
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from proofs_check import mutants
from tests.support import cli
from verichase import (
    BodyChaser,
    Chaser,
    InputError,
    Instance,
    Kind,
    chase,
    check,
    cover,
    falsify,
    generate,
    pack,
    strategies,
    verify,
    zero,
)
from verichase.claims.remarks import last_body_is_least

EXACT = "theorem-1.1.exact-packing"
FIGHT = Instance([cover([1]), pack([4]), cover([1])])


def live_rows(instance, t):
    rows = instance.rows
    return [rows[j] for j in range(len(rows)) if rows.first[j] <= t < rows.stop[j]]


def test_the_points_are_divided_by_one_plus_eps():
    run = chase(FIGHT, engine="newton", exact_packing=True)
    assert [x[0] for x in run.points()] == pytest.approx([2 / 3, 1 / 4, 2 / 3])
    assert run.upward == pytest.approx(2 / 3 + 5 / 12)
    assert [x[0] for x in run.unscaled.points()] == pytest.approx([1, 3 / 8, 1])


@given(strategies.instances())
def test_no_packing_row_is_violated_even_in_the_last_digit(instance):
    for t, x in enumerate(chase(instance, engine="newton", exact_packing=True).points()):
        assert (x <= instance.box).all()
        for row in live_rows(instance, t):
            terms = zip(row.coef.tolist(), x[row.index].tolist(), strict=True)
            activity = sum(Fraction(c) * Fraction(v) for c, v in terms) / Fraction(row.rhs)
            if row.kind == Kind.COVER:
                assert activity * (1 + instance.eps) >= 1 - 1e-9
            else:
                assert activity <= (row.kind == Kind.PACK)


@pytest.mark.parametrize("kind", ["random", "random-bodies"])
def test_the_points_of_an_online_object_are_those_that_are_judged(kind):
    instance = generate(kind)
    options = {"engine": "newton", "exact_packing": True}
    if instance.has_box:
        chaser = BodyChaser(instance.weights, box=instance.box, **options)
        given = [chaser.step(rows).tolist() for rows in instance]
    else:
        chaser = Chaser(instance.weights, **options)
        given = [chaser.step(row).tolist() for (row,) in instance]
    result = verify(chaser.run(), time_limit=0)
    assert result.ok and result.claims[EXACT].note == ""
    assert [x.tolist() for x in result.run.points()] == given
    assert [x.tolist() for x in chase(instance, **options).points()] == given


def test_a_finished_run_is_not_scaled_afterwards():
    with pytest.raises(InputError, match="give exact_packing=True to its chaser"):
        verify(chase(FIGHT, engine="newton"), exact_packing=True)


@pytest.mark.parametrize("mutant", [mutants.ScalesDownByHalfOfEps, mutants.ScalesDownTwice])
def test_a_wrong_scaling_fails_this_claim_alone(mutant):
    result = verify(FIGHT, engine="newton", variant=mutant, exact_packing=True)
    assert [id for id, verdict in result.claims.items() if verdict.status == "fails"] == [EXACT]
    assert verify(FIGHT, engine="newton", variant=mutant).claims[EXACT].status == "not-applicable"
    assert falsify(EXACT, instance=FIGHT, variant=mutant).claims[EXACT].status == "fails"


def test_the_claim_reads_the_points_that_the_user_was_given():
    run = chase(FIGHT, engine="newton", exact_packing=True)
    assert verify(replace(run, _divisor=1.4)).claims[EXACT].status == "fails"


def test_what_each_file_is_about(tmp_path):
    files = {name: tmp_path / name for name in ("certificate", "csv", "trace", "report")}
    flags = [part for name, file in files.items() for part in (f"--{name}", file)]
    plain = cli("verify", "--engine", "newton", "--json", "--trace", tmp_path / "plain").json
    exact = cli("verify", "--engine", "newton", "--json", "--exact-packing", *flags).json
    assert (exact["ok"], exact["exact_packing"], plain["exact_packing"]) == (True, True, False)
    assert exact["x"] == pytest.approx([value / 1.5 for value in plain["x"]])

    with files["csv"].open(encoding="utf-8-sig") as lines:
        in_csv = sum(float(line["upward"]) for line in csv.DictReader(lines))
    assert in_csv == pytest.approx(exact["movement"]["upward"])
    assert float(check(files["certificate"]).upward) == pytest.approx(plain["movement"]["upward"])
    assert files["trace"].read_bytes() == (tmp_path / "plain").read_bytes()
    assert "divided by 1 + eps" in files["report"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("steps", "shrinks"),
    [
        ([cover([1, 1], lasts=None), pack([2, 0], lasts=None), cover([0, 1])], True),
        ([cover([1, 1]), cover([1, 1], rhs=2)], True),
        ([cover([1, 1], rhs=2), cover([1, 1])], False),
        ([cover([1, 1]), cover([1, 0])], True),
        ([cover([1, 0]), cover([1, 1])], False),
        ([pack([1, 0]), pack([1, 1])], True),
        ([pack([1, 1]), pack([1, 0])], False),
        ([pack([2, 1]), [pack([2, 0]), pack([0, 1])]], False),
        ([pack([1, 1]), [pack([1, 0]), zero([1])]], True),
        ([pack([1, 1]), cover([1, 1])], False),
        ([zero([0]), zero([0, 1])], True),
        ([zero([0, 1]), [zero([0]), pack([0, 1])]], False),
        ([cover([1, 1]), []], False),
    ],
)
def test_which_updates_are_restricting(steps, shrinks):
    assert last_body_is_least(Instance(steps)) == shrinks


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_that_of_the_cheapest_point_in_the_last_body(seed):
    instance = generate("restricting", seed=seed)
    rows = live_rows(instance, len(instance) - 1)
    assert len(rows) == len(instance.rows)
    matrix = np.zeros((len(rows), instance.n))
    for k, row in enumerate(rows):
        matrix[k, row.index] = -row.kind * row.coef
    cheapest = linprog(instance.weights, matrix, [-row.kind * row.rhs for row in rows]).fun

    result = verify(instance, engine="newton")
    verdict, points = result.claims["section-1.2"], [np.zeros(instance.n), *result.run.points()]
    assert verdict.status == "holds" and result.run.total > result.run.upward
    assert verdict.lhs == pytest.approx(np.abs(np.diff(points, axis=0)).sum())
    assert verdict.rhs == pytest.approx(2 * result.theorem_ratio * cheapest)


def test_it_says_nothing_of_bodies_that_move():
    assert verify(FIGHT, engine="newton").claims["section-1.2"].status == "not-applicable"
