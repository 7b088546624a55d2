"""`crosscheck --application`: send the candidate each stream, and shrink the first that fails."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from verichase import applications
from verichase.core.errors import InconclusiveError, InputError, unknown
from verichase.core.progress import Progress
from verichase.crosschecking.applications import sources
from verichase.crosschecking.applications.checks import Ask, Standards, StreamChecker, asking
from verichase.crosschecking.applications.judged import Answer, JudgedRun
from verichase.crosschecking.applications.result import (
    ApplicationCrosscheck,
    Recourse,
    StreamFailure,
)
from verichase.crosschecking.applications.stream import (
    APPLICATIONS,
    BALANCING,
    COVER,
    Request,
    Stream,
)
from verichase.crosschecking.applications.suite import RESTRICTIONS, Generator, recipes
from verichase.crosschecking.candidate import Candidate, Connection
from verichase.crosschecking.result import Fault
from verichase.crosschecking.saving import Saving
from verichase.crosschecking.shrinking import FailingInput, Shrinker, trailing_output
from verichase.display.wording import counted, number
from verichase.formats.files import PathName

# A stream of the default suite is cut short when the candidate has taken the first number of
# seconds, plus the second for each update so far.
_STREAM_SECONDS, _UPDATE_SECONDS = 6.0, 0.002
_SHARE_FOR_BOUND = 1 / 6  # of --time-limit; by default as long as the application's command allows


class Case(NamedTuple):
    """One stream to check the candidate on."""

    source: str  # where it comes from, for the report
    header: Stream
    updates: Callable[[JudgedRun], Iterable[Request]]  # which may depend on the answers so far
    stride: int = 1  # the value is compared with OPTᵗ once in this many updates
    compared: bool = True  # whether the paper's algorithm runs on it too
    seconds: float = float("inf")  # after which it may be cut short

    @classmethod
    def of(cls, source: str, stream: Stream) -> "Case":
        return cls(source, stream, lambda _: stream.updates)


class StreamSession:
    """One call of `crosscheck` with an application: its settings, and what has been checked."""

    def __init__(
        self, standards: Standards, only: list[str], saving: Saving, progress: Progress
    ) -> None:
        for name in only:
            if name not in RESTRICTIONS:
                raise unknown("restriction", name, RESTRICTIONS)
        self._standards, self._problem, self._only = standards, standards.problem, only
        self._saving, self._progress = saving, progress
        self._checker = StreamChecker(standards)
        self._checked: list[Stream] = []
        self._compared: dict[str, Recourse] = {}
        self._notices: list[str] = []

    def check_suite(self, candidate: Candidate, examples: int, seed: int) -> ApplicationCrosscheck:
        if not examples:
            raise InputError("there is no instance to ask, so nothing would be checked")
        cases, seconds = [], _STREAM_SECONDS * max(1, examples / 300)
        for recipe in recipes(examples, seed):
            made = Generator(self._problem, recipe, seed, self._only)
            cases.append(
                Case(
                    recipe.source,
                    made.header,
                    made.updates,
                    recipe.stride,
                    recipe.compared,
                    seconds,
                )
            )
        return self._result(self._check_candidate(candidate, cases))

    def check_instances(
        self, candidate: Candidate, given: object, unit_weights: bool, reading: Mapping[str, Any]
    ) -> ApplicationCrosscheck:
        """All of the user's instances are read before any is sent."""
        cases = []
        for k, each in enumerate(sources.listed(given)):
            source = os.fspath(each) if isinstance(each, str | os.PathLike) else f"instance {k}"
            stream = sources.load(self._problem, each, reading, self._notices)
            stream = stream.mapped(number=lambda _: 1) if unit_weights else stream
            for name in self._only:
                if not RESTRICTIONS[name](stream):
                    raise InputError(f"{source}: it does not meet the restriction {name}")
            cases.append(Case.of(source, stream))
        return self._result(self._check_candidate(candidate, cases))

    def check_trace(self, path: PathName) -> ApplicationCrosscheck:
        """A recording cannot be asked anything new, so a failure is cut short but not shrunk."""
        recordings = sources.load_trace(self._problem, path, self._notices)
        for k, (stream, answers) in enumerate(recordings):
            source = os.fspath(path) + (f", instance {k}" if len(recordings) > 1 else "")
            recorded = iter(answers)
            if fault := self._check(Case.of(source, stream), lambda _: next(recorded)):  # noqa: B023
                failure = self._failure(FailingInput.cut([stream], fault), fault.place(source))
                return self._result(self._saving.of_trace(failure, path))
        return self._result(None)

    def _check_candidate(self, candidate: Candidate, cases: list[Case]) -> StreamFailure | None:
        with closing(Connection(candidate)) as connection:
            for k, case in enumerate(cases):
                self._progress("streams", k, len(cases))
                if fault := self._check(case, asking(connection, self._problem)):
                    break
            else:
                fault = trailing_output(connection)
        if fault is None:
            return None

        *earlier, last = self._checked
        if not last.updates:  # `start` failed, but a file of events needs an update
            last = replace(last, updates=[next(iter(case.updates(JudgedRun(last))))])
        seen, source = FailingInput.cut([last], fault, connection.stderr), fault.place(case.source)
        shrinker = StreamShrinker(candidate, self._standards, self._only, fault, self._progress)
        if fault.condition == "ratio":  # the paper's run, which no trial repeats, may be needed
            shrinker.known = last, [*self._compared.values()][-1].upper_bound
        histories = [earlier[-1:], earlier][: len(earlier)]
        shrunk = shrinker.counterexample(seen, histories, self._notices)
        if shrunk is None:
            return self._failure(seen, source)
        return self._saving.of_candidate(self._failure(shrunk, source), candidate)

    def _check(self, case: Case, ask: Ask) -> Fault | None:
        run, checker, waited = JudgedRun(case.header), self._checker, 0.0
        self._checked.append(run.stream)
        open_before = len(checker.undecided)

        def timed(request: Mapping[str, object]) -> Answer:
            nonlocal waited
            began = time.monotonic()
            answer = ask(request)
            waited += (time.monotonic() - began) * (request["op"] != "start")
            return answer

        def updates() -> Iterator[Request]:
            for t, request in enumerate(case.updates(run)):
                if waited > case.seconds + _UPDATE_SECONDS * t:
                    self._notices.append(
                        f"{case.source} was cut short after {counted(t, 'update')}, "
                        f"since the candidate had taken {waited:.0f} s"
                    )
                    return
                if t % 100 == 99:
                    self._progress(case.source, t, max(len(case.header.updates), 2 * t))
                yield request

        fault = checker.replay(run, updates(), timed, case.stride)
        if not fault and case.compared:
            fault = self._compare_recourse(case.source, run)
        for said in checker.undecided[open_before : open_before + (open_before < 3)]:
            self._notices.append(f"{case.source}: {said}")
        return fault

    def _compare_recourse(self, source: str, run: JudgedRun) -> Fault | None:
        """Run the application on the same stream, and decide --max-ratio."""
        checker, stream = self._checker, run.stream
        figures, result = Recourse(run.recourse), self._papers_run(source, stream)
        if result is not None:
            theirs = (getattr(result.recourse, name) for name in Recourse._fields[1:-1])
            figures = Recourse(run.recourse, *theirs)
        if self._standards.gate.max_ratio is not None:
            figures = figures._replace(upper_bound=checker.offline_upper(stream, result))
        while source in self._compared:
            source += ", again"
        self._compared[source] = figures

        lower, upper = figures.lower_bound or 0, figures.upper_bound
        if self._problem == BALANCING:  # each job that arrives or leaves counts for everyone
            lower = max(lower, len(stream.updates))
        fault = checker.too_much_recourse(run, upper)
        if not fault and not checker.allows(run.recourse, lower):
            most = "; at some update no solution within --beta of OPT was found"
            checker.undecided.append(
                f"--max-ratio is open: the recourse is {run.recourse:,}, and the offline optimum "
                f"is at least {number(lower)}{most if upper is None else f' and at most {upper:,}'}"
            )
        return fault

    def _papers_run(self, source: str, stream: Stream) -> applications.ApplicationResult | None:
        options: dict[str, Any] = {"costs": stream.costs} if self._problem == COVER else {}
        try:
            result = applications.run(
                APPLICATIONS[self._problem],
                [(op, *args) for op, args in stream.updates],
                beta=self._standards.beta,
                time_limit=self._standards.gate.time_limit * _SHARE_FOR_BOUND,
                progress=self._progress,
                **options,
            )
            if result.ok:
                return result
            reason = "not every claim about its run holds"
        except InconclusiveError as error:
            reason = str(error)
        self._notices.append(f"{source}: the paper's algorithm gives no figures: {reason}")
        return None

    def _failure(self, failing: FailingInput[Stream], source: str) -> StreamFailure:
        """The report of a failing input, whose streams are saved if the user asked for that."""
        streams, fault, stderr = failing
        texts = ("\n".join([*stream.events(), ""]) for stream in streams)
        saved = self._saving.save(texts, ".events", self._notices)
        for path, stream in zip(saved, streams, strict=False):
            if not self._reads_back(path, stream):
                self._notices.append(f"{path} does not keep every id exactly, but --json does")
        return StreamFailure(
            condition=fault.condition,
            message=fault.message,
            source=source,
            step=fault.step,
            stderr=stderr,
            saved=saved,
            streams=tuple(streams),
            answers=fault.answers,
        )

    def _reads_back(self, path: PathName, stream: Stream) -> bool:
        """A file of events cannot hold an id that is empty, or has a space at one end."""
        try:
            return sources.load(self._problem, path, {}, []) == stream
        except InputError:
            return False

    def _result(self, failure: StreamFailure | None) -> ApplicationCrosscheck:
        checker, checked, standards = self._checker, self._checked, self._standards
        if checker.unsolved:
            self._notices.append(
                f"OPT could not be computed at {counted(checker.unsolved, 'update')}"
            )
        if checker.unbounded and not failure:
            steps = counted(checker.unbounded, "update")
            self._notices.append(
                f"at {steps} OPT was 0 and the value was not; the ratio omits them"
            )
        sizes = (accumulate(1 if op == "insert" else -1 for op, _ in s.updates) for s in checked)
        gates = {
            "--approximation": standards.approximation,
            "--max-ratio": standards.gate.max_ratio,
        }
        return ApplicationCrosscheck(
            application=self._problem,
            failure=failure,
            instances=len(checked),
            steps=sum(len(stream.updates) for stream in checked),
            largest={
                "steps": max(len(stream.updates) for stream in checked),
                "items": max(max(size, default=0) for size in sizes),
            },
            values=checker.values,
            worst_ratio=checker.worst_ratio,
            compared=self._compared,
            gates={flag: value for flag, value in gates.items() if value is not None},
            undecided=len(checker.undecided),
            notices=tuple(self._notices),
        )


class StreamShrinker(Shrinker[Stream]):
    """For an application. A trial checks a gate only if it is the gate that failed."""

    def __init__(
        self,
        candidate: Candidate,
        standards: Standards,
        only: list[str],
        fault: Fault,
        progress: Progress,
    ) -> None:
        super().__init__(candidate, progress)
        self._checker, self._only, self._condition = StreamChecker(standards), only, fault.condition
        self.known: tuple[Stream | None, int | None] = None, None  # with its offline upper bound

    def _replay(self, connection: Connection, draft: Stream) -> Fault | None:
        run, ask = JudgedRun(draft), asking(connection, draft.problem)
        stride = 1 + len(draft.updates) // 30 if self._condition == "approximation" else None
        fault = self._checker.replay(run, draft.updates, ask, stride)
        if not fault and self._condition == "ratio":
            upper = self.known[1] if draft == self.known[0] else self._checker.offline_upper(draft)
            fault = self._checker.too_much_recourse(run, upper)
        return fault

    def _work(self, draft: Stream) -> int | None:
        if not all(RESTRICTIONS[name](draft) for name in self._only):
            return None
        steps = len(draft.updates)
        solved = {"approximation": min(steps, 30), "ratio": steps}.get(self._condition, 0)
        return steps // 2 + 4 * solved
