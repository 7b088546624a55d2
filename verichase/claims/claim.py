"""A claim, its verdict, and the recheck at 60 digits that confirms a failure."""

import math
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, Literal

from verichase.claims.comparison import TOO_NOISY, Comparison, Place, Role, listing_calls
from verichase.core.arithmetic import TOLERANCE
from verichase.core.errors import InconclusiveError, InputError, quoted
from verichase.core.record import NoMultipliers

Status = Literal["holds", "fails", "not-applicable", "inconclusive"]


@dataclass(frozen=True)
class Verdict:
    """What one claim came to on one subject, with its tightest inequality lhs ≤ rhs."""

    id: str
    status: Status
    slack: float | None = None
    lhs: float | None = None
    rhs: float | None = None
    where: Place = field(default_factory=dict)
    checked: int = 0  # how many inequalities
    note: str = ""
    structural: bool = False  # the slack is that of an equality or the like, not of a constant
    judged: str = "in floats"  # or "at 60 digits"

    @property
    def tightness(self) -> float | None:
        """1 − slack, which is lhs / rhs for an inequality that holds between positive sides."""
        if self.slack is None:
            return None
        if self.slack > 0.5 and self.lhs is not None and self.rhs and 0 <= self.lhs < self.rhs:
            return self.lhs / self.rhs  # 1 − slack would lose a tiny one's digits
        return 1 - self.slack

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"where": dict(self.where), "tightness": self.tightness}


def exit_code(statuses: Iterable[Status]) -> int:
    """1 if a claim fails, otherwise 3 if one is inconclusive, otherwise 0."""
    seen = set(statuses)
    return 1 if "fails" in seen else 3 if "inconclusive" in seen else 0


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
    as_printed: bool = field(default=False, repr=False)  # we found it false as the paper prints it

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
        names = "id", "statement", "constant", "place", "about"
        return {name: getattr(self, name) for name in names}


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


def false_as_printed(statement: Claim) -> Claim:
    """Mark a statement that we found to be false. Searches leave it out unless it is named."""
    return replace(statement, as_printed=True)


def claims_in(*modules: ModuleType) -> tuple[Claim, ...]:
    """The claims of these modules, in their order."""
    values = (value for module in modules for value in vars(module).values())
    return tuple(dict.fromkeys(value for value in values if isinstance(value, Claim)))


@dataclass(frozen=True)
class _ByName:
    """Pickled or copied, this becomes the object of this name in this module."""

    module: str
    name: str

    def __reduce__(self) -> tuple[object, ...]:
        return resolve_name, (f"{self.module}:{self.name}",)


def for_pickling(statement: Claim) -> object:
    """What to pickle in the place of a claim.

    Python pickles a function by its name, but `@claim` has given that name to the Claim.
    """
    module = sys.modules.get(getattr(statement.check, "__module__", ""))
    if module is None:
        return statement
    names = (name for name, value in vars(module).items() if value is statement)
    return next((_ByName(module.__name__, name) for name in names), statement)


# The recheck may overrule the floats only where rounding explains what they gave.

# A step that is further than this from the 60-digit one is wrong, and not merely inaccurate.
_WRONG_STEP = 1e-6

# From a run whose numbers all have nine right digits, rounding seldom makes a miss this large.
_GROSS = 1e-2

_FOUND = {"fails": "violated", "inconclusive": "undecided", "holds": "met"}


def rechecked(evaluate: Callable[[Any], Verdict], subject: Any, first: Verdict) -> Verdict:
    """The verdict on a subject that floats have judged as `first`.

    A subject that can be repeated has `precise`, `departure` and `agrees`, as an Analysis does.
    """
    try:
        replay = subject.precise if hasattr(type(subject), "precise") else None
        if replay is None or replay is subject:
            return first if replay is None else replace(first, judged="at 60 digits")
        second = replace(evaluate(replay), judged="at 60 digits")
        if second.status == "fails" or second.status == first.status:
            return second
        departure = subject.departure
    except InconclusiveError as error:
        status: Status = "holds" if first.status == "holds" else "inconclusive"
        return _noted(first, f"in floats it is {_FOUND[first.status]}, but {error}", status)
    except Exception as error:  # such as np.isfinite, which takes nothing but floats
        cause = f"{type(error).__name__}: {error}".partition("\n")[0][:80]
        return _noted(first, f"judged in floats alone, as it cannot run at 60 digits ({cause})")

    if not departure <= TOLERANCE:
        note = f"a step is {departure:.2g} from its replay at 60 digits, which is not rounding"
        return _noted(first, note, "inconclusive" if departure <= _WRONG_STEP else first.status)
    gross = first.status == "fails" and first.lhs is not None and (first.slack or 0) < -_GROSS
    if second.status == "inconclusive" or (gross and subject.agrees):
        note = "it fails in floats but not at 60 digits, and the run's rounding does not say why"
        return _noted(first, note, "inconclusive")
    return second


def _noted(verdict: Verdict, note: str, status: Status | None = None) -> Verdict:
    notes = "; ".join(filter(None, (verdict.note, note)))
    return replace(verdict, status=status or verdict.status, note=notes)
