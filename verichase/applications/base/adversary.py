"""An adaptive adversary, which makes a long case by watching the application as it runs.

It knows nothing about the problem. Its items are the insertions in a few short cases, and copies of
those in which the integer ids are shifted. It repeats a short list of tactics:

    fill              insert every item that is absent
    cycle             insert and delete a few items in turn
    delete-heaviest   insert the item that x serves least, and delete the one that it serves most
    delete-chosen     the same, but an item that the solution serves is deleted first
    oscillate         prescribe a point that moves back and forth across a rounding's threshold
    reprice           multiply the cost of the edge or the job that is served most, and restore it
    replay            repeat the short case's other updates, such as changes of cost
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, NamedTuple

import numpy as np

from verichase.applications.base.application import Application, build
from verichase.applications.base.judging import judge_of
from verichase.applications.base.loop import UpdateLoop
from verichase.claims.domain import Case
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError

TacticKind = Literal[
    "oscillate", "delete-chosen", "delete-heaviest", "cycle", "fill", "replay", "reprice"
]

_FACTORS = (100, 1.001, 2, 0.01)  # by which a cost is changed

# An oscillation tries to move one of its ends inwards by each of these shares of its length.
_NARROWINGS = (1 / 2, 1 / 2, 1 / 2, 1 / 4, 1 / 4, 1 / 8, 1 / 8, 1 / 16, 1 / 32)


class Tactic(NamedTuple):
    """One of the tactics above, with its parameters."""

    kind: TacticKind
    picks: tuple[int, ...]  # which items, or which of the short case's masses, it works with
    repeats: int


class AdversaryPlan(NamedTuple):
    """The tactics are repeated until the case has `length` updates."""

    first: Case  # a short case, which gives the options and says whether points are prescribed
    others: Sequence[Case]  # short cases that only add items
    copies: int  # of each item
    tactics: Sequence[Tactic]
    length: int


@dataclass(eq=False)
class _Item:
    """An element, an edge or a job, as the two updates that insert and delete it."""

    insertion: list[object]
    deletion: list[object]
    relies_on: list[int] = field(default_factory=list)  # the coordinates that its arrival raised


class _CaseComplete(Exception):
    """Ends the adversary's loop."""


def play(application: Application, plan: AdversaryPlan, fixed: Mapping[str, object]) -> Case:
    """Run the plan, and return the updates that it made as an ordinary case.

    `fixed` has the options of the run that a case cannot set.
    """
    options = plan.first.get("options", {})
    items, bounds = _items(application, plan, options)
    options = bounds | options  # a rounding's constants must be the same in the replay
    adversary = _Adversary(application, plan, items, UpdateLoop(application, {**options, **fixed}))
    with suppress(_CaseComplete):
        while True:
            before = len(adversary.updates)
            for tactic in plan.tactics:
                adversary.use(tactic)
            if len(adversary.updates) == before:
                break
    if not adversary.updates:
        return plan.first | {"updates": plan.first["updates"][: plan.length]}
    case = plan.first | {"updates": adversary.updates, "options": options}
    return case | {"masses": adversary.masses} if "masses" in case else case


def _items(
    application: Application, plan: AdversaryPlan, options: Mapping[str, object]
) -> tuple[list[_Item], dict[str, int]]:
    """The items that can all be present at once, and the bounds, such as n, that allow it."""
    problem: Any = build(application.problem, options=options)
    if not {"insert", "delete"} <= {*application.updates}:
        for action, *arguments in plan.first["updates"]:
            if action in application.updates:
                getattr(problem, action)(*arguments)
        return [], problem.bounds()
    updates = (each for case in (plan.first, *plan.others) for each in case["updates"])
    inserted = [arguments for action, *arguments in updates if action == "insert"]
    items = dict[Hashable, _Item]()
    for shift in range(plan.copies):
        for given in inserted:
            named = len(problem.deletion(*given))
            arguments = [a + shift if type(a) is int else a for a in given[:named]] + given[named:]
            deletion = problem.deletion(*arguments)
            with suppress(InputError):
                if (name := problem.item(*deletion)) not in items:
                    problem.insert(*arguments)
                    items[name] = _Item(["insert", *arguments], ["delete", *deletion])
    return list(items.values()), problem.bounds()


class _Adversary:
    """Applies tactics to a running application, and notes the updates that it accepts."""

    def __init__(
        self, application: Application, plan: AdversaryPlan, items: list[_Item], loop: UpdateLoop
    ) -> None:
        self.updates: list[list[object]] = []
        self.masses: list[list[float]] = []  # one list for each update
        self._plan, self._items, self._loop = plan, items, loop
        self._actions, self._present = application.updates, list[_Item]()
        judge = judge_of(application.problem)
        self._changes = [each for each in self._actions if judge and each in judge.replacements]
        self._given: list[list[float]] = plan.first.get("masses", [])  # the short case's
        self._oscillations: dict[Tactic, list[Reals]] = {}
        self._mass = self._given[0] if self._given else []
        if self._given and application.feasible:
            loop.prescribe_points(np.array(self._mass, dtype=float) for _ in count())

    def use(self, tactic: Tactic) -> None:
        if (
            tactic.kind == "replay"
            or not self._items
            or (tactic.kind == "reprice" and not self._changes)
        ):
            self._replay(tactic)
            return
        picked = [self._items[k % len(self._items)] for k in tactic.picks]
        if tactic.kind == "fill":
            for item in self._absent():
                self._toggle(item)
        elif tactic.kind == "reprice":
            self._reprice(tactic)
        elif tactic.kind == "oscillate" and self._given:
            self._oscillate(picked[0], tactic)
        elif tactic.kind in ("cycle", "oscillate"):
            for item in picked * tactic.repeats:
                self._next_mass()
                self._toggle(item)
        else:
            for _ in range(tactic.repeats):
                self._delete_most_served(by_solution=tactic.kind == "delete-chosen")

    def _replay(self, tactic: Tactic) -> None:
        """Repeat the short case's updates, except its insertions and deletions if we have items."""
        others = [
            update
            for update in self._plan.first["updates"]
            if update[0] in self._actions
            and not (self._items and update[0] in ("insert", "delete"))
        ]
        for update in others * tactic.repeats:
            self._next_mass()
            self._apply(update)

    def _delete_most_served(self, *, by_solution: bool) -> None:
        """Insert the item that is served least, and delete the one that is served most."""
        weight = self._how_served(by_solution=by_solution)
        heaviest = max(self._present, key=weight, default=None)
        self._next_mass()
        for item in (min(self._absent(), key=weight, default=None), heaviest):
            if item:
                self._toggle(item)

    def _how_served(self, *, by_solution: bool) -> Callable[[_Item], float]:
        """For an item, the largest x on which it relies. `by_solution` adds 1 to a chosen x."""
        served = self._loop.x
        if by_solution:
            served = served + np.isin(np.arange(len(served)), list(self._loop.choice.solution))
        return lambda item: float(served[item.relies_on].max(initial=0))

    def _reprice(self, tactic: Tactic) -> None:
        """Change the costs of the few items that are served most, and then change them back."""
        factor = _FACTORS[tactic.picks[0] % len(_FACTORS)]
        for turn in range(tactic.repeats):
            ranked = sorted(self._present, key=self._how_served(by_solution=True), reverse=True)
            insertions: list[list[Any]] = [item.insertion for item in ranked[: len(tactic.picks)]]
            for scale in (factor, 1):
                for _, *name, cost in insertions:
                    if isinstance(cost, dict):  # a job's loads, of which one changes in its turn
                        machine = list(cost)[turn % len(cost)]
                        self._apply(
                            [self._changes[0], *name, cost | {machine: scale * cost[machine]}]
                        )
                    else:
                        self._apply([self._changes[0], *name, scale * cost])

    def _oscillate(self, item: _Item, tactic: Tactic) -> None:
        """Alternate between two prescribed points that lie on either side of a threshold."""
        if tactic not in self._oscillations:  # the search for the ends is made only once
            self._oscillations[tactic] = self._narrowed(item, *self._extremes(item, tactic.picks))
        for point in self._oscillations[tactic] * (5 * tactic.repeats):
            self._move_to(item, point)

    def _narrowed(self, item: _Item, first: Reals, last: Reals) -> list[Reals]:
        """Move two points towards each other, while that raises the recourse per unit moved."""
        best = min(self._rates(item, first, last))
        for share in _NARROWINGS if best else ():
            step = share * (last - first)
            for low, high in ((first + step, last), (first, last - step)):
                if (rate := min(self._rates(item, low, high))) > best:
                    first, last, best = low, high, rate
                    break
        return [first, last]

    def _rates(self, item: _Item, low: Reals, high: Reals) -> tuple[float, float]:
        """The recourse for each unit of movement on the way up, and on the way down."""
        self._move_to(item, low)
        return self._move_to(item, high), self._move_to(item, low)

    def _extremes(self, item: _Item, picks: Sequence[int]) -> tuple[Reals, Reals]:
        """The points to start from: two of the short case's, or two that differ in one entry."""
        one, other = (self._given[k % len(self._given)] for k in (picks[0], picks[-1]))
        if one != other:
            return np.array(one, dtype=float), np.resize(other, len(one))
        if item not in self._present:
            self._toggle(item)
        low = np.ones(max(len(self._loop.x), 1))
        low[picks[0] % len(low)] = 0
        return low, np.ones(len(low))

    def _move_to(self, item: _Item, point: Reals) -> float:
        """Prescribe the point, and return the recourse for each unit of movement."""
        self._mass = point.round(9).tolist()
        x, recourse = self._loop.x, self._loop.recourse
        # A point moves only with an update. In a graph, a second insertion changes nothing else.
        if not (item in self._present and self._apply(item.insertion)):
            self._toggle(item)
        now = self._loop.x
        moved = np.abs(now[: len(x)] - x).sum() + now[len(x) :].sum()
        return float((self._loop.recourse - recourse) / moved) if moved else 0.0

    def _next_mass(self) -> None:
        if self._given:
            self._mass = self._given[len(self.updates) % len(self._given)]

    def _absent(self) -> list[_Item]:
        present = set(self._present)
        return [item for item in self._items if item not in present]

    def _toggle(self, item: _Item) -> None:
        if item in self._present:
            self._present.remove(item)
            self._apply(item.deletion)
            return
        before = self._loop.x
        if self._apply(item.insertion):
            self._present.append(item)
            now = self._loop.x
            raised = np.flatnonzero(now > np.pad(before, (0, len(now) - len(before))))
            item.relies_on = raised.tolist() or item.relies_on

    def _apply(self, update: list[Any]) -> bool:
        """Whether the application accepts the update."""
        stopped = False
        try:
            self._loop.update(*update)
        except Exception as error:
            if isinstance(error, InputError) and not self._loop.interrupted:
                return False
            stopped = True  # the case ends with this update, so that judging it shows the trouble
        self.updates.append(update)
        self.masses.append(self._mass)
        if stopped or len(self.updates) >= self._plan.length:
            raise _CaseComplete
        return True
