"""The default engine in a long run, and the limit on the projections for one body."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import cli
from verichase import (
    BodyChaser,
    InconclusiveError,
    Instance,
    chase,
    cover,
    generate,
    pack,
    save,
    verify,
)
from verichase.chasing import forms
from verichase.core import limits

BODY = [cover([1, 1]), pack([2, 0])]
SLOW = Instance([BODY], weights=[0.1, 1], eps=1)  # docs/errata.md counts its 150 projections


@pytest.fixture(autouse=True)
def early_handover(monkeypatch):
    monkeypatch.setattr(forms, "CONIC_PROJECTIONS", 10)


def test_cvxpy_solves_the_first_projections_and_audits_the_rest(tmp_path):
    save(SLOW, tmp_path / "slow.json")
    document = cli("verify", tmp_path / "slow.json", "--json").json
    engine, audit = document["engine"], document["audit"]
    assert document["ok"] and engine["name"] == "cvxpy, then newton"
    assert (engine["solvers"]["closed form"], sum(engine["solvers"].values())) == (140, 150)
    assert (audit["status"], audit["compared"]) == ("holds", 20)
    printed = cli("verify", tmp_path / "slow.json").out
    assert "then 140 by newton" in printed and "20 projections solved again" in printed


def test_single_rows_are_handed_over_too():
    instance = generate("random")
    run, fast = chase(instance), chase(instance, engine="newton")
    assert run.record.solvers["closed form"] == fast.record.projections - 10 > 0
    assert run.x == pytest.approx(fast.x)


@pytest.mark.parametrize("named", [{"engine": "cvxpy"}, {"solver": "clarabel"}])
def test_cvxpy_solves_them_all_if_it_is_named(named):
    result = verify(generate("random", steps=40), time_limit=0, **named)
    assert result.run.record.projections > 10
    assert "closed form" not in result.run.record.solvers and result.audit is None


def test_the_audit_sees_a_wrong_projection_after_the_handover():
    run = chase(SLOW)
    after = run.record.after * np.where(run.record.round < 10, 1, 1.001)
    result = verify(replace(run, record=replace(run.record, after=after)), time_limit=0)
    assert result.audit.status == "fails"
    alone = replace(result, claims={})
    assert alone.exit_code == 1 and "The audit by cvxpy FAILED" in alone._repr_html_()


def test_a_step_that_raises_does_not_bring_the_handover_nearer():
    chaser = BodyChaser([0.1, 1], eps=1, max_projections=20)
    with pytest.raises(InconclusiveError):
        chaser.step(BODY)
    chaser.step(cover([1, 1]))
    assert chaser.run().engine == "cvxpy" and "closed form" not in chaser.run().record.solvers


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (Instance([BODY], weights=[1, 1e9]), "weights, a factor of 1,000,000,000"),
        (Instance([[cover([1, 1e-6]), pack([2, 0])]]), "coefficients, a factor of 2,000,000"),
        (Instance([[cover([1, 1]), pack([1, 1.02])]], eps=0.001), "as eps falls"),
    ],
)
def test_memory_sets_the_default_limit_and_the_message_names_the_cause(
    instance, cause, monkeypatch
):
    monkeypatch.setattr(limits, "memory", lambda: 400_000)
    with pytest.raises(InconclusiveError, match=f"fill 0.0001 GB of memory.*{cause}"):
        chase(instance, engine="newton")


def test_a_limit_that_is_given_replaces_that_of_memory(monkeypatch):
    monkeypatch.setattr(limits, "memory", lambda: 1000)
    assert chase(SLOW, engine="newton", max_projections=150).record.projections == 150
    with pytest.raises(InconclusiveError, match="after 149 projections"):
        chase(SLOW, engine="newton", max_projections=149)
