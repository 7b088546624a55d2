"""Shrinking: from a wrong answer to a small input on which a new process fails in the same way."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from verichase.core.arithmetic import Reals
from verichase.core.instance import Instance
from verichase.core.rows import Row
from verichase.core.sparse import chunks
from verichase.crosschecking.candidate import Candidate, Connection
from verichase.crosschecking.checks import Checker
from verichase.crosschecking.process import ProtocolError
from verichase.crosschecking.result import Fault
from verichase.crosschecking.suite import Suite
from verichase.search.shrinking import BudgetExhausted, EditableInstance, shrink

# The work is counted and not timed, so that the same seed gives the same counterexample.
_MAX_TRIALS, _MAX_LAUNCHES = 500, 30
_MAX_ROWS = 50_000  # a long row, or a long answer, counts as several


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


Drafts: TypeAlias = list[EditableInstance | EditableBodies]


def draft_of(instance: Instance, *, bodies: bool) -> EditableInstance | EditableBodies:
    """The instance as a draft, which is a form that is cheap to edit."""
    return EditableBodies(instance, list(instance)) if bodies else EditableInstance.of(instance)


class FailingInput(NamedTuple):
    """Instances that are sent to one process in turn. The last ends with the step that fails.

    There are two of them if the first leaves state behind that breaks the second.
    """

    drafts: Drafts
    fault: Fault
    stderr: str = ""

    @classmethod
    def cut(cls, drafts: Drafts, fault: Fault, stderr: str = "") -> "FailingInput":
        """These drafts, without the steps that come after the fault."""
        return cls([*drafts[:-1], drafts[-1].through(fault.step)], fault, stderr)

    def simpler(self) -> Iterator[Drafts]:
        *earlier, last = self.drafts
        if last.rows and self.fault.before is not None:
            shortcut = last.shortcut(self.fault.before)
            if len(shortcut.rows) < len(last.rows):
                yield [*earlier, shortcut]
        for k, draft in enumerate(self.drafts):
            for edited in draft.simpler():
                yield [*self.drafts[:k], edited, *self.drafts[k + 1 :]]


def trailing_output(connection: Connection, steps: int) -> Fault | None:
    """End the candidate's input. Anything that it still prints is a fault of the last step."""
    try:
        connection.finish()
    except ProtocolError as error:
        return Fault(error.condition, str(error), steps - 1 if steps else None)
    return None


class Shrinker:
    """Runs new processes of a candidate on smaller inputs, within the limits above."""

    def __init__(self, candidate: Candidate, checker: Checker, suite: Suite) -> None:
        self._candidate, self._suite = candidate, suite
        # A new checker keeps the trials out of the report's totals. It can be the quick one, since
        # every fault is confirmed at 60 digits.
        self._checker = type(checker)(checker.tolerance, quick=True)
        self._connection: Connection | None = None  # shared by the trials, while that is safe
        self._trials = self._launches = self._rows = 0

    def reproduce(self, seen: FailingInput, sent: list[Instance]) -> FailingInput | None:
        """The failure on the last of `sent` in a new process: alone, or after an earlier one."""
        *earlier, last = sent
        if not earlier:
            return seen
        # State is most likely left by the latest instance, the latest of this size, or the first.
        alike = [each for each in earlier if each.n == last.n]
        suspects = dict.fromkeys([earlier[-1], *alike[-1:], earlier[0]])
        drafts = [draft_of(each, bodies=self._candidate.bodies) for each in suspects]
        attempts = [seen.drafts, *([draft, *seen.drafts] for draft in drafts)]
        return next(filter(None, map(self._run_in_new_process, attempts)), None)

    def shrink(self, failing: FailingInput) -> FailingInput:
        """Take any simpler input that breaks the same condition, until there is none."""
        condition = failing.fault.condition
        if condition == "timeout":  # each success would cost the whole wait again
            return failing

        def attempt(drafts: Drafts) -> FailingInput | None:
            found = self._trial(drafts)
            return found if found and found.fault.condition == condition else None

        try:
            best = shrink(failing, FailingInput.simpler, attempt)
        finally:
            self._disconnect()
        return failing if best is failing else self._run_in_new_process(best.drafts) or failing

    def _trial(self, drafts: Drafts) -> FailingInput | None:
        instances = [draft.instance() for draft in drafts]
        if any(map(self._suite.restrictions.broken_by, instances)):
            return None
        self._suite.progress("shrinking", self._trials, _MAX_TRIALS)
        self._trials += 1
        self._rows += sum(len(i) * (1 + i.n // 30) + len(i.rows.index) // 8 for i in instances)
        if self._trials > _MAX_TRIALS or self._launches > _MAX_LAUNCHES or self._rows > _MAX_ROWS:
            raise BudgetExhausted
        self._connection = self._connection or self._launch()
        found = self._run(self._connection, drafts)
        # A process is used again unless it gave no point, or keeps state between instances.
        if len(drafts) > 1 or (found and found.fault.candidate is None):
            self._disconnect()
        if found and found.fault.condition == "timeout":
            raise BudgetExhausted
        return found

    def _run_in_new_process(self, drafts: Drafts) -> FailingInput | None:
        with closing(self._launch()) as connection:
            found = self._run(connection, drafts)
            if not found and (fault := trailing_output(connection, len(drafts[-1].rows))):
                found = FailingInput(drafts, fault)
        return found and found._replace(stderr=connection.stderr)

    def _run(self, connection: Connection, drafts: Drafts) -> FailingInput | None:
        for k, instance in enumerate(draft.instance() for draft in drafts):
            if fault := self._checker.replay(instance, connection.points(instance)):
                return FailingInput.cut(drafts[: k + 1], fault)
        return None

    def _launch(self) -> Connection:
        self._launches += 1
        return Connection(self._candidate)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
