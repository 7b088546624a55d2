"""Naming a place in a record. Where a step feeds several rows, the round is given too."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps

import numpy as np

from verichase.claims.claim import all_given
from verichase.claims.comparison import Comparison, Place
from verichase.core.arithmetic import Booleans, Integers
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.duality.analysis import Analysis


def _round(record: Record, t: int) -> dict[str, int]:
    step, round = int(record.step[t]), record.first + int(t)
    return {"step": step} if step == round else {"step": step, "round": round}


def at_round(record: Record, rounds: Integers | None = None) -> Callable[[int], Place]:
    """Position k stands for the round rounds[k]."""
    return lambda k: _round(record, k if rounds is None else rounds[k])


def at_entry(record: Record, entries: Integers | None = None) -> Callable[[int], Place]:
    """Position k stands for the entry entries[k]."""

    def place(k: int) -> Place:
        entry = k if entries is None else entries[k]
        return _round(record, record.round[entry]) | {"coordinate": int(record.index[entry])}

    return place


def at_interval(
    record: Record, index: Integers, firsts: Integers, lasts: Integers
) -> Callable[[int], Place]:
    """Position k stands for coordinate index[k], from the step of entry firsts[k] to lasts[k]."""

    def place(k: int) -> Place:
        rounds = np.searchsorted(record.start, [firsts[k], lasts[k]], side="right") - 1
        return {"coordinate": int(index[k]), "interval": record.step[rounds].tolist()}

    return place


def fired_rounds(record: Record, kind: Kind) -> Integers:
    """The rounds that the paper's algorithm answered with a projection of this kind."""
    return np.flatnonzero(_projected(record, kind))


def fired_entries(record: Record, kind: Kind) -> Integers:
    return np.flatnonzero(_projected(record, kind)[record.round])


def _projected(record: Record, kind: Kind) -> Booleans:
    record.require_multipliers()
    projected: Booleans = record.fired & (record.kind == kind)
    return projected


def round_by_round(
    check: Callable[[Record], Comparison | Iterable[Comparison]],
) -> Callable[[Analysis], Iterator[Comparison]]:
    """A check that relates no round to another reads the record a part at a time."""

    @wraps(check)
    def on_each_part(analysis: Analysis) -> Iterator[Comparison]:
        for part in analysis.record.parts():
            yield from all_given(check(part))

    return on_each_part
