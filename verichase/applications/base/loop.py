"""The work of one update, which is the same for all applications.

change the instance → find OPTᵗ → state Kₜ → chase it → round x → judge and record
"""

import copy
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from verichase.applications.base.application import (
    Application,
    build,
    checked_settings,
    select_mode,
)
from verichase.applications.base.chase import Chase
from verichase.applications.base.claims import is_about_optimum, validity_verdicts
from verichase.applications.base.follower import Lead
from verichase.applications.base.history import (
    Difference,
    Entry,
    Fault,
    History,
    difference,
    read_only_copy,
)
from verichase.applications.base.judging import (
    JudgedProblem,
    SolutionTracker,
    difference_of,
    items_of,
    judge_of,
)
from verichase.applications.base.parts import BuiltInRounding, Choice, KeyedRows, Solved
from verichase.applications.base.problem import Change, Problem, rereadable
from verichase.applications.base.renumbering import Renumbering, Renumbers
from verichase.applications.base.result import ApplicationResult, Recorded, as_json
from verichase.applications.base.summary import Summary, Tally
from verichase.chasing.run import Run
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import EmptyBodyError, InconclusiveError, InputError
from verichase.core.progress import Progress
from verichase.core.usercode import returned
from verichase.duality.analysis import Analysis
from verichase.formats.updates import Positions, Update
from verichase.judge import Arguments
from verichase.verification.audit import audit
from verichase.verification.verify import examine, judge_all

_SPARE = 200  # items that have left, but are too few to be worth forgetting

_UNRECORDED = (
    "no record was kept, so each solution was validated and nothing else was checked: not the "
    "chase, OPT or any guarantee. There is no offline bound"
)


class UpdateLoop:
    """The parts of one run of an application, and its state after the updates so far."""

    def __init__(self, application: Application, options: Mapping[str, Any]) -> None:
        options = dict(options)
        self.application = application = select_mode(application, options)
        self.problem = problem = build(application.problem, options=options)
        for name in problem.bounds():
            validation.whole(options.get(name), name)
        self._settings = settings = checked_settings(application, options)
        own = (option.name for option in application.options)
        self._options = {name: options[name] for name in own if options.get(name) is not None}

        scheme = application.roundings[settings.rounding]
        self._rounding = build(scheme, problem, settings, options=options)
        self._solver = build(application.solver, problem, settings, options=options)
        self._body = build(application.body, problem, settings, options=options)
        self._follower = application.follower(
            problem, settings, application.validator, application.maximises
        )
        self._parts = (problem, self._solver, self._body, self._rounding, self._follower)
        # Only the built-in parts know how to forget the items that have left.
        is_built_in = all(type(part).__module__.startswith("verichase.") for part in self._parts)
        self._forgets = is_built_in and not settings.record
        self._chase = Chase(problem, self._body, settings)
        self._prescribed: Iterator[Reals] | None = None

        self.x: Reals = np.zeros(0)
        self.solved, self.choice = Solved(), Choice()
        judge = judge_of(application.problem)
        self._judges = [build(judge, options=options) for _ in range(3)] if judge else []
        self._paper, self._lazy, self._scratch = (
            SolutionTracker(problem, application.validator, self._judges[k] if judge else None)
            for k in range(3)
        )
        self._input: deque[tuple[str, Arguments]] | None = None  # what the judges are yet to get
        self._dispute = Fault()
        self._value = 0.0  # of the paper's solution, as the problem counts it
        self.reported = self._lazy if settings.lazy else self._paper
        self.reading: Mapping[str, object] = {}  # the options with which the updates were read
        self.entries: list[Entry] = []  # which stay empty if no record is kept
        self.tally = Tally(application.maximises)
        self._departures = 0  # since coordinates were last dropped
        self.interrupted = False  # whether an update stopped after it had changed the problem

    @property
    def solution(self) -> Any:
        """The reported solution, in the user's ids."""
        return self.problem.spelled(self.reported.solution)

    @property
    def recourse(self) -> float:
        """That of the reported solution, over all updates so far."""
        return (self.tally.lazy if self._settings.lazy else self.tally.paper).recourse

    def update(
        self, action: str, /, *arguments: object, **keywords: object
    ) -> tuple[Set[int], Set[int]]:
        """Run one update, such as update("insert", "u", ["S", "T"]).

        Return the coordinates that the reported solution gains, and those that it loses.
        """
        self._require_uninterrupted()
        if self._forgets and self._departures > max(len(self.problem.live), _SPARE):
            self._forget()
        before, first = self.reported.solution, self.tally.updates
        self._update(action, arguments, keywords)
        is_one = self.tally.updates == first + 1  # a shorthand makes several
        toggled = self.reported.last.toggled if is_one else before ^ self.reported.solution
        return toggled - before, toggled & before

    def _update(self, action: str, arguments: Arguments, keywords: dict[str, Any]) -> None:
        if self._judges:  # both they and the problem will read the arguments
            arguments = tuple(map(rereadable, arguments))
            keywords = {name: rereadable(value) for name, value in keywords.items()}
        method = getattr(self.problem, action)
        if action in self.application.shorthands:
            for update in method(*arguments, **keywords):
                self._update(update.action, update.arguments, {})
            return
        change = returned(method, method(*arguments, **keywords), Change)
        self.interrupted = True
        self._tell_judges(action, arguments, keywords)
        if self._forgets and not any(change):  # such as an edge that is inserted a second time
            x, solved, choice, step = self.x, self.solved, self.choice, difference(self.x, self.x)
        else:
            x, solved = read_only_copy(
                (next(self._prescribed), Solved())
                if self._prescribed
                else self._follow_body(change)
            )
            step, rounding = difference(self.x, x), self._rounding
            choice = returned(rounding.step, rounding.step(change, x, step.moved), Choice)
            choice = Choice._make(map(frozenset, choice))
        self._record(Change._make(map(tuple, change)), step, choice, solved)
        self.x, self.choice, self.solved = x, choice, solved
        self.interrupted = False

    def judge_from(self, updates: Iterable[Update], window: int | None, repeats: bool) -> None:
        """Let the judges work from these updates as they were read, and apply the window too."""
        for judge in self._judges[:1]:
            given: Iterable[tuple[str, Arguments]] = (update[:2] for update in updates)
            given = given if window is None else judge.windowed(given, window)
            self._input = deque(judge.distinct(given) if repeats else given)

    def _tell_judges(self, action: str, arguments: Arguments, keywords: dict[str, Any]) -> None:
        if self._input is not None:
            if not self._input:
                self._note_dispute("the input has ended, but the application has another update")
                return
            (action, arguments), keywords = self._input.popleft(), {}
        for judge in self._judges:
            judge.update(action, *arguments, **keywords)

    def _note_dispute(self, words: str) -> None:
        if words and not self._dispute.words:
            self._dispute = Fault(self.tally.updates, words)

    def _follow_body(self, change: Change) -> tuple[Reals, Solved]:
        """Find OPTᵗ, state the body Kₜ, and move the point into it by Appendix A."""
        solver, body, solved = self._solver, self._body, self.solved
        stated: KeyedRows = {}
        if any(change):
            solved = returned(solver.solve, solver.solve(change), Solved)
            stated = returned(body.rows, body.rows(change, solved), dict)
        try:
            y, moved = self._chase.step(stated)
        except EmptyBodyError as error:
            # An optimal solution lies in the body, so the fault cannot be in the input.
            cause = f"either the solver's OPT = {solved.optimum:.9g} or a row is wrong"
            error.args = (f"{error}; {cause}",)
            raise
        moved = moved[moved != 0]
        self.tally.upward += float(moved[moved > 0].sum())
        self.tally.total += float(np.abs(moved).sum())
        # Only the claims read the witness.
        return body.point(y), solved if self._settings.record else Solved(*solved[:2])

    def prescribe_points(self, masses: Iterator[Reals]) -> None:
        """Skip the solver and the chase, and give the rounding points that a test case chooses.

        The rounding theorems hold for any fractional solution, but a chase moves in small steps.
        Prescribed points can jump, sit on thresholds and have tiny entries. Each update repeats the
        next of `masses` over the coordinates, and the application then makes that point feasible.
        """
        if (feasible := self.application.feasible) is None:
            raise InputError(f"{self.application.name} takes no masses")
        problem = self.problem
        self._prescribed = (feasible(problem, np.resize(m, problem.dimension)) for m in masses)

    def _record(self, change: Change, step: Difference, choice: Choice, solved: Solved) -> None:
        """Judge the paper's solution, the lazy one and that from scratch, and add an Entry."""
        paper = self._paper.update(choice.solution)
        if self._paper.judge is None:
            self._value = paper.value
        elif paper.toggled or change.repriced:
            self._value = self.problem.value(choice.solution)
        self._note_dispute(self._paper.dispute(change, self._value))
        lazy = self._lazy.update(self._follow(change, solved))
        if self.application.from_scratch and self._prescribed is None:
            self._scratch.update(solved.scratch)
        entry = Entry(
            change=change,
            dimension=self.problem.dimension,
            moved=step.moved,
            to=step.to,
            toggled=Choice(paper.toggled, *map(difference_of, choice[1:], self.choice[1:])),
            fell_back=self._rounding.fell_back,
            found_optimum=solved.optimum if self._prescribed is None else None,
            primal=difference(self.solved.primal, solved.primal),
            dual=difference(self.solved.dual, solved.dual),
            paper=paper,
            lazy=lazy,
            scratch=self._scratch.last,
        )
        self.tally.add(entry)
        self._departures += len(change.departed)
        if self._settings.record:
            self.entries.append(entry)

    def _forget(self) -> None:
        """Drop the items that have left, and renumber the coordinates."""
        problem, trackers = self.problem, (self._paper, self._lazy, self._scratch)
        self._departures = 0
        assert isinstance(problem, JudgedProblem) and isinstance(self._rounding, BuiltInRounding)
        in_sets = (*self.choice, self._rounding.held(), *(each.solution for each in trackers))
        new = Renumbering(set(problem.in_use()).union(np.flatnonzero(self.x).tolist(), *in_sets))
        for part in (*self._parts, self._chase, *trackers):
            if isinstance(part, Renumbers):
                part.renumber(new)
        self.x, self.choice = self.x[new.kept], Choice._make(map(new.set, self.choice))
        self.solved = Solved(self.solved.optimum, new.set(self.solved.scratch))

    def _follow(self, change: Change, solved: Solved) -> Set[int]:
        """The lazy solution Lᵗ. It may be as bad as the worse of the paper's and β · OPTᵗ."""
        paper, toggled, bound = self._paper.solution, self._paper.last.toggled, self._value
        if self._paper.last.fault or self._lazy.last.fault or self._dispute.words:
            return paper  # a follower needs valid solutions to work from
        if self._prescribed is None:  # prescribed points come with no OPTᵗ
            worse = min if self.application.maximises else max
            bound = worse(bound, self._settings.beta * solved.optimum)
        return self._follower.step(self._lazy.solution, Lead(change, paper, toggled, bound))

    def _require_uninterrupted(self) -> None:
        if self.interrupted:
            raise InconclusiveError("an earlier update stopped half-way; start a new object")

    def chase_so_far(self) -> Run:
        return self._chase.chaser.run()

    def _label(self, engine: str) -> dict[str, object]:
        """For the certificate: the name, and the options on which the rows can depend."""
        shared = {name: getattr(self._settings, name) for name in ("eps", "beta", "rounding")}
        given = {"name": self.application.name, **shared, "engine": engine}
        given |= {**self._options, **self.reading}
        return {name: as_json(value) for name, value in given.items() if value is not None}

    def history(
        self, analysis: Analysis | None = None, positions: Positions | None = None
    ) -> History[Problem]:
        """The record so far. The chase is analysed here, unless its `analysis` is given."""
        if analysis is None and self._prescribed is None:
            analysis = Analysis(self.chase_so_far())
        reported = self.solution
        return History(
            name=self.application.name,
            problem=read_only_copy(self.problem),
            settings=self._settings,
            options=read_only_copy(self._options),
            constants=read_only_copy(dict(self._rounding.constants)),
            tuned=self._rounding.tuned,
            thresholds=read_only_copy(self._rounding.thresholds),
            entries=tuple(self.entries),
            analysis=analysis,
            positions=MappingProxyType(positions or {}),
            reported=reported,
            dispute=self._last_dispute(reported),
            built_in_rounding=isinstance(self._rounding, BuiltInRounding),
        )

    def _last_dispute(self, reported: Any) -> Fault | None:
        """The first dispute so far, or else one about the end of the run."""
        judge = (self._lazy if self._settings.lazy else self._paper).judge
        if judge is None:
            return None
        if self._dispute.words:
            return self._dispute
        last = self.tally.updates - 1
        if self._input:
            return Fault(last, "the input has an update that the application did not make")
        if not judge.holds(items_of(reported)):
            return Fault(last, "the solution that is returned is not the one that was judged")
        return self._dispute

    def verify(
        self, time_limit: float, progress: Progress, positions: Positions | None = None
    ) -> ApplicationResult:
        """Judge Section 3's claims on the chase, and then the application's on its history."""
        self._require_uninterrupted()
        if not self._settings.record:
            return self._unrecorded_result()
        run = self.chase_so_far()
        verification = examine(run, time_limit, progress=progress)
        verification = replace(verification, application=self._label(run.engine))
        history = self.history(verification.analysis, positions)
        claims = tuple(each for each in self.application.claims if not each.as_printed)
        verdicts = judge_all(claims, history, progress, verification.claims)
        notices = [*self._solver.notices(), *verification.notices]
        if not any(map(is_about_optimum, claims)):
            notices.append(
                f"OPT rests on the solver alone: no claim {history.name}.optimum checks it"
            )
        progress("auditing with cvxpy", 0, 1)
        return ApplicationResult(
            application=self.application,
            summary=self._summary(history.problem),
            recorded=Recorded(history, verification),
            claims=verdicts,
            audit=None if run.engine in ("cvxpy", "precise") else audit(run, self._settings.seed),
            solution=history.reported,
            notices=tuple(notices),
        )

    def _unrecorded_result(self) -> ApplicationResult:
        solution, tally = self.solution, self.tally
        faults = tally.paper.fault, tally.lazy.fault, tally.scratch.fault
        dispute = self._last_dispute(solution)
        return ApplicationResult(
            application=self.application,
            summary=self._summary(read_only_copy(self.problem)),
            recorded=None,
            claims=validity_verdicts(self.application.claims, tally.updates, *faults, dispute),
            audit=None,
            solution=solution,
            notices=(_UNRECORDED, *self._solver.notices()),
        )

    def _summary(self, problem: Problem) -> Summary:
        constants, tally = dict(self._rounding.constants), copy.deepcopy(self.tally)
        return Summary(
            self._settings, constants, tally, problem, self.x, self._chase.chaser.solvers
        )
