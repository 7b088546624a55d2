"""The loop that all applications share: update, chase, round, validate, record."""

from collections.abc import Callable, Set
from typing import Any

import numpy as np

from verichase.applications.base.application import Application
from verichase.applications.base.assembly import build, in_mode, settle
from verichase.applications.base.audit import audit
from verichase.applications.base.follower import Lead
from verichase.applications.base.frozen import frozen
from verichase.applications.base.history import Entry, Followed, History, difference
from verichase.applications.base.ledger import Account, Ledger
from verichase.applications.base.optimum import Solved
from verichase.applications.base.points import Chased, Dictated
from verichase.applications.base.problem import Change, differing
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult
from verichase.applications.base.rounding import Choice
from verichase.chasing.whole import Progress, silent
from verichase.core import validation
from verichase.core.errors import InconclusiveError
from verichase.core.usercode import returned
from verichase.duality.analysis import Analysis
from verichase.verification.verify import examine, judge_all


class Online:
    """An integral solution under updates. An update that is refused as bad input has no effect.

    Each update of the application is a method of this object. The options are `eps`, `beta`,
    `rounding`, `seed`, `lazy`, `engine`, `variant`, `max_projections` and the application's own.
    With `lazy`, the solution, its value and its recourse are those of the lazy follower.
    """

    def __init__(self, application: Application, **options: Any) -> None:
        self._application = application = in_mode(application, options)
        self._problem = problem = build(application.problem, options=options)
        for name in problem.bounds():
            validation.whole(options.get(name), name)
        self._settings = settings = settle(application, options)
        scheme = application.roundings[settings.rounding]
        self._rounding = build(scheme, problem, settings, options=options)
        self._chased = Chased(
            build(application.solver, problem, settings, options=options),
            build(application.body, problem, settings, options=options),
        )
        self._points: Chased | Dictated = self._chased
        self._follower = application.follower(
            problem, settings, application.validator, application.maximises
        )
        self._x, self._choice, self._solved = np.zeros(0), Choice(), Solved()
        self._paper, self._lazy, self._scratch = (
            Ledger(problem, application.validator) for _ in range(3)
        )
        self._reported = self._lazy if settings.lazy else self._paper
        own = (option.name for option in application.options)
        self._options = {name: options[name] for name in own if options.get(name) is not None}
        self._entries: list[Entry] = []
        self._recourse = 0
        self._interrupted = False

    def __getattr__(self, action: str) -> Callable[..., None]:
        known = vars(self).get("_application")
        if known is None or action not in (*known.updates, *known.shorthands):
            raise AttributeError(f"{type(self).__name__} has no attribute {action!r}")
        return lambda *arguments, **keywords: self._update(action, *arguments, **keywords)

    @property
    def solution(self) -> Any:
        """A list of set ids, a list of edges as pairs, or a dict from jobs to machines."""
        return self._problem.spelled(self._reported.last.solution)

    @property
    def value(self) -> float:
        """The solution's cost, size or makespan."""
        return self._reported.last.value

    @property
    def optimum(self) -> float:
        """The OPTᵗ of the current body."""
        return self._entries[-1].optimum if self._entries else 0.0

    @property
    def recourse(self) -> int:
        """The solution's recourse over all updates so far."""
        return self._recourse

    def __repr__(self) -> str:
        figures = f"updates={len(self._entries)}, value={self.value:g}, recourse={self.recourse}"
        return f"{type(self).__name__}({figures})"

    def _require_whole(self) -> None:
        if self._interrupted:
            raise InconclusiveError("an earlier update stopped half-way; start a new object")

    def _update(self, action: str, /, *arguments: Any, **keywords: Any) -> None:
        self._require_whole()
        method = getattr(self._problem, action)
        if action in self._application.shorthands:
            for update in method(*arguments, **keywords):
                self._update(update.action, *update.arguments)
            return
        change = returned(method, method(*arguments, **keywords), Change)
        self._interrupted = True
        x, solved = frozen(self._points.advance(change))
        (moved, to), step = difference(self._x, x), self._rounding.step
        choice = Choice(*map(frozenset, returned(step, step(change, x, moved), Choice)))
        change = Change._make(map(tuple, change))
        paper = self._paper.enter(change, choice.solution)
        lazy = self._lazy.enter(change, self._follow(change, paper, solved), judged=paper)
        is_compared = self._application.from_scratch and self._points is self._chased
        scratch = self._scratch.enter(change, solved.scratch) if is_compared else Account()
        entry = Entry(
            change=change,
            dimension=self._problem.dimension,
            moved=moved,
            to=to,
            toggled=Choice(paper.toggled, *map(differing, choice[1:], self._choice[1:])),
            fell_back=self._rounding.fell_back,
            fault=paper.fault,
            value=paper.value,
            optimum=solved.optimum,
            lazy=Followed(tuple(lazy.toggled), lazy.value, lazy.fault),
            scratch_toggled=tuple(scratch.toggled),
            scratch_value=scratch.value,
            scratch_recourse=self._problem.recourse(scratch.toggled),
            scratch_fault=scratch.fault if is_compared else None,
            primal=difference(self._solved.primal, solved.primal),
            dual=difference(self._solved.dual, solved.dual),
        )
        self._entries.append(entry)
        self._x, self._choice, self._solved = x, choice, solved
        self._recourse += self._problem.recourse(self._reported.last.toggled)
        self._interrupted = False

    def _follow(self, change: Change, paper: Account, solved: Solved) -> Set[int]:
        """Lᵗ. It may be as bad as the worse of the paper's solution and β · OPTᵗ."""
        if paper.fault or self._lazy.last.fault:
            return paper.solution  # a follower needs valid solutions to work from
        bound, worse = paper.value, min if self._application.maximises else max
        if self._points is self._chased:  # dictated points come with no OPTᵗ
            bound = worse(bound, self._settings.beta * solved.optimum)
        lead = Lead(change, paper.solution, paper.toggled, bound)
        return self._follower.step(self._lazy.last.solution, lead)

    def _history(self, analysis: Analysis | None) -> History[Any]:
        return History(
            name=self._application.name,
            problem=frozen(self._problem),
            settings=self._settings,
            options=frozen(self._options),
            constants=frozen(dict(self._rounding.constants)),
            tuned=self._rounding.tuned,
            thresholds=frozen(self._rounding.thresholds),
            entries=tuple(self._entries),
            analysis=analysis,
        )

    def verify(
        self, *, time_limit: float = TIME_LIMIT, progress: Progress = silent
    ) -> ApplicationResult:
        """Check Section 3's claims and the application's on the updates so far. More may follow.

        `time_limit` is the number of seconds for the bound on the offline recourse.
        """
        self._require_whole()
        application, run = self._application, self._chased.chaser.run()
        verification = examine(run, time_limit, progress=progress)
        history = self._history(verification.analysis)
        own = tuple(claim for claim in application.claims if not claim.as_printed)
        verdicts = judge_all(own, history, progress, verification.claims)
        notices = [*self._chased.solver.notices(), *verification.notices]
        if not any(claim.id.endswith(".optimum") for claim in own):
            notices.append(
                f"OPT rests on the solver alone: no claim {history.name}.optimum checks it"
            )
        progress("auditing with cvxpy", 0, 1)
        return ApplicationResult(
            application=application,
            history=history,
            verification=verification,
            claims=verdicts,
            audit=None if run.engine in ("cvxpy", "precise") else audit(run, self._settings.seed),
            solution=self.solution,
            notices=tuple(notices),
        )
