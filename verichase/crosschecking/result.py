"""What a crosscheck found, and how that is shown."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rich.console import Group, RenderableType

from verichase.core.arithmetic import Integers, Reals
from verichase.core.instance import Instance
from verichase.core.rows import Row
from verichase.display.terminal import STATUS, STYLES, Result, table, text
from verichase.display.wording import counted, number
from verichase.formats import instance_json
from verichase.formats.trace import row_request
from verichase.projection import FALLBACK, tally

_STDERR_LINES = 12
_SHOWN = 8  # coordinates of a point, or rows of an instance


class Fault(NamedTuple):
    """What is wrong with one answer. It becomes a `Failure` once its input has been shrunk."""

    condition: str  # docs/crosschecking.md lists them
    message: str
    step: int | None = None  # None for the answer to `start`
    before: Reals | None = None
    candidate: Reals | None = None
    reference: Reals | None = None  # the right point, if there is only one
    answers: tuple[Any, ...] = ()  # for an application, all of this instance's so far

    def place(self, source: str) -> str:
        return source if self.step is None else f"step {self.step} of {source}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BaseFailure(ABC):
    """A wrong or missing answer, in either protocol."""

    condition: str  # such as "eq-3.1"; the manual lists them
    message: str
    source: str  # where it was first seen
    step: int | None  # None for the answer to `start`
    stderr: str
    saved: tuple[Path, ...] = ()
    repeat: str | None = None  # a shell command that shows it again

    @abstractmethod
    def facts(self) -> list[tuple[str, str]]:
        """Labelled lines for a person to read. What is large is abridged."""

    def __repr__(self) -> str:
        return f"Failure({self.message!r})"

    def to_json(self) -> dict[str, Any]:
        names = ("condition", "message", "source", "step", "stderr", "repeat")
        return {name: getattr(self, name) for name in names} | {"saved": list(map(str, self.saved))}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Failure(BaseFailure):
    """A wrong or missing point. Steps and points refer to the last of `instances`."""

    instances: tuple[Instance, ...]  # two, if the first leaves behind what breaks the second
    before: Reals | None
    candidate: Reals | None
    reference: Reals | None

    @property
    def row(self) -> Row | None:
        """The row of the step, unless that is a body of several."""
        rows = self.instances[-1].rows
        numbers = np.flatnonzero(rows.first == self.step)
        return rows[numbers[0]] if len(numbers) == 1 else None

    def facts(self) -> list[tuple[str, str]]:
        *earlier, last = self.instances
        facts = [("found on", self.source)]
        facts += [("earlier", _described(instance)) for instance in earlier]
        facts.append(("instance", _described(last)))
        facts.append(("step", "start" if self.step is None else str(self.step)))
        if self.row:
            row = repr(self.row)
            facts.append(("row", row if len(row) <= 300 else f"{row[:297]}..."))
        shown = _shown_coordinates(self)
        if len(shown) < last.n:
            facts.append(("coordinates", f"{shown.tolist()}, of {last.n:,}"))
        for name, x in _points(self).items():
            if x is not None:
                facts.append((name, f"[{', '.join(f'{value:.12g}' for value in x[shown])}]"))
        return facts

    def to_json(self) -> dict[str, Any]:
        row, points = self.row, _points(self)
        return super().to_json() | {
            "instances": [instance_json.to_document(i) for i in self.instances],
            "row": row and row_request(row.kind, row.index, row.coef),
            **{name: None if x is None else x.tolist() for name, x in points.items()},
        }


class Movement(NamedTuple):
    """On one instance: the upward movement of each side, and an exact lower bound on OPT."""

    candidate: float
    reference: float
    lower: float


@dataclass(frozen=True, eq=False, repr=False)
class Crosscheck(Result):
    """The verdict on a candidate, with the number and the size of the instances behind it."""

    failure: Failure | None
    instances: int
    steps: int
    error: float  # the largest that was accepted
    tolerance: float
    any_algorithm: bool
    largest: dict[str, int]  # the most steps, coordinates and entries of a row
    notices: tuple[str, ...]
    _solvers: dict[str, int]
    _undecided: int
    _movements: tuple[Movement, ...]

    @property
    def exit_code(self) -> int:
        return 1 if self.failure else 3 if self._undecided else 0

    @property
    def certified_ratio(self) -> float | None:
        """With `any_algorithm`: the candidate's largest ratio to an exact lower bound on OPT."""
        return max((m.candidate / m.lower for m in self._movements if m.lower), default=None)

    @property
    def reference_ratio(self) -> float | None:
        """The same for the paper's algorithm."""
        return max((m.reference / m.lower for m in self._movements if m.lower), default=None)

    @property
    def _total(self) -> Movement:
        return Movement(*(sum(m[k] for m in self._movements) for k in range(3)))

    def __rich__(self) -> RenderableType:
        notices = [("notice", notice) for notice in self.notices]
        if self.failure:
            return failure_view(self.failure, notices)
        what = "violation" if self.any_algorithm else "error"
        sizes = "up to {steps:,} steps, {n:,} coordinates and {entries:,} entries in a row"
        facts = [
            ("checked", f"{counted(self.instances, 'instance')}, {counted(self.steps, 'step')}"),
            ("sizes", sizes.format(**self.largest)),
            (f"largest {what}", f"{self.error:.1e}, with a tolerance of {self.tolerance:g}"),
            *(self._ratios() if self.any_algorithm else [("reference", tally(self._solvers))]),
        ]
        if not self.ok:
            conclusion = f"INCONCLUSIVE: {counted(self._undecided, 'check')} could not be decided"
        elif self.any_algorithm:
            conclusion = "The candidate was feasible at every step."
        else:
            conclusion = "The candidate agrees with the reference at every step."
        return Group(table((), facts + notices), "", text(conclusion, "bold"))

    def _ratios(self) -> list[tuple[str, str]]:
        def both(candidate: float | None, reference: float | None, spec: str) -> str:
            if candidate is None or reference is None:
                return "none"
            return f"{candidate:{spec}} for the candidate, {reference:{spec}} for the reference"

        total, several = self._total, self.instances > 1
        overall, worst = (" in all", " at worst") if several else ("", "")
        return [
            (f"upward movement{overall}", both(total.candidate, total.reference, ".9g")),
            (f"offline optimum{overall}", f"at least {number(total.lower)}"),
            (f"certified ratio{worst}", both(self.certified_ratio, self.reference_ratio, ".4g")),
        ]

    def __repr__(self) -> str:
        if self.failure:
            return f"Crosscheck(ok=False, condition={self.failure.condition!r})"
        return f"Crosscheck(ok={self.ok}, instances={self.instances}, steps={self.steps})"

    def to_json(self) -> dict[str, Any]:
        document = {
            "ok": self.ok,
            "status": STATUS[self.exit_code],
            "instances": self.instances,
            "steps": self.steps,
            "largest": self.largest,
            "error": self.error,
            "tolerance": self.tolerance,
            "engine": {"solvers": self._solvers, "fallbacks": self._solvers.get(FALLBACK, 0)},
            "failure": self.failure and self.failure.to_json(),
            "notices": list(self.notices),
        }
        if self.any_algorithm:
            total = self._total
            document["movement"] = {"upward": total.candidate, "reference": total.reference}
            document["optimum"] = {"lower": total.lower}
            document["ratio"] = {
                "certified": self.certified_ratio,
                "reference": self.reference_ratio,
            }
        return document


# Showing a failure


def failure_view(failure: BaseFailure, notices: list[tuple[str, str]]) -> RenderableType:
    facts = [*failure.facts(), *(("saved", str(path)) for path in failure.saved), *notices]
    parts: list[RenderableType] = [text(f"FAILED: {failure.message}", STYLES["fails"])]
    parts += ["", table((), facts)]
    if failure.stderr:
        parts += ["", text("The end of its standard error:", "bold")]
        parts += [text(f"  {line}") for line in failure.stderr.splitlines()[-_STDERR_LINES:]]
    if failure.repeat:
        parts += ["", text("To repeat it:", "bold"), text(f"  {failure.repeat}")]
    return Group(*parts)


def _points(failure: Failure) -> dict[str, Reals | None]:
    return {name: getattr(failure, name) for name in ("before", "candidate", "reference")}


def _shown_coordinates(failure: Failure) -> Integers:
    """The few coordinates with the largest errors. Ties go to those in the row."""
    coef, error = np.zeros((2, failure.instances[-1].n))
    if failure.row:
        coef[failure.row.index] = failure.row.coef
    if failure.candidate is not None and failure.reference is not None:
        with np.errstate(all="ignore"):
            error = np.abs(failure.candidate - failure.reference) * np.where(coef > 0, coef, 1)
    return np.sort(np.lexsort((coef, error))[-_SHOWN:])


def _described(instance: Instance) -> str:
    """A small instance as the Python code that builds it, or else its summary."""
    if max(instance.n, len(instance.rows), len(instance)) > _SHOWN:
        return repr(instance)
    steps = [rows[0] if len(rows) == 1 else rows for rows in instance]
    options = f"weights={instance.weights.tolist()}, eps={instance.eps}"
    if instance.has_box:
        options += f", box={[None if b == np.inf else b for b in instance.box.tolist()]}"
    return f"Instance({steps}, {options})"
