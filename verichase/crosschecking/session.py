"""`crosscheck`: send the candidate each instance, and shrink the first that it gets wrong."""

import hashlib
import os
import shlex
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from verichase.chasing.online import chase
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError
from verichase.core.instance import Instance
from verichase.core.progress import Progress, silent
from verichase.crosschecking.candidate import TIMEOUT, Candidate, Connection, Implementation
from verichase.crosschecking.checks import TOLERANCE, BodyChecker, FeasibilityChecker, StepChecker
from verichase.crosschecking.result import Crosscheck, Failure, Fault, Movement, failure_facts
from verichase.crosschecking.shrinking import FailingInput, Shrinker, draft_of, trailing_output
from verichase.crosschecking.suite import Case, Restrictions, Suite, users_cases
from verichase.duality.analysis import Analysis
from verichase.duality.optimum import TIME_LIMIT, checked_time_limit
from verichase.formats import instance_json
from verichase.formats import trace as traces
from verichase.formats.files import PathName, write_atomically

EXAMPLES = 300


def crosscheck(
    candidate: Implementation | None = None,
    *,
    trace: PathName | None = None,
    instances: Iterable[Instance | PathName] | Instance | PathName | None = None,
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
) -> Crosscheck:
    """Judge another implementation of the algorithm of Section 3.

    Parameters
    ----------
    candidate
        A command as a list of words, or a class, or a class's name as "MODULE:CLASS". The
        class is built with `(weights, eps)`, and `step(op, index, coef)` returns its point.
    trace
        A recorded run to judge, in place of a candidate.
    instances, unit_weights
        Instances or files to use, in place of the vectors and `examples` random instances.
    any_algorithm, time_limit
        Check only feasibility, and compare ratios. Each offline optimum gets `time_limit` seconds.
    bodies
        Send whole bodies. A class is then built with `(weights, eps, box)`, and `body(rows)`
        takes a list of `(op, index, coef)`.
    only
        Restrictions on the input: any of "unit-weights", "zero-one" and "no-zero-rows".
    tolerance
        The largest coefᵢ · |difference| that is accepted.
    timeout
        Seconds for each answer.
    save_to
        A folder for the counterexample. By default nothing is written.
    """
    tolerance = float(validation.number(tolerance, "the tolerance"))
    timeout = float(validation.number(timeout, "the timeout"))
    examples, seed = validation.whole(examples, "examples"), validation.whole(seed, "the seed")
    if (candidate is None) == (trace is None):
        raise InputError("give exactly one of a command (after --), --python and --trace")
    if trace is not None and instances is not None:
        raise InputError("a trace has its own rows, so it takes no --instance")
    if unit_weights and instances is None:
        raise InputError("--unit-weights applies only to --instance")

    restrictions = Restrictions.named(only)
    if trace is not None and (bodies or restrictions.names):
        raise InputError("a trace has its own rows, so it takes neither --bodies nor --only")

    suite = Suite(examples, seed, any_algorithm or bodies, bodies, restrictions, progress)
    session = _Session(suite, tolerance, checked_time_limit(time_limit), save_to)
    # The options that a command needs in order to repeat a failure.
    flags = ["--bodies"] if bodies else ["--any-algorithm"] if any_algorithm else []
    flags += ["--only", ",".join(restrictions.names)] if restrictions.names else []
    flags += ["--tolerance", repr(tolerance)] if tolerance != TOLERANCE else []
    flags += ["--timeout", repr(timeout)] if timeout != TIMEOUT else []
    if trace is not None:
        return session.result(session.check_trace(trace, flags))

    tested = Candidate.of(candidate, timeout, bodies)
    cases = None if instances is None else users_cases(instances, unit_weights, suite)
    return session.result(session.check_candidate(tested, cases, flags))


def assert_agrees(candidate: Implementation | None = None, **options: Any) -> None:
    """For a test suite: `crosscheck` with these arguments, and an AssertionError unless ok."""
    __tracebackhide__ = True
    result = crosscheck(candidate, **options)
    if failure := result.failure:
        facts = [f"{label}: {fact}" for label, fact in failure_facts(failure)]
        facts += [f"repeat: {failure.repeat}"] if failure.repeat else []
        raise AssertionError("\n".join([failure.message, *facts, *result.notices, failure.stderr]))
    if not result.ok:
        raise AssertionError("\n".join(["the crosscheck is inconclusive", *result.notices]))


class _Session:
    """One call of `crosscheck`: its settings, and what has been checked so far."""

    def __init__(
        self, suite: Suite, tolerance: float, time_limit: float, save_to: PathName | None
    ) -> None:
        self.suite, self.time_limit, self.save_to = suite, time_limit, save_to
        row_checker = FeasibilityChecker if suite.any_algorithm else StepChecker
        self.checker = BodyChecker(tolerance) if suite.bodies else row_checker(tolerance)
        self.checked: list[Instance] = []
        self.movements: list[Movement] = []
        self.notices: list[str] = []

    def check_trace(self, path: PathName, flags: list[str]) -> Failure | None:
        """A recording cannot be asked anything new, so a failure is cut short but not shrunk."""
        recordings = traces.load(path, self.notices)
        for k, recording in enumerate(recordings):
            source = os.fspath(path) + (f", instance {k}" if len(recordings) > 1 else "")
            if fault := self._check(Case(source, recording.instance), recording.points()):
                seen = FailingInput.cut([draft_of(recording.instance, bodies=False)], fault)
                failure = self._failure(seen, _place(fault, source))
                return _with_command(failure, [*flags, "--trace", os.fspath(path)])
        return None

    def check_candidate(
        self, candidate: Candidate, cases: list[Case] | None, flags: list[str]
    ) -> Failure | None:
        """Send one process these cases, or else the suite's, and shrink the first it gets wrong."""
        with closing(Connection(candidate)) as connection:
            for case in cases or self.suite.cases(connection):
                if fault := self._check(case, case.points or connection.points(case.instance)):
                    break
            else:
                if not self.checked:
                    raise InputError("there is no instance to ask, so nothing would be checked")
                fault = trailing_output(connection, len(case.instance))
        if fault is None:
            return None

        draft = draft_of(case.instance, bodies=candidate.bodies)
        seen = FailingInput.cut([draft], fault, connection.stderr)
        source = _place(fault, case.source)
        shrinker = Shrinker(candidate, self.checker, self.suite)
        reproduced = shrinker.reproduce(seen, self.checked)
        if reproduced is None:
            self.notices.append(
                "a new process did not fail on this instance, so the fault depends on a longer "
                "history, on time or on chance; run the same command again to look for it"
            )
            return self._failure(seen, source)
        failure = self._failure(shrinker.shrink(reproduced), source)
        if not (failure.saved and candidate.cli_words):
            return failure
        files = (word for path in failure.saved for word in ("--instance", str(path)))
        return _with_command(failure, [*flags, *files, *candidate.cli_words])

    def _check(self, case: Case, points: Iterator[Reals]) -> Fault | None:
        instance = case.instance
        self.checked.append(instance)
        self.notices += instance.notices
        self.checker.quick = case.quick
        fault = self.checker.replay(instance, self._with_progress(points, len(instance)))
        if self.suite.any_algorithm and not fault:
            run = chase(instance, engine="newton")
            optimum = Analysis(run, self.time_limit, case.plan).optimum
            self.notices += filter(None, [optimum.notice])
            self.movements.append(Movement(self.checker.upward, run.upward, optimum.lower))
        return fault

    def _with_progress(self, points: Iterator[Reals], steps: int) -> Iterator[Reals]:
        for done, x in enumerate(points):
            if steps > 100 and done % 50 == 0:
                self.suite.progress("comparing", done, steps)
            yield x

    def _failure(self, failing: FailingInput, source: str) -> Failure:
        """The report of a failing input, whose instances are saved if the user asked for that."""
        drafts, fault, stderr = failing
        if len(drafts) > 1:
            cause = "state is left over after start (a new process answers rightly)"
            fault = fault._replace(condition="start", message=f"{cause}: {fault.message}")
        instances = tuple(draft.instance() for draft in drafts)
        saved: tuple[Path, ...] = ()
        if self.save_to is not None:
            try:
                saved = tuple(_save(instance, Path(self.save_to)) for instance in instances)
            except (InputError, OSError) as error:  # the verdict stands without the files
                self.notices.append(f"the counterexample was not saved: {error}")
        facts = fault._asdict()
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


def _place(fault: Fault, source: str) -> str:
    return source if fault.step is None else f"step {fault.step} of {source}"


def _with_command(failure: Failure, arguments: list[str]) -> Failure:
    return replace(failure, repeat=shlex.join(["verichase", "crosscheck", *arguments]))


def _save(instance: Instance, folder: Path) -> Path:
    """Save the instance under a name made from its hash. No other file is ever replaced."""
    text = "".join(instance_json.text(instance)) + "\n"
    stem = f"crosscheck-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    paths = (folder / f"{stem}{f'-{k}' if k else ''}.json" for k in count())
    path = next(p for p in paths if not p.exists() or p.read_bytes() == text.encode())
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(path, [text])
    return path
