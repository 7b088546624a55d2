"""The work of one update, which is the same for all applications.

    change the instance → find OPTᵗ → state Kₜ → chase it → round x → judge and record

`UpdateLoop` does that work. `Online` is the small public face of it.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from verichase.applications.base.application import (
    Application,
    build,
    checked_settings,
    select_mode,
)
from verichase.applications.base.claims import is_about_optimum
from verichase.applications.base.copying import Picklable
from verichase.applications.base.follower import Lead
from verichase.applications.base.history import (
    Difference,
    Dispute,
    Entry,
    History,
    difference,
    read_only_copy,
)
from verichase.applications.base.judging import (
    SolutionTracker,
    by_item,
    difference_of,
    items_of,
    judge_of,
)
from verichase.applications.base.parts import BuiltInRounding, Choice, KeyedRows, Solved
from verichase.applications.base.problem import Change, Problem, rereadable
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult, as_json
from verichase.chasing.online import BodyChaser
from verichase.chasing.run import Run
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import EmptyBodyError, InconclusiveError, InputError
from verichase.core.instance import rows_of
from verichase.core.progress import Progress, silent
from verichase.core.rows import Row
from verichase.core.usercode import returned
from verichase.duality.analysis import Analysis
from verichase.formats.updates import Positions, Update
from verichase.judge import Arguments
from verichase.verification.audit import audit
from verichase.verification.verify import examine, judge_all


class Edits:
    """What one update added to the solution and removed from it, as lists of the user's items.

    An item is a set's id, an edge as a pair, or a job with its machine.
    """

    def __init__(self, problem: Problem, added: Set[int], removed: Set[int]) -> None:
        self._problem, self._added, self._removed = problem, added, removed

    @property
    def added(self) -> list[Any]:
        return items_of(self._problem.spelled(self._added))

    @property
    def removed(self) -> list[Any]:
        return items_of(self._problem.spelled(self._removed))

    def __repr__(self) -> str:
        return f"Edits(added={self.added!r}, removed={self.removed!r})"


class Online(Picklable):
    """An integral solution under updates. An update that is refused as bad input has no effect.

    Each update of the application is a method of this object, and returns its `Edits`. The object
    can be pickled and copied, and the copy goes on exactly as the original would.

    The options are `eps`, `beta`, `rounding`, `seed`, `lazy`, `engine`, `variant`,
    `max_projections` and the application's own. With `lazy`, the solution, its value and its
    recourse are those of the lazy follower.
    """

    def __init__(self, application: Application, **options: Any) -> None:
        self._loop = UpdateLoop(application, options)

    def __getattr__(self, action: str) -> Callable[..., Edits]:
        loop = vars(self).get("_loop")
        if loop is None or action not in (*loop.application.updates, *loop.application.shorthands):
            raise AttributeError(f"{type(self).__name__} has no attribute {action!r}")
        return partial(loop.update, action)

    @property
    def solution(self) -> Any:
        """A list of set ids, a list of edges as pairs, or a dict from jobs to machines."""
        return self._loop.solution

    @property
    def fractional(self) -> dict[Any, float]:
        """The fractional point that is rounded, by the items that a solution could hold."""
        return by_item(self._loop.problem, self._loop.x)

    @property
    def value(self) -> float:
        """The solution's cost, size or makespan."""
        return self._loop.reported.last.value

    @property
    def optimum(self) -> float:
        """The OPTᵗ of the current body."""
        return self._loop.solved.optimum

    @property
    def recourse(self) -> float:
        """The solution's recourse over all updates so far."""
        return self._loop.recourse

    def verify(
        self, *, time_limit: float = TIME_LIMIT, progress: Progress = silent
    ) -> ApplicationResult:
        """Check Section 3's claims and the application's on the updates so far. More may follow.

        `time_limit` is the number of seconds for the bound on the offline recourse.
        """
        return self._loop.verify(time_limit, progress)

    def __repr__(self) -> str:
        figures = f"value={self.value:g}, recourse={self.recourse}"
        return f"{type(self).__name__}(updates={len(self._loop.entries)}, {figures})"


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
        self._chaser = BodyChaser(
            [], settings.delta, engine=settings.engine, max_projections=settings.max_projections
        )
        self._lasting_rows: dict[Hashable, int] = {}  # the chaser's number for each, by its key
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
        self._dispute = Dispute()
        self._value = 0.0  # of the paper's solution, as the problem counts it
        self.reported = self._lazy if settings.lazy else self._paper
        self.recourse: float = 0  # of the reported solution
        self.reading: Mapping[str, object] = {}  # the options with which the updates were read
        self.entries: list[Entry] = []
        self.interrupted = False  # whether an update stopped after it had changed the problem

    @property
    def solution(self) -> Any:
        """The reported solution, in the user's ids."""
        return self.problem.spelled(self.reported.solution)

    def update(self, action: str, /, *arguments: object, **keywords: object) -> Edits:
        """Run one update, such as update("insert", "u", ["S", "T"])."""
        before, first = self.reported.solution, len(self.entries)
        self._update(action, arguments, keywords)
        is_one = len(self.entries) == first + 1  # a shorthand makes several
        toggled = self.reported.last.toggled if is_one else before ^ self.reported.solution
        return Edits(self.problem, toggled - before, toggled & before)

    def _update(self, action: str, arguments: Arguments, keywords: dict[str, Any]) -> None:
        self._require_uninterrupted()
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
        x, solved = read_only_copy(
            self._chase(change) if self._prescribed is None else (next(self._prescribed), Solved())
        )
        step = difference(self.x, x)
        choice = returned(self._rounding.step, self._rounding.step(change, x, step.moved), Choice)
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
            self._dispute = Dispute(len(self.entries), words)

    def _chase(self, change: Change) -> tuple[Reals, Solved]:
        """Find OPTᵗ, state the body Kₜ, and move the point into it by Appendix A."""
        solver, body, chaser, solved = self._solver, self._body, self._chaser, self.solved
        if (dimension := self.problem.dimension) > chaser.n:
            chaser.add_coordinates(self.problem.movement_weights(range(chaser.n, dimension)))
        stated: KeyedRows = {}
        if any(change):
            solved = returned(solver.solve, solver.solve(change), Solved)
            stated = returned(body.rows, body.rows(change, solved), dict)
        rows, replaced = self._replace_rows(stated)
        try:
            y = chaser.step(rows, oracle=body.oracle, drop=replaced)
        except EmptyBodyError as error:
            # An optimal solution lies in the body, so the fault cannot be in the input.
            cause = f"either the solver's OPT = {solved.optimum:.9g} or a row is wrong"
            error.args = (f"{error}; {cause}",)
            raise
        return body.point(y), solved

    def _replace_rows(self, stated: KeyedRows) -> tuple[list[Row], list[int]]:
        """The new rows for the chaser, and the numbers of its rows that had the same keys."""
        rows, replaced = list[Row](), list[int]()
        for key, new in stated.items():
            if key in self._lasting_rows:
                replaced.append(self._lasting_rows.pop(key))
            if new is not None and len(rows_of([new])[0].index):
                if new.lasts is None:
                    self._lasting_rows[key] = self._chaser.next_row + len(rows)
                rows.append(new)
        return rows, replaced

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
        self.entries.append(entry)
        self.recourse += self.reported.last.recourse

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
        return self._chaser.run()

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

    def _last_dispute(self, reported: Any) -> Dispute | None:
        """The first dispute so far, or else one about the end of the run."""
        judge = (self._lazy if self._settings.lazy else self._paper).judge
        if judge is None:
            return None
        if self._dispute.words:
            return self._dispute
        last = len(self.entries) - 1
        if self._input:
            return Dispute(last, "the input has an update that the application did not make")
        if not judge.holds(items_of(reported)):
            return Dispute(last, "the solution that is returned is not the one that was judged")
        return self._dispute

    def verify(
        self, time_limit: float, progress: Progress, positions: Positions | None = None
    ) -> ApplicationResult:
        """Judge Section 3's claims on the chase, and then the application's on its history."""
        self._require_uninterrupted()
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
            history=history,
            verification=verification,
            claims=verdicts,
            audit=None if run.engine in ("cvxpy", "precise") else audit(run, self._settings.seed),
            solution=history.reported,
            notices=tuple(notices),
        )
