"""Checking a candidate's answers to one stream: their validity, their value and their recourse.

A gate fails only on a better solution, or a better sequence of solutions, that the judge accepts.
It holds only by a bound on all of them. In between it is undecided.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from verichase.applications import ApplicationResult
from verichase.applications.base.application import checked_settings
from verichase.core import validation
from verichase.core.errors import InconclusiveError, InputError, unknown
from verichase.crosschecking.applications.judged import Answer, JudgedRun
from verichase.crosschecking.applications.optima import (
    Optima,
    Search,
    dearest_item,
    offline_recourse,
)
from verichase.crosschecking.applications.stream import (
    APPLICATIONS,
    BALANCING,
    Request,
    Stream,
    is_graph,
)
from verichase.crosschecking.candidate import Connection
from verichase.crosschecking.checks import RatioGate
from verichase.crosschecking.process import ProtocolError, excerpt
from verichase.crosschecking.result import Fault
from verichase.display.wording import number

Ask: TypeAlias = Callable[[Mapping[str, object]], Answer]
"""Gives the candidate's answer to a request."""


@dataclass(frozen=True)
class Standards:
    """The problem, and what the user asks of the candidate."""

    problem: str
    approximation: float | None
    beta: float
    tolerance: float
    gate: RatioGate

    @classmethod
    def checked(
        cls,
        problem: str,
        approximation: float | None,
        beta: float | None,
        tolerance: float,
        gate: RatioGate,
    ) -> "Standards":
        if not isinstance(problem, str) or problem not in APPLICATIONS:
            raise unknown("application", problem, APPLICATIONS)
        if approximation is not None:
            approximation = float(validation.number(approximation, "--approximation"))
            if approximation < 1:
                raise InputError(
                    f"--approximation is {approximation:g}; it must be at least 1. "
                    "For a matching of half the largest size, say 2"
                )
        settings = checked_settings(APPLICATIONS[problem], {} if beta is None else {"beta": beta})
        return cls(problem, approximation, settings.beta, tolerance, gate)


def asking(connection: Connection, problem: str) -> Ask:
    """Ask a running candidate."""
    size = 0  # the characters of this instance's requests, which no answer needs to pass by much

    def ask(request: Mapping[str, object]) -> Answer:
        nonlocal size
        size += len(str(request))
        line = connection.request(request, size // 8)
        try:
            document = json.loads(line)
        except (ValueError, RecursionError):
            document = None
        try:
            answer = Answer.of(problem, document)
        except ValueError as error:
            raise ProtocolError("malformed", f"{error}: {excerpt(line)}") from None
        connection.require_silence()
        return answer

    return ask


class StreamChecker:
    """Checks any number of streams, and keeps totals for the report."""

    def __init__(self, standards: Standards) -> None:
        self.standards, self._application = standards, APPLICATIONS[standards.problem]
        self._search = Search(standards.gate.time_limit)
        self._optima: Optima | None = None  # of the present stream
        self.worst_ratio: float | None = None  # of a value to OPTᵗ, where that is not 0
        self.values = 0  # how many were compared with OPTᵗ
        self.unsolved = 0  # how often OPTᵗ could not be computed
        self.unbounded = 0  # how often OPTᵗ was 0 and the value was not
        self.undecided: list[str] = []  # a message for each gate that was not decided

    def replay(
        self, run: JudgedRun, updates: Iterable[Request], ask: Ask, stride: int | None
    ) -> Fault | None:
        """Check the answer to `start` and to each update, and stop at the first wrong one.

        The value is checked once in `stride` updates and after the last. With None it never is.
        """
        self._optima = None
        try:
            ruling = run.rule(ask(run.stream.start()))
            for t, request in enumerate(() if ruling.fault else updates):
                run.update(request)
                if (ruling := run.rule(ask(request._asdict()))).fault:
                    break
                if stride and (t + 1) % stride == 0 and (said := self._compare(run, ruling.value)):
                    return run.fault("approximation", said)
        except ProtocolError as error:
            return run.fault(error.condition, str(error))
        if ruling.fault:
            return run.fault("invalid", ruling.fault)
        if (
            stride
            and len(run.stream.updates) % stride
            and (said := self._compare(run, ruling.value))
        ):
            return run.fault("approximation", said)
        return None

    def _compare(self, run: JudgedRun, value: float) -> str | None:
        """Compare the value with OPTᵗ. If it is shown to be too bad, say so."""
        self.values += 1
        # Often a plain bound shows that this value neither fails nor gives a new worst ratio.
        harmless = min(self.worst_ratio or 0, self.standards.approximation or math.inf)
        if self.worst_ratio and 0 < value <= harmless * dearest_item(run):
            return None
        optima = self._solved(run)
        if optima and optima.optimum:
            ratio, worse = value / optima.optimum, min if self._application.maximises else max
            self.worst_ratio = ratio if self.worst_ratio is None else worse(ratio, self.worst_ratio)
        elif optima and value:
            self.unbounded += 1
        if (allowed := self.standards.approximation) is None:
            return None

        factor = allowed * (1 + self.standards.tolerance)

        def is_too_bad(other: float) -> bool:
            return value * factor < other if self._application.maximises else value > factor * other

        if optima and not is_too_bad(optima.optimum):
            return None
        said = f"the {self._application.measure} is {number(value)}"
        ruling = run.assess(optima.items(optima.scratch)) if optima else None
        if not is_graph(run.stream.problem) and not (ruling and is_too_bad(ruling.value)):
            found = self._search.within(run, value / factor)
            if found.exhaustive or value == 0:
                return None
            ruling = None if found.solution is None else run.assess(found.solution)
        if ruling and not ruling.fault and is_too_bad(ruling.value):
            better = f"a valid solution has {number(ruling.value)}"
            return f"--approximation {allowed:g}: {said}, but {better}"
        bound = f"OPT is at least {number(optima.optimum)}" if optima else "OPT is not known"
        self.undecided.append(
            f"--approximation is open at step {len(run.stream.updates) - 1}: {said} and {bound}, "
            "but no solution that is so much better was found or ruled out"
        )
        return None

    def _solved(self, run: JudgedRun) -> Optima | None:
        """The solver, after it has solved the present instance, or None if it could not."""
        self._optima = self._optima or Optima(run.stream, self.standards.beta)
        try:
            self._optima.solve(run.live)
        except InconclusiveError:
            self.values -= 1
            self._optima, self.unsolved = None, self.unsolved + 1
        return self._optima

    def offline_upper(self, stream: Stream, result: ApplicationResult | None = None) -> int | None:
        """The least recourse among the sequences of solutions that are known to lie in the bodies.

        Those of the application's `result` may be among them. Its figures do not show whether a
        schedule keeps to (4.7), so for load balancing they are not used.
        """
        found, beta = list[int | None](), self.standards.beta
        with suppress(InconclusiveError):
            found.append(offline_recourse(stream, beta, self._search))
        if result is not None and stream.problem != BALANCING:
            series, recourse = result.series, result.recourse
            sign = -1 if self._application.maximises else 1
            for values, total in (
                (series.paper_value, recourse.paper),
                (series.lazy_value, recourse.lazy),
                (series.scratch_value, recourse.from_scratch),
            ):
                if total is not None and (sign * values <= sign * beta * series.optimum).all():
                    found.append(int(total))
        return min((total for total in found if total is not None), default=None)

    def allows(self, recourse: int, offline: float) -> bool:
        """Whether --max-ratio would allow this recourse, if that were the offline optimum."""
        ratio = self.standards.gate.max_ratio
        return ratio is None or recourse <= ratio * offline * (1 + self.standards.tolerance)

    def too_much_recourse(self, run: JudgedRun, upper: int | None) -> Fault | None:
        """The fault of a run that is shown to pass --max-ratio, given `offline_upper`."""
        if upper is None or self.allows(run.recourse, upper):
            return None
        message = (
            f"--max-ratio {self.standards.gate.max_ratio:g}: the recourse is {run.recourse:,}, but "
            f"valid solutions within β = {self.standards.beta:g} of OPT need only {upper:,}"
        )
        return run.fault("ratio", message)
