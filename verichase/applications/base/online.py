"""The work of one update, which is the same for all applications.

    change the instance → find OPTᵗ → state Kₜ → chase it → round x → validate and record

`UpdateLoop` does that work. `Online` is the small public face of it.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Set
from fractions import Fraction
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
from verichase.applications.base.follower import Lead
from verichase.applications.base.history import (
    Difference,
    Entry,
    History,
    SolutionEntry,
    difference,
    read_only_copy,
)
from verichase.applications.base.parts import Choice, KeyedRows, Solved
from verichase.applications.base.problem import Change, Problem, Since
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult
from verichase.chasing.online import BodyChaser
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import EmptyBodyError, InconclusiveError, InputError
from verichase.core.instance import rows_of
from verichase.core.progress import Progress, silent
from verichase.core.rows import Row
from verichase.core.usercode import keywords, returned
from verichase.core.variants import overridden
from verichase.duality.analysis import Analysis
from verichase.formats.updates import Positions
from verichase.verification.audit import audit
from verichase.verification.verify import examine, judge_all


class Online:
    """An integral solution under updates. An update that is refused as bad input has no effect.

    Each update of the application is a method of this object. The options are `eps`, `beta`,
    `rounding`, `seed`, `lazy`, `engine`, `variant`, `max_projections` and the application's own.
    With `lazy`, the solution, its value and its recourse are those of the lazy follower.
    """

    def __init__(self, application: Application, **options: Any) -> None:
        self._loop = UpdateLoop(application, options)

    def __getattr__(self, action: str) -> Callable[..., None]:
        loop = vars(self).get("_loop")
        if loop is None or action not in (*loop.application.updates, *loop.application.shorthands):
            raise AttributeError(f"{type(self).__name__} has no attribute {action!r}")
        return partial(loop.update, action)

    @property
    def solution(self) -> Any:
        """A list of set ids, a list of edges as pairs, or a dict from jobs to machines."""
        return self._loop.problem.spelled(self._loop.reported.solution)

    @property
    def value(self) -> float:
        """The solution's cost, size or makespan."""
        return self._loop.reported.last.value

    @property
    def optimum(self) -> float:
        """The OPTᵗ of the current body."""
        return self._loop.solved.optimum

    @property
    def recourse(self) -> int:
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
        self._paper, self._lazy, self._scratch = (
            SolutionTracker(problem, application.validator) for _ in range(3)
        )
        self.reported = self._lazy if settings.lazy else self._paper
        self.recourse = 0  # of the reported solution
        self.entries: list[Entry] = []
        self.interrupted = False  # whether an update stopped after it had changed the problem

    def update(self, action: str, /, *arguments: object, **keywords: object) -> None:
        """Run one update, such as update("insert", "u", ["S", "T"])."""
        self._require_uninterrupted()
        method = getattr(self.problem, action)
        if action in self.application.shorthands:
            for update in method(*arguments, **keywords):
                self.update(update.action, *update.arguments)
            return
        change = returned(method, method(*arguments, **keywords), Change)
        self.interrupted = True
        x, solved = read_only_copy(
            self._chase(change) if self._prescribed is None else (next(self._prescribed), Solved())
        )
        step = difference(self.x, x)
        choice = returned(self._rounding.step, self._rounding.step(change, x, step.moved), Choice)
        choice = Choice._make(map(frozenset, choice))
        self._record(Change._make(map(tuple, change)), step, choice, solved)
        self.x, self.choice, self.solved = x, choice, solved
        self.interrupted = False

    def _chase(self, change: Change) -> tuple[Reals, Solved]:
        """Find OPTᵗ, state the body Kₜ, and move the point into it by Appendix A."""
        solver, body, chaser, solved = self._solver, self._body, self._chaser, self.solved
        if self.problem.dimension > chaser.n:
            chaser.add_coordinates(np.ones(self.problem.dimension - chaser.n))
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
        """Validate the paper's solution, the lazy one and that from scratch, and add an Entry."""
        paper = self._paper.update(change, choice.solution)
        lazy = self._lazy.update(change, self._follow(change, solved), like=self._paper)
        if self.application.from_scratch and self._prescribed is None:
            self._scratch.update(change, solved.scratch)
        entry = Entry(
            change=change,
            dimension=self.problem.dimension,
            moved=step.moved,
            to=step.to,
            toggled=Choice(paper.toggled, *map(_toggled, choice[1:], self.choice[1:])),
            fell_back=self._rounding.fell_back,
            optimum=solved.optimum,
            primal=difference(self.solved.primal, solved.primal),
            dual=difference(self.solved.dual, solved.dual),
            paper=paper,
            lazy=lazy,
            scratch=self._scratch.last,
        )
        self.entries.append(entry)
        self.recourse += self.problem.recourse(self.reported.last.toggled)

    def _follow(self, change: Change, solved: Solved) -> Set[int]:
        """The lazy solution Lᵗ. It may be as bad as the worse of the paper's and β · OPTᵗ."""
        paper, (toggled, bound, fault) = self._paper.solution, self._paper.last
        if fault or self._lazy.last.fault:
            return paper  # a follower needs valid solutions to work from
        if self._prescribed is None:  # prescribed points come with no OPTᵗ
            worse = min if self.application.maximises else max
            bound = worse(bound, self._settings.beta * solved.optimum)
        return self._follower.step(self._lazy.solution, Lead(change, paper, toggled, bound))

    def _require_uninterrupted(self) -> None:
        if self.interrupted:
            raise InconclusiveError("an earlier update stopped half-way; start a new object")

    def history(
        self, analysis: Analysis | None = None, positions: Positions | None = None
    ) -> History[Problem]:
        """The record so far. The chase is analysed here, unless its `analysis` is given."""
        if analysis is None and self._prescribed is None:
            analysis = Analysis(self._chaser.run())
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
        )

    def verify(
        self, time_limit: float, progress: Progress, positions: Positions | None = None
    ) -> ApplicationResult:
        """Judge Section 3's claims on the chase, and then the application's on its history."""
        self._require_uninterrupted()
        run = self._chaser.run()
        verification = examine(run, time_limit, progress=progress)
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
            solution=self.problem.spelled(self.reported.solution),
            notices=tuple(notices),
        )


_PROBLEM_METHODS = dict(vars(Problem))  # as they are written, before any subclass or patch


class SolutionTracker:
    """One solution over the updates: what last changed in it, its value, and what is wrong with it.

    Where the value is a sum of costs, and the validator takes `since`, both are worked out from
    the change and not from the whole solution.
    """

    def __init__(self, problem: Problem, validator: Callable[..., str]) -> None:
        self._problem, self._validator = problem, validator
        self._is_sum = not overridden(problem, _PROBLEM_METHODS, "value")
        self._takes_since = "since" in keywords(validator)
        self._cost, self._sum = np.zeros(0), Fraction(0)  # exact, so it rounds as `value` does
        self.solution, self.last = frozenset[int](), SolutionEntry()

    def update(
        self, change: Change, chosen: Set[int], like: "SolutionTracker | None" = None
    ) -> SolutionEntry:
        """Take the solution after this change. If `like` has the same, reuse its verdict."""
        solution = frozenset(chosen)
        toggled = _toggled(solution, self.solution)
        if like and like.solution == solution:
            fault = like.last.fault
        elif self._takes_since and self.last.fault == "":
            fault = self._validator(self._problem, solution, since=Since(change, toggled))
        else:
            fault = self._validator(self._problem, solution)
        value = self._update_sum(toggled) if self._is_sum else self._problem.value(solution)
        self.solution, self.last = solution, SolutionEntry(toggled, value, fault)
        return self.last

    def _update_sum(self, toggled: Set[int]) -> float:
        held, old, cost = self.solution, self._cost, self._problem.cost.values
        repriced = np.flatnonzero(cost[: len(old)] != old).tolist()
        for i in held.intersection(repriced):
            self._sum += Fraction(cost[i]) - Fraction(old[i])
        for i in toggled:
            self._sum += Fraction(-cost[i] if i in held else cost[i])
        if repriced or len(cost) > len(old):
            self._cost = cost.copy()
        return float(self._sum)


_EMPTY = frozenset[int]()


def _toggled(a: Set[int], b: Set[int]) -> frozenset[int]:
    """a ⊕ b, in a form that takes little memory in the record."""
    # A copy of a ^ b would keep a hash table as large as a's. An iterator gets one of its own size.
    return _EMPTY if a == b else frozenset(iter(a ^ b))
