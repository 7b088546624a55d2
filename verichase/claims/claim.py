"""A claim, and how it is judged."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

from verichase.chasing.record import NoMultipliers
from verichase.claims.comparison import TOO_NOISY, Comparison, Role, listing_calls
from verichase.claims.recheck import rechecked
from verichase.claims.verdict import Status, Verdict
from verichase.core.arithmetic import TOLERANCE
from verichase.core.errors import InputError, quoted

Check = Callable[[Any], Iterable[Comparison] | Comparison | None]


@dataclass(frozen=True, eq=False)
class Claim:
    """A statement, with a function that compares its sides. Make one with `claim`."""

    id: str
    statement: str
    constant: str
    place: str
    about: str  # the kind of subject that `check` reads; a "run" is an Analysis
    check: Check = field(repr=False)

    @property
    def as_printed(self) -> bool:
        """Whether this is a statement that we found to be false as the paper prints it."""
        return self.id.endswith("-as-printed")

    def judge(self, subject: Any) -> Verdict:
        """Check the claim. What fails, or is lost in rounding, is checked again at 60 digits."""
        verdict = self.evaluate(subject)
        if verdict.status == "inconclusive" and TOO_NOISY in verdict.note:
            return rechecked(self.evaluate, subject, verdict)
        if verdict.status != "fails":
            return verdict
        again = rechecked(self.evaluate, subject, verdict)
        if again.status in ("fails", "inconclusive"):
            return again
        note = "fails in floats but not at 60 digits; try --engine precise"
        return replace(verdict, status="inconclusive", note=note)

    def comparisons(self, subject: Any) -> Iterator[Comparison]:
        for comparison in all_given(self.check(subject)):
            if not isinstance(comparison, Comparison):
                raise InputError(
                    f"claim {self.id} gave {quoted(comparison)}; "
                    "it must give at_most(...), equal(...) or true(...)"
                )
            yield comparison

    def as_lemma(self, subject: Any) -> Iterator[Comparison]:
        """The comparisons, for a claim that rests on this one but has an inequality of its own."""
        return (comparison.as_lemma() for comparison in self.comparisons(subject))

    def evaluate(self, subject: Any) -> Verdict:
        """Evaluate the claim once, without the recheck at 60 digits."""
        tightest, checked, notes = Comparison(role=Role.LEMMA), 0, dict[str, None]()
        handed_over = set()
        try:
            with listing_calls() as calls:
                for comparison in self.comparisons(subject):
                    handed_over.add(comparison.call)
                    if comparison.count:
                        tightest = min(tightest, comparison, key=_severity)
                        checked += comparison.count
                        notes[comparison.note] = None
        except NoMultipliers:
            if not tightest.violated:
                return Verdict(self.id, "not-applicable", note="it needs the paper's multipliers")
        dropped = [call for call in calls if call not in handed_over]
        if dropped and not tightest.violated:
            note = f"nothing tests the comparison in {dropped[0]}: yield it or return it"
            return Verdict(self.id, "inconclusive", checked=checked, note=note)
        if tightest.role == Role.LEMMA and tightest.slack >= -TOLERANCE:
            return Verdict(self.id, "not-applicable")

        status: Status = "fails" if tightest.violated else "holds"
        status = "inconclusive" if math.isnan(tightest.slack) else status
        slack, lhs, rhs = (
            value if math.isfinite(value) else None
            for value in (tightest.slack, tightest.lhs, tightest.rhs)
        )
        note = "; ".join(filter(None, notes))
        structural = tightest.role == Role.STRUCTURE
        return Verdict(self.id, status, slack, lhs, rhs, tightest.where, checked, note, structural)

    def to_json(self) -> dict[str, str]:
        return {name: value for name, value in vars(self).items() if name != "check"}


def all_given(result: Any) -> Iterator[Any]:
    """All that a check yields, and then what it returns."""
    if isinstance(result, Generator):
        yield from all_given((yield from result))
    elif isinstance(result, Iterable):
        yield from result
    elif result is not None:
        yield result


def _severity(comparison: Comparison) -> tuple[int, int, float]:
    """A violation comes first, then anything undecided, then by role the least slack."""
    if math.isnan(comparison.slack):
        return 1, 0, 0
    return (0 if comparison.violated else 2), comparison.role, comparison.slack


def claim(
    id: str, statement: str = "", *, constant: str = "", place: str = "", about: str = "run"
) -> Callable[[Check], Claim]:
    """Turn a function that returns or yields comparisons into a Claim.

    If it gives none, the premise is not met and the verdict is `not-applicable`.

    >>> from verichase import at_most
    >>> @claim("twice", "M ≤ 2 Y")
    ... def twice(analysis):
    ...     return at_most(analysis.record.rise.sum(), 2 * analysis.record.y.sum())
    """
    if not isinstance(id, str):
        raise InputError('a claim needs an id: write @claim("my-id")')
    return lambda check: Claim(id, statement, constant, place, about, check)


def claims_in(*modules: ModuleType) -> tuple[Claim, ...]:
    """The claims of these modules, in their order."""
    values = (value for module in modules for value in vars(module).values())
    return tuple(dict.fromkeys(value for value in values if isinstance(value, Claim)))
