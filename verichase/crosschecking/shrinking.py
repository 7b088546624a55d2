"""Shrinking: from a wrong answer to a small input on which a new process fails in the same way."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Protocol, Self, TypeAlias, TypeVar

from verichase.core.arithmetic import Reals
from verichase.core.instance import Instance
from verichase.core.progress import Progress
from verichase.core.rows import Row
from verichase.core.sparse import chunks
from verichase.crosschecking.candidate import Candidate, Connection
from verichase.crosschecking.checks import Checker
from verichase.crosschecking.process import CONDITIONS, ProtocolError
from verichase.crosschecking.result import Fault
from verichase.crosschecking.suite import Suite
from verichase.search.shrinking import BudgetExhausted, EditableInstance, shrink

# The work is counted and not timed, so that the same seed gives the same counterexample.
_MAX_TRIALS, _MAX_LAUNCHES = 500, 30
_MAX_ROWS = 50_000  # a long row, or a long answer, counts as several
# Shrinking also stops when this many trials in a row, and this much work, have gained nothing.
_FRUITLESS_TRIALS, _FRUITLESS_ROWS = 12, 3000


class Draft(Protocol):
    """An instance, in a form that is cheap to edit."""

    def through(self, step: int | None) -> Self: ...

    def simpler(self) -> Iterator[Self]: ...


D = TypeVar("D", bound=Draft)


class FailingInput(NamedTuple, Generic[D]):
    """Instances that are sent to one process in turn. The last ends with the step that fails.

    There are several of them if the earlier ones leave state behind that breaks the last.
    """

    drafts: list[D]
    fault: Fault
    stderr: str = ""

    @classmethod
    def cut(cls, drafts: list[D], fault: Fault, stderr: str = "") -> "FailingInput[D]":
        """These drafts, without the steps that come after the fault."""
        return cls([*drafts[:-1], drafts[-1].through(fault.step)], fault, stderr)

    def simpler(self) -> Iterator[list[D]]:
        *earlier, last = self.drafts
        for low, high in chunks(len(earlier)) if len(earlier) > 1 else ():
            yield [*earlier[:low], *earlier[high:], last]
        for k, draft in enumerate(self.drafts):
            for edited in draft.simpler():
                yield [*self.drafts[:k], edited, *self.drafts[k + 1 :]]


def trailing_output(connection: Connection) -> Fault | None:
    """End the candidate's input. Anything that it still prints is a fault of the last step."""
    try:
        connection.finish()
    except ProtocolError as error:
        return Fault(
            error.condition, str(error), connection.steps - 1 if connection.steps else None
        )
    return None


class Shrinker(ABC, Generic[D]):
    """Runs new processes of a candidate on smaller inputs, within the limits above.

    A subclass says how to send and judge one kind of draft.
    """

    def __init__(self, candidate: Candidate, progress: Progress) -> None:
        self._candidate, self._progress = candidate, progress
        self._connection: Connection | None = None  # shared by the trials, while that is safe
        self._trials = self._launches = self._rows = 0
        self._last_gain = 0, 0  # the trials and the rows until then

    @abstractmethod
    def _replay(self, connection: Connection, draft: D) -> Fault | None:
        """Send the draft, and return what is wrong with the first wrong answer."""

    @abstractmethod
    def _work(self, draft: D) -> int | None:
        """How many short rows a trial of it counts as, or None if --only forbids it."""

    def _shortcuts(self, failing: FailingInput[D]) -> Iterator[list[D]]:
        """A few bold simplifications, which are exhausted before any others are tried."""
        return iter(())

    def counterexample(
        self, seen: FailingInput[D], histories: list[list[D]], notices: list[str]
    ) -> FailingInput[D] | None:
        """The shrunk failure, if a new process shows it: alone, or after one of the `histories`.

        Those are lists of earlier instances that may have left state behind.
        """
        attempts = ([*earlier, *seen.drafts] for earlier in [[], *histories])
        failing = next(filter(None, map(self._run_in_new_process, attempts)), None)
        if failing is None and histories:
            notices.append(
                "a new process did not fail on this instance, so the fault depends on a longer "
                "history, on time or on chance; run the same command again to look for it"
            )
            return None
        drafts, fault, stderr = self._shrink(failing or seen)
        if len(drafts) > 1:
            cause = "state is left over after start (a new process answers rightly)"
            fault = fault._replace(condition="start", message=f"{cause}: {fault.message}")
        return FailingInput(drafts, fault, stderr)

    def _shrink(self, failing: FailingInput[D]) -> FailingInput[D]:
        """Take any simpler input that breaks the same condition, until there is none."""
        condition = failing.fault.condition
        if condition == "timeout":  # each success would cost the whole wait again
            return failing

        def attempt(drafts: list[D]) -> FailingInput[D] | None:
            found = self._trial(drafts)
            if not found or found.fault.condition != condition:
                return None
            self._last_gain = self._trials, self._rows
            return found

        def forms(best: FailingInput[D]) -> Iterator[list[D]]:
            return best.simpler()

        best = failing
        try:
            for simpler in (self._shortcuts, forms, self._shortcuts):
                self._last_gain = self._trials, self._rows
                best = shrink(best, simpler, attempt)
        finally:
            self._disconnect()
        return failing if best is failing else self._run_in_new_process(best.drafts) or failing

    def _trial(self, drafts: list[D]) -> FailingInput[D] | None:
        work = [self._work(draft) for draft in drafts]
        if None in work:
            return None
        trials, rows = self._last_gain
        if self._trials - trials >= _FRUITLESS_TRIALS and self._rows - rows > _FRUITLESS_ROWS:
            raise BudgetExhausted
        self._progress("shrinking", self._trials, _MAX_TRIALS)
        self._trials += 1
        self._rows += sum(filter(None, work))
        if self._trials > _MAX_TRIALS or self._launches > _MAX_LAUNCHES or self._rows > _MAX_ROWS:
            raise BudgetExhausted
        self._connection = self._connection or self._launch()
        found = self._run(self._connection, drafts)
        # A process is used again unless it gave no answer, or keeps state between instances.
        if len(drafts) > 1 or (found and found.fault.condition in CONDITIONS):
            self._disconnect()
        if found and found.fault.condition == "timeout":
            raise BudgetExhausted
        return found

    def _run_in_new_process(self, drafts: list[D]) -> FailingInput[D] | None:
        with closing(self._launch()) as connection:
            found = self._run(connection, drafts)
            if not found and (fault := trailing_output(connection)):
                found = FailingInput(drafts, fault)
        return found and found._replace(stderr=connection.stderr)

    def _run(self, connection: Connection, drafts: list[D]) -> FailingInput[D] | None:
        for k, draft in enumerate(drafts):
            if fault := self._replay(connection, draft):
                return FailingInput.cut(drafts[: k + 1], fault)
        return None

    def _launch(self) -> Connection:
        self._launches += 1
        return Connection(self._candidate)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


# Instances with rows


@dataclass(frozen=True)
class EditableBodies:
    """What `EditableInstance` is for single rows, for an instance with whole bodies."""

    header: Instance  # gives the weights, eps and the box
    rows: list[list[Row]]  # for each step, all the rows of its body

    def instance(self) -> Instance:
        header = self.header
        return Instance(self.rows, weights=header.weights, eps=header.eps, box=header.written_box())

    def through(self, step: int | None) -> "EditableBodies":
        return replace(self, rows=[] if step is None else self.rows[: step + 1])

    def shortcut(self, before: Reals) -> "EditableBodies":
        """The last body alone."""
        return replace(self, rows=self.rows[-1:])

    def simpler(self) -> Iterator["EditableBodies"]:
        """Versions with fewer bodies, with one row fewer, with no box, or with unit weights."""
        bodies, header = self.rows, self.header
        for low, high in chunks(len(bodies)):
            yield replace(self, rows=bodies[:low] + bodies[high:])
        for t, body in enumerate(bodies):
            for k in range(len(body) if len(body) > 1 else 0):
                yield replace(self, rows=[*bodies[:t], body[:k] + body[k + 1 :], *bodies[t + 1 :]])
        if header.has_box:
            yield replace(self, header=Instance(weights=header.weights, eps=header.eps))
        if (header.weights != 1).any():
            yield replace(self, header=header.replace(unit_weights=True))


Rows: TypeAlias = EditableInstance | EditableBodies


def draft_of(instance: Instance, *, bodies: bool) -> Rows:
    return EditableBodies(instance, list(instance)) if bodies else EditableInstance.of(instance)


class RowShrinker(Shrinker[Rows]):
    """For an implementation of Section 3."""

    def __init__(self, candidate: Candidate, checker: Checker, suite: Suite) -> None:
        super().__init__(candidate, suite.progress)
        self._restrictions = suite.restrictions
        # A new checker keeps the trials out of the report's totals. It can be the quick one, since
        # every fault is confirmed at 60 digits.
        self._checker = type(checker)(checker.tolerance, checker.gate, quick=True)

    def _replay(self, connection: Connection, draft: Rows) -> Fault | None:
        instance = draft.instance()
        fault = self._checker.replay(instance, connection.points(instance))
        return fault or self._checker.too_far(instance)

    def _work(self, draft: Rows) -> int | None:
        instance = draft.instance()
        if self._restrictions.broken_by(instance):
            return None
        return len(instance) * (1 + instance.n // 30) + len(instance.rows.index) // 8

    def _shortcuts(self, failing: FailingInput[Rows]) -> Iterator[list[Rows]]:
        *earlier, last = failing.drafts
        if last.rows and failing.fault.before is not None:
            shortcut = last.shortcut(failing.fault.before)
            if len(shortcut.rows) < len(last.rows):
                yield [*earlier, shortcut]
        if isinstance(last, EditableInstance) and (n := len(last.weights)) > 32:
            # Where a fault needs a size, bisection finds it, and any coordinates will do.
            ones = [(kind, dict.fromkeys(terms, 1.0)) for kind, terms in last.rows]
            if (plainest := EditableInstance([1.0] * n, last.eps, ones)) != last:
                yield [*earlier, plainest]
            for k in range(1, n.bit_length()):
                yield [*earlier, last.restricted(list(range(n - (n >> k))))]
