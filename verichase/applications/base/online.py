"""The online object of an application, which is the public face of an `UpdateLoop`."""

from collections.abc import Callable, Set
from functools import cached_property, partial
from typing import Any

from verichase.applications.base.application import (
    Application,
)
from verichase.applications.base.copying import Picklable
from verichase.applications.base.judging import (
    by_item,
    items_of,
    judge_of,
)
from verichase.applications.base.loop import UpdateLoop
from verichase.applications.base.problem import Problem
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult
from verichase.core.progress import Progress, silent


class Edits:
    """What one update added to the solution and removed from it, as lists of the user's items.

    An item is a set's id, an edge as a pair, or a job with its machine.
    """

    def __init__(self, problem: Problem, added: Set[int], removed: Set[int]) -> None:
        self._problem, self._added, self._removed = problem, added, removed
        # A built-in problem may renumber its coordinates. A user's is asked only on demand, since
        # it need not be able to spell a part of a solution.
        if judge_of(type(problem)):
            vars(self).update(added=self.added, removed=self.removed, _problem=None)

    @cached_property
    def added(self) -> list[Any]:
        return items_of(self._problem.spelled(self._added))

    @cached_property
    def removed(self) -> list[Any]:
        return items_of(self._problem.spelled(self._removed))

    def __repr__(self) -> str:
        return f"Edits(added={self.added!r}, removed={self.removed!r})"


class Online(Picklable):
    """An integral solution under updates. An update that is refused as bad input has no effect.

    Each update of the application is a method of this object, and returns its `Edits`. The object
    can be pickled and copied, and the copy goes on exactly as the original would.

    The options are `eps`, `beta`, `rounding`, `seed`, `lazy`, `record`, `engine`, `variant`,
    `max_projections` and the application's own. With `lazy`, the solution, its value and its
    recourse are those of the lazy follower. With `record=False` it keeps the same solutions but no
    history, and `verify` can say only that each was valid.
    """

    def __init__(self, application: Application, **options: Any) -> None:
        self._loop = UpdateLoop(application, options)

    def __getattr__(self, action: str) -> Callable[..., Edits]:
        loop = vars(self).get("_loop")
        if loop is None or action not in (*loop.application.updates, *loop.application.shorthands):
            raise AttributeError(f"{type(self).__name__} has no attribute {action!r}")
        return partial(self._update, action)

    def _update(self, action: str, /, *arguments: object, **keywords: object) -> Edits:
        return Edits(self._loop.problem, *self._loop.update(action, *arguments, **keywords))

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
        return f"{type(self).__name__}(updates={self._loop.tally.updates}, {figures})"
