"""A long chase of bodies keeps less, and gives the claims the same record."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs_check import mutants
from verichase import (
    BodyChaser,
    InputError,
    Variant,
    chase,
    cover,
    generate,
    pack,
    strategies,
    verify,
)
from verichase.core import record as records
from verichase.core.compact import Block, CompactRecord
from verichase.core.record import BY_ENTRY, BY_ROUND, BY_SOLVE
from verichase.formats import trace


def columns(record):
    names = (*BY_ROUND, *BY_SOLVE, *BY_ENTRY, "start", "round", "rise")
    return {name: getattr(record, name).tolist() for name in names}


@given(strategies.bodies() | strategies.boxes(), st.integers(1, 12))
def test_nothing_is_lost(instance, size):
    whole = chase(instance, engine="newton").record
    expected, lines = columns(whole), list(trace.lines(whole))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(records, "_PART", size)
        compact = chase(instance, engine="newton").record
        assert list(trace.lines(compact)) == lines
        assert columns(compact) == columns(replace(compact)) == expected


def test_a_wrong_entry_is_kept_as_it_was_written():
    run = chase(generate("restricting"), engine="newton")
    wrong = {name: getattr(run.record, name).copy() for name in ("index", "coef", "before")}
    for k, column in enumerate(wrong.values()):
        column[20 + k] = 0 if column[20 + k] else 1
    record, rows = replace(run.record, **wrong), run.instance.rows.arrays
    others = record.fields_between(0, len(record), ["after"])
    compact = CompactRecord.of([Block.of(record, rows, 0)], rows, **others)
    assert columns(compact) == columns(record) != columns(run.record)


@pytest.mark.parametrize("variant", [Variant, mutants.TinyShift, mutants.SkipsAlgorithm1])
def test_the_verdicts_are_those_of_the_whole_record(variant, monkeypatch):
    falling = [cover([c, 1]) for c in (1e6, 1e3, 3, 1e5, 1, 2)]

    def verdicts():
        chaser = BodyChaser([1, 3], engine="newton", variant=variant)
        for row in falling:
            chaser.step([row, pack([2, 0.5])])
            chaser.run()
        result = verify(chaser.run())
        lowered = (result.analysis.refinement.taken > 0).any()
        assert lowered == (variant is not mutants.SkipsAlgorithm1)
        return [(v.id, v.status, v.slack, v.checked) for v in result.claims.values()]

    whole = verdicts()
    monkeypatch.setattr(records, "_PART", 20)
    assert verdicts() == whole


def test_a_run_is_not_changed_by_later_steps_or_by_one_that_raises(monkeypatch):
    monkeypatch.setattr(records, "_PART", 10)
    instance = generate("restricting")
    chaser, runs = BodyChaser(instance.weights, engine="newton"), []
    for rows in instance:
        with pytest.raises(InputError, match="not a row"):
            chaser.step(rows, oracle=lambda x: "no row")
        chaser.step(rows)
        runs.append(chaser.run())
    last = chase(instance, engine="newton").record
    assert isinstance(runs[-1].record, CompactRecord) and columns(runs[-1].record) == columns(last)
    for run in runs:
        assert np.array_equal(run.record.before, last.before[: run.record.size])
