"""Each function in `fast` against its function in `paper`, and which of them runs when."""

import inspect
import math
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs_check import mutants
from tests.support import price, small_up_to
from verichase import Analysis, Instance, Variant, chase, cover, generate, pack, strategies, verify
from verichase import paper as package
from verichase.core.record import BY_ENTRY, BY_ROUND

LONGER = ["random", "random-bodies", "aspect-ratio", "paging"]


def in_each_form(compute):
    """What `compute` gives through `paper`, and through `fast` interpreted and compiled."""
    results = []
    for small, seconds in ((math.inf, math.inf), (-1, math.inf), (-1, 0)):
        with small_up_to(small), price(seconds):
            results.append(compute())
    return results


def steps(instance, **options):
    run = chase(instance, engine="newton", **options)
    columns = {name: getattr(run.record, name).tolist() for name in (*BY_ROUND, *BY_ENTRY)}
    return columns, [x.tolist() for x in run.points()]


def duals(run):
    analysis = Analysis(run)
    found = [each.tolist() for each in vars(analysis.refinement).values()]
    for dual in (analysis.warmup, analysis.refined, analysis.tight):
        found += [each.tolist() for each in (dual.y, dual.z, dual.r, dual.last_r)]
    return found


@pytest.mark.parametrize("kind", ["halfspaces", "thresholds", "bodies", "boxes"])
@given(data=st.data())
def test_the_fast_steps_and_bodies_are_the_papers_to_the_last_bit(kind, data):
    instance = data.draw(getattr(strategies, kind)())
    plain, *fast = in_each_form(lambda: steps(instance))
    assert fast == [plain, plain]


@given(strategies.bodies() | strategies.boxes(), st.integers(1, 1200))
def test_a_run_may_change_its_form_in_the_middle_of_a_body(instance, small):
    with small_up_to(small):
        mixed = steps(instance)
    with small_up_to(math.inf):
        assert steps(instance) == mixed


@given(strategies.boxes(), st.sampled_from([mutants.SeparatesAsPrinted, mutants.NarrowMargin]))
def test_the_fast_bodies_follow_a_variant(instance, variant):
    plain, *fast = in_each_form(lambda: steps(instance, variant=variant))
    assert fast == [plain, plain]


OF_THE_DUALS = [
    mutants.EarliestFirst,
    mutants.SmallBudget,
    mutants.LowCutoff,
    mutants.InflatesBothA,
]


@pytest.mark.parametrize("variant", [Variant, *OF_THE_DUALS])
@given(strategies.falling(max_steps=30) | strategies.halfspaces())
def test_the_fast_duals_are_the_papers_to_the_last_bit(variant, instance):
    run = chase(instance, engine="newton", variant=variant)
    plain, *fast = in_each_form(lambda: duals(run))
    assert fast == [plain, plain]


@given(strategies.falling() | strategies.halfspaces())
def test_the_forms_agree_at_sixty_digits(instance):
    with small_up_to(math.inf):
        run = chase(instance, engine="precise")
        plain = duals(run)
    with small_up_to(-1):
        assert duals(run) == plain
        record = chase(instance, engine="precise").record
    assert (record.coef * np.abs(record.after - run.record.after) < 1e-40).all()


class Asked(Variant):
    """The paper's choices, in a form that no compiled loop may take for granted."""

    def shift(self, c, eps):
        return super().shift(c, eps)

    def budget(self, c, y):
        return super().budget(c, y)

    def visit(self, latest_first):
        return list(latest_first)


def assert_no_verdict_depends_on_the_form(instance):
    def verdicts(variant):
        return verify(instance, engine="newton", time_limit=0, variant=variant).to_json()

    plain, *others = in_each_form(lambda: verdicts(Variant)) + in_each_form(lambda: verdicts(Asked))
    assert others == [plain] * 5


@given(strategies.instances())
@pytest.mark.slow
def test_no_verdict_depends_on_the_form(instance):
    assert_no_verdict_depends_on_the_form(instance)


@pytest.mark.parametrize("kind", LONGER)
def test_nor_on_longer_instances(kind):
    assert_no_verdict_depends_on_the_form(generate(kind))


@pytest.mark.parametrize("small", [-1, math.inf])
@given(instance=strategies.bodies() | strategies.boxes())
def test_reporting_only_what_moved_is_reporting_the_whole_point(small, instance):
    class WholePoint(Variant):
        def report(self, x, box, delta):
            assert len(x) == instance.n
            return super().report(x, box, delta)

    with small_up_to(small):
        assert steps(instance, variant=WholePoint) == steps(instance)


def called_in(folder, work):
    """The functions in this folder of the package that the work calls."""
    called = set()

    def note(frame, event, _):
        if event == "call" and Path(frame.f_code.co_filename).parent.name == folder:
            called.add(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return called


def test_the_default_verify_runs_every_function_of_the_paper(monkeypatch):
    from verichase import projection

    monkeypatch.setattr(projection, "_program", projection._program.__wrapped__)  # with no cache
    files = Path(package.__file__).parent.glob("[a-z]*.py")
    modules = [import_module(f"verichase.paper.{file.stem}") for file in files]
    written = {
        name
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and name != "__annotate__"  # of Python 3.14
    }
    boxed = Instance([[cover([1, 1]), pack([0, 1])]], box=[0.25, None])

    def work():
        assert verify(generate("worked-example")).ok and verify(boxed).ok

    assert len(written) > 10 and written <= called_in("paper", work)
    assert called_in("fast", work) <= {"__init__"}


def test_a_variant_and_its_recheck_go_through_the_paper():
    result = verify(generate("worked-example"), engine="newton", variant=mutants.PacksToOne)
    replay = called_in("paper", lambda: Analysis(result.run).precise.refined)
    assert {"step", "covering_solution", "packing_solution", "algorithm_1", "least_r"} <= replay

    long = generate("random", steps=1000)
    assert "step" in called_in("paper", lambda: steps(long, variant=mutants.PacksToOne))
    assert "feed" not in called_in("fast", lambda: steps(long, variant=mutants.PacksToOne))


@pytest.mark.slow
def test_large_work_takes_the_fast_forms():
    def work():
        for kind in ("random", "random-bodies"):
            duals(chase(generate(kind, steps=400), engine="newton"))

    with price(math.inf):
        assert {"feed_rows", "_feed_violated", "algorithm_1", "_least_r"} <= called_in("fast", work)
