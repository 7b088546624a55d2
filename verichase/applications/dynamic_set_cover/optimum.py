"""OPTᵗ for set cover: the cost of the optimal fractional cover, by linear programming.

Join each element to the sets that contain it. The LP, and the greedy cover that we show for
comparison, then split over the connected components. An update solves only its own again.
"""

from typing import NamedTuple

import numpy as np

from verichase.applications.base.parts import LP_GAP, Settings, Solved, Solver, rounded_up
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_set_cover.problem import Universe
from verichase.core.arithmetic import Reals
from verichase.core.errors import InconclusiveError
from verichase.core.highs import WarmSolver
from verichase.core.sparse import Buffer, owners
from verichase.fast.set_cover import Component, ComponentIndex, greedy_cover, presolve

_MOST_COST = 1e9  # in the LP's unit of cost; an optimum never uses a set that costs more


class _PrimalDual(NamedTuple):
    """A fractional cover x of one component, of cost `upper`, and a dual y of value `lower`."""

    lower: float
    upper: float
    x: Reals
    y: Reals


class CoverSolver(Solver[Universe]):
    """Minimises c·x over the fractional covers, starting from the basis of the last update.

    The dual has a variable y for each element, and the y in a set may sum to at most its cost.
    """

    def __init__(self, universe: Universe, settings: Settings) -> None:
        super().__init__(universe, settings)
        self._components, self._highs = ComponentIndex(), WarmSolver()
        self._x, self._x_is_basic, self._in_greedy = Buffer(float), Buffer(bool), Buffer(bool)
        self._y, self._slack_is_basic = Buffer(float), Buffer(bool)
        self._position: dict[int, int] = {}  # of each element, in those two and in the index
        self._restarts = 0  # how often the warm solve failed its check
        self._solved, self._greedy = Solved(), set[int]()

    def solve(self, change: Change) -> Solved:
        """The cost of a fractional cover that a dual solution proves optimal within LP_GAP."""
        for by_set in (self._x, self._x_is_basic, self._in_greedy):
            by_set.repeat(0, self.problem.dimension - by_set.size)
        self._position.update({u: self._y.size + k for k, u in enumerate(change.arrived)})
        self._y.repeat(0, len(change.arrived))
        self._slack_is_basic.repeat(True, len(change.arrived))

        part, cost = self._changed_component(change), self.problem.cost.values
        chosen = greedy_cover(part.start, part.column, cost[part.sets])
        self._greedy ^= {*part.sets[chosen != self._in_greedy.values[part.sets]].tolist()}
        self._in_greedy.values[part.sets] = chosen
        if not self._still_optimal(change):
            self._y.values[self._departed(change)] = 0
            self._solve_again(part)
            optimum = rounded_up(float((cost * self._x.values).sum()), self.settings.beta)
            # The record keeps each entry that changes, so rounding errors are taken off first.
            self._solved = Solved(optimum, primal=self._x.values.round(12), dual=self._y.values)
        return self._solved._replace(scratch=self._greedy)

    def renumber(self, new: Renumbering) -> None:
        sets_of = self.problem.sets_of
        for by_element in (self._y, self._slack_is_basic):
            by_element.keep(np.array([self._position[u] for u in sets_of], dtype=np.intp))
        self._position, self._components = {u: k for k, u in enumerate(sets_of)}, ComponentIndex()
        self._components.update(self.problem.dimension, sets_of.values(), ())

    def _departed(self, change: Change) -> list[int]:
        return [self._position[u] for u in change.departed]

    def notices(self) -> list[str]:
        if not self._restarts:
            return []
        return [f"the warm LP failed its check and was solved afresh at {self._restarts:,} updates"]

    def _changed_component(self, change: Change) -> Component:
        """Tell the index about the change, and return all that is connected to it."""
        sets_of = self.problem.sets_of
        arrived = [sets_of[u] for u in change.arrived]
        self._components.update(self.problem.dimension, arrived, self._departed(change))
        touched = [i for u in change.arrived + change.departed for i in sets_of[u]]
        return self._components.connected_to(touched + [i for i, _, _ in change.repriced])

    def _still_optimal(self, change: Change) -> bool:
        """Whether the last x covers what arrived, and the last y was 0 on what departed."""
        x, y, sets_of = self._x.values, self._y.values, self.problem.sets_of
        return (
            not change.repriced
            and not any(y[k] for k in self._departed(change))
            and all(x[list(sets_of[u])].sum() >= 1 for u in change.arrived)
        )

    def _solve_again(self, part: Component) -> None:
        cost = self.problem.cost.values[part.sets]
        self._x.values[part.sets] = self._y.values[part.elements] = 0
        rows, columns, start, column, unit = presolve(part.start, part.column, cost)
        if not len(rows):
            return
        lp, cost = Component(part.elements[rows], part.sets[columns], start, column), cost[columns]
        found = self._solve_lp(lp, cost, unit, warm=True)
        if not found.upper <= found.lower * (1 + LP_GAP):
            self._restarts += 1
            found = self._solve_lp(lp, cost, unit, warm=False)
        if not found.upper <= found.lower * (1 + LP_GAP):
            between = f"between {found.lower:.9g} and {found.upper:.9g}"
            raise InconclusiveError(f"the LP optimum of one component lies {between}")
        self._x.values[lp.sets], self._y.values[lp.elements] = found.x, found.y

    def _solve_lp(self, lp: Component, cost: Reals, unit: float, *, warm: bool) -> _PrimalDual:
        """Solve the LP. Then scale the solver's x and y until both are feasible."""
        basis = self._x_is_basic.values[lp.sets], self._slack_is_basic.values[lp.elements]
        scaled = np.minimum(cost / unit, _MOST_COST)
        x, y, basis = self._highs.cover(scaled, lp.start, lp.column, basis if warm else None)
        self._x_is_basic.values[lp.sets], self._slack_is_basic.values[lp.elements] = basis

        covered = np.add.reduceat(x[lp.column], lp.start[:-1]).min()
        load = np.bincount(lp.column, y[owners(lp.start)], len(cost)) * unit / cost
        y /= np.maximum.reduceat(np.maximum(load, 1)[lp.column], lp.start[:-1])
        lower, y = y.sum() * unit, y.round(12) * unit
        if not covered > 0:
            return _PrimalDual(lower, np.inf, x, y)
        return _PrimalDual(lower, (cost * x).sum() / covered, x / covered, y)
