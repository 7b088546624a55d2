"""`crosscheck`: send the candidate each instance, and shrink the first that it gets wrong."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from verichase.chasing.online import chase
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError
from verichase.core.instance import Instance
from verichase.core.progress import Progress, silent
from verichase.crosschecking.candidate import TIMEOUT, Candidate, Connection, Implementation
from verichase.crosschecking.checks import (
    TOLERANCE,
    BodyChecker,
    FeasibilityChecker,
    RatioGate,
    StepChecker,
)
from verichase.crosschecking.result import Crosscheck, Failure, Fault, Movement
from verichase.crosschecking.saving import Saving
from verichase.crosschecking.shrinking import (
    FailingInput,
    Rows,
    RowShrinker,
    draft_of,
    trailing_output,
)
from verichase.crosschecking.suite import Case, Restrictions, Suite, users_cases
from verichase.duality.analysis import Analysis
from verichase.duality.optimum import TIME_LIMIT, checked_time_limit
from verichase.formats import instance_json
from verichase.formats import trace as traces
from verichase.formats.files import PathName
from verichase.formats.table import Columns

if TYPE_CHECKING:  # the applications are slow to import
    from verichase.crosschecking.applications.result import ApplicationCrosscheck

EXAMPLES = 300


def crosscheck(
    candidate: Implementation | None = None,
    *,
    trace: PathName | None = None,
    instances: Iterable[Any] | Instance | PathName | None = None,
    application: str | None = None,
    approximation: float | None = None,
    max_ratio: float | None = None,
    beta: float | None = None,
    limit: int | None = None,
    window: int | None = None,
    format: str | None = None,
    columns: Columns = None,
    unit_weights: bool = False,
    any_algorithm: bool = False,
    bodies: bool = False,
    only: str | Iterable[str] = (),
    tolerance: float = TOLERANCE,
    examples: int = EXAMPLES,
    seed: int = 0,
    timeout: float = TIMEOUT,
    time_limit: float = TIME_LIMIT,
    save_to: PathName | None = None,
    progress: Progress = silent,
) -> "Crosscheck | ApplicationCrosscheck":
    """Judge another implementation of the algorithm of Section 3, or of an application.

    Parameters
    ----------
    candidate
        A command as a list of words, or a class, or a class's name as "MODULE:CLASS". The
        class is built with `(weights, eps)`, and `step(op, index, coef)` returns its point.
    trace
        A recorded run to judge, in place of a candidate.
    instances, unit_weights
        Instances or files to use, in place of the vectors and `examples` random instances.
    application
        "set-cover", "matching", "weighted-matching", "load-balancing" or "spanning-tree". A class
        then has `insert` and `delete`, which return what they add to the solution and remove.
        An instance is anything that the application reads: a file, updates or a graph.
    approximation
        With `application`, fail if a value is shown to be worse than optimal by over this factor.
    max_ratio
        Fail if the recourse, or the movement, is shown to pass this multiple of the offline
        optimum. It needs `application`, `any_algorithm` or `bodies`.
    beta, limit, window, format, columns
        As for the application's own function.
    any_algorithm, time_limit
        Check only feasibility, and compare ratios. Each offline optimum gets `time_limit` seconds.
    bodies
        Send whole bodies. A class is then built with `(weights, eps, box)`, and `body(rows)`
        takes a list of `(op, index, coef)`.
    only
        Restrictions on the input: any of "unit-weights", "zero-one" and "no-zero-rows".
        For an application they are "unit-weights", "numeric-ids" and "two-choices".
    tolerance
        The largest coefᵢ · |difference| that is accepted. For an application it is relative.
    timeout
        Seconds for each answer.
    save_to
        A folder for the counterexample. By default nothing is written.
    """
    tolerance = float(validation.number(tolerance, "the tolerance"))
    timeout = float(validation.number(timeout, "the timeout"))
    examples, seed = validation.whole(examples, "examples"), validation.whole(seed, "the seed")
    if max_ratio is not None:
        max_ratio = float(validation.number(max_ratio, "--max-ratio"))
    gate = RatioGate(max_ratio, checked_time_limit(time_limit))
    only = only.replace(",", " ").split() if isinstance(only, str) else list(only)
    if (candidate is None) == (trace is None):
        raise InputError("give exactly one of a command (after --), --python and --trace")
    if trace is not None and instances is not None:
        raise InputError("a trace has its own rows, so it takes no --instance")
    if trace is not None and (bodies or only):
        raise InputError("a trace has its own rows, so it takes neither --bodies nor --only")
    reading = {"limit": limit, "window": window, "format": format, "columns": columns}
    _refuse({"unit-weights": unit_weights or None, **reading}, "--instance", instances is None)
    own = {"approximation": approximation, "beta": beta}
    _refuse(own | reading, "--application", application is None)

    # The options that a command needs in order to repeat a failure.
    options = {"application": application, **own, "max-ratio": max_ratio}
    options["only"] = ",".join(only) or None
    options["tolerance"] = tolerance if tolerance != TOLERANCE else None
    options["timeout"] = timeout if timeout != TIMEOUT else None
    flags = ["--bodies"] if bodies else ["--any-algorithm"] if any_algorithm else []
    for name, value in options.items():
        flags += [] if value is None else [f"--{name}", str(value)]
    saving = Saving(save_to, flags)
    tested = None if candidate is None else Candidate.of(candidate, timeout, bodies)

    if application is not None:
        from verichase.crosschecking.applications.checks import Standards
        from verichase.crosschecking.applications.session import StreamSession

        if any_algorithm or bodies:
            raise InputError("--application takes neither --any-algorithm nor --bodies")
        standards = Standards.checked(application, approximation, beta, tolerance, gate)
        streams = StreamSession(standards, only, saving, progress)
        if tested is None:
            return streams.check_trace(cast(PathName, trace))
        if instances is None:
            return streams.check_suite(tested, examples, seed)
        return streams.check_instances(tested, instances, unit_weights, reading)

    modes = "--any-algorithm, --bodies and --application"
    _refuse({"max-ratio": max_ratio}, modes, not (any_algorithm or bodies))
    restrictions = Restrictions.named(only)
    suite = Suite(examples, seed, any_algorithm or bodies, bodies, restrictions, progress)
    session = _Session(suite, tolerance, gate, saving)
    if tested is None:
        return session.result(session.check_trace(cast(PathName, trace)))
    cases = None if instances is None else users_cases(instances, unit_weights, suite)
    return session.result(session.check_candidate(tested, cases))


def _refuse(options: Mapping[str, object], needed: str, is_missing: bool) -> None:
    """Raise an error if one of the options is given without the one that it needs."""
    for name, value in options.items():
        if is_missing and value is not None:
            raise InputError(f"--{name} applies only to {needed}")


def assert_agrees(candidate: Implementation | None = None, **options: Any) -> None:
    """For a test suite: `crosscheck` with these arguments, and an AssertionError unless ok."""
    __tracebackhide__ = True
    result = crosscheck(candidate, **options)
    if failure := result.failure:
        facts = [f"{label}: {fact}" for label, fact in failure.facts()]
        facts += [f"repeat: {failure.repeat}"] if failure.repeat else []
        raise AssertionError("\n".join([failure.message, *facts, *result.notices, failure.stderr]))
    if not result.ok:
        raise AssertionError("\n".join(["the crosscheck is inconclusive", *result.notices]))


class _Session:
    """One call of `crosscheck`: its settings, and what has been checked so far."""

    def __init__(self, suite: Suite, tolerance: float, gate: RatioGate, saving: Saving) -> None:
        self.suite, self.saving = suite, saving
        row_checker = FeasibilityChecker if suite.any_algorithm else StepChecker
        self.checker = (BodyChecker if suite.bodies else row_checker)(tolerance, gate)
        self.checked: list[Instance] = []
        self.movements: list[Movement] = []
        self.notices: list[str] = []

    def check_trace(self, path: PathName) -> Failure | None:
        """A recording cannot be asked anything new, so a failure is cut short but not shrunk."""
        recordings = traces.load(path, self.notices)
        for k, recording in enumerate(recordings):
            source = os.fspath(path) + (f", instance {k}" if len(recordings) > 1 else "")
            if fault := self._check(Case(source, recording.instance), recording.points()):
                seen = FailingInput.cut([draft_of(recording.instance, bodies=False)], fault)
                return self.saving.of_trace(self._failure(seen, fault.place(source)), path)
        return None

    def check_candidate(self, candidate: Candidate, cases: list[Case] | None) -> Failure | None:
        """Send one process these cases, or else the suite's, and shrink the first it gets wrong."""
        with closing(Connection(candidate)) as connection:
            for case in cases or self.suite.cases(connection):
                if fault := self._check(case, case.points or connection.points(case.instance)):
                    break
            else:
                if not self.checked:
                    raise InputError("there is no instance to ask, so nothing would be checked")
                fault = trailing_output(connection)
        if fault is None:
            return None

        # State is most likely left by the latest instance, the latest of this size, or the first.
        *earlier, last = self.checked
        alike = [each for each in earlier if each.n == last.n]
        suspects = dict.fromkeys([*earlier[-1:], *alike[-1:], *earlier[:1]])
        histories = [[draft_of(each, bodies=candidate.bodies)] for each in suspects]
        seen = FailingInput.cut([draft_of(last, bodies=candidate.bodies)], fault, connection.stderr)
        shrinker = RowShrinker(candidate, self.checker, self.suite)
        shrunk = shrinker.counterexample(seen, histories, self.notices)
        source = fault.place(case.described((shrunk or seen).fault.message))
        failure = self._failure(shrunk or seen, source)
        return self.saving.of_candidate(failure, candidate) if shrunk else failure

    def _check(self, case: Case, points: Iterator[Reals]) -> Fault | None:
        instance = case.instance
        self.checked.append(instance)
        self.notices += instance.notices
        self.checker.quick = case.quick
        fault = self.checker.replay(instance, self._with_progress(points, len(instance)))
        if fault or not self.suite.any_algorithm:
            return fault
        run = chase(instance, engine="newton")
        optimum = Analysis(run, self.checker.gate.time_limit, case.plan).optimum
        self.notices += filter(None, [optimum.notice])
        self.movements.append(Movement(self.checker.upward, run.upward, optimum.lower))
        return self.checker.too_far(instance, optimum)

    def _with_progress(self, points: Iterator[Reals], steps: int) -> Iterator[Reals]:
        for done, x in enumerate(points):
            if steps > 100 and done % 50 == 0:
                self.suite.progress("comparing", done, steps)
            yield x

    def _failure(self, failing: FailingInput[Rows], source: str) -> Failure:
        """The report of a failing input, whose instances are saved if the user asked for that."""
        drafts, fault, stderr = failing
        instances = tuple(draft.instance() for draft in drafts)
        texts = ("".join(instance_json.text(instance)) + "\n" for instance in instances)
        saved, facts = self.saving.save(texts, ".json", self.notices), fault._asdict()
        del facts["answers"]
        return Failure(**facts, source=source, instances=instances, stderr=stderr, saved=saved)

    def result(self, failure: Failure | None) -> Crosscheck:
        checker, checked = self.checker, self.checked
        longest_rows = (int(np.diff(each.rows.start).max(initial=0)) for each in checked)
        return Crosscheck(
            failure=failure,
            instances=len(checked),
            steps=checker.steps,
            error=checker.error,
            tolerance=checker.tolerance,
            any_algorithm=self.suite.any_algorithm,
            largest={
                "steps": max(map(len, checked), default=0),
                "n": max((each.n for each in checked), default=0),
                "entries": max(longest_rows, default=0),
            },
            notices=(*self.notices, *checker.undecided[:3]),
            _solvers=dict(checker.solvers),
            _undecided=len(checker.undecided),
            _movements=() if failure else tuple(self.movements),
        )
