"""The optimal fractional cover. An update solves only its own component again."""

from typing import NamedTuple

import numpy as np

from verichase.applications.base.optimum import GAP, Solved, Solver, rounded_up
from verichase.applications.base.problem import Change
from verichase.applications.base.settings import Settings
from verichase.applications.cover.component import Component, Components
from verichase.applications.cover.greedy import greedy
from verichase.applications.cover.problem import Universe
from verichase.core.arithmetic import Array
from verichase.core.compiled import hot
from verichase.core.errors import InconclusiveError
from verichase.core.highs import WarmSolver
from verichase.core.sparse import Buffer, owners

_DEAREST = 1e9  # in the LP's unit of cost; an optimum never uses a set that costs more


class Bracket(NamedTuple):
    """A feasible x and y of one component, with their values."""

    lower: float
    upper: float
    x: Array
    y: Array


class CoverProgram(Solver[Universe]):
    """Minimise c·x over the fractional covers, starting from the basis of the last update."""

    def __init__(self, universe: Universe, settings: Settings) -> None:
        super().__init__(universe, settings)
        self._components, self._highs = Components(universe), WarmSolver()
        self._x, self._x_is_basic, self._in_greedy = Buffer(float), Buffer(bool), Buffer(bool)
        self._y, self._slack_is_basic = Buffer(float), Buffer(bool)
        self._restarts = 0  # how often the warm solve failed its check
        self._solved, self._greedy = Solved(), set[int]()

    def solve(self, change: Change) -> Solved:
        """The cost of a fractional cover that a dual solution proves to be optimal within GAP."""
        for by_set in (self._x, self._x_is_basic, self._in_greedy):
            by_set.repeat(0, self.problem.dimension - by_set.size)
        self._y.repeat(0, len(change.arrived))
        self._slack_is_basic.repeat(True, len(change.arrived))

        part, cost = self._components.around(change), self.problem.cost.values
        chosen = greedy(part.start, part.column, cost[part.sets])
        self._greedy ^= {*part.sets[chosen != self._in_greedy.values[part.sets]].tolist()}
        self._in_greedy.values[part.sets] = chosen
        if not self._still_optimal(change):
            self._y.values[list(change.departed)] = 0
            self._solve_again(part)
            optimum = rounded_up(float((cost * self._x.values).sum()), self.settings.beta)
            # The witness goes without the noise, which a record would keep.
            self._solved = Solved(optimum, primal=self._x.values.round(12), dual=self._y.values)
        return self._solved._replace(scratch=self._greedy)

    def notices(self) -> list[str]:
        if not self._restarts:
            return []
        return [f"the warm LP failed its check and was solved afresh at {self._restarts:,} updates"]

    def _still_optimal(self, change: Change) -> bool:
        """Whether the last x covers what arrived, and the last y was 0 on what departed."""
        x, y, sets_of = self._x.values, self._y.values, self.problem.sets_of
        return (
            not change.repriced
            and not any(y[u] for u in change.departed)
            and all(x[list(sets_of[u])].sum() >= 1 for u in change.arrived)
        )

    def _solve_again(self, part: Component) -> None:
        cost = self.problem.cost.values[part.sets]
        self._x.values[part.sets] = self._y.values[part.elements] = 0
        rows, columns, start, column, unit = _reduced(part.start, part.column, cost)
        if not len(rows):
            return
        lp, cost = Component(part.elements[rows], part.sets[columns], start, column), cost[columns]
        found = self._bracket(lp, cost, unit, warm=True)
        if not found.upper <= found.lower * (1 + GAP):
            self._restarts += 1
            found = self._bracket(lp, cost, unit, warm=False)
        if not found.upper <= found.lower * (1 + GAP):
            between = f"between {found.lower:.9g} and {found.upper:.9g}"
            raise InconclusiveError(f"the LP optimum of one component lies {between}")
        self._x.values[lp.sets], self._y.values[lp.elements] = found.x, found.y

    def _bracket(self, lp: Component, cost: Array, unit: float, *, warm: bool) -> Bracket:
        """Solve, and make both of the solver's answers feasible."""
        basis = self._x_is_basic.values[lp.sets], self._slack_is_basic.values[lp.elements]
        scaled = np.minimum(cost / unit, _DEAREST)
        x, y, basis = self._highs.cover(scaled, lp.start, lp.column, basis if warm else None)
        self._x_is_basic.values[lp.sets], self._slack_is_basic.values[lp.elements] = basis

        covered = np.add.reduceat(x[lp.column], lp.start[:-1]).min()
        load = np.bincount(lp.column, y[owners(lp.start)], len(cost)) * unit / cost
        y /= np.maximum.reduceat(np.maximum(load, 1)[lp.column], lp.start[:-1])
        lower, y = y.sum() * unit, y.round(12) * unit
        if not covered > 0:
            return Bracket(lower, np.inf, x, y)
        return Bracket(lower, (cost * x).sum() / covered, x / covered, y)


@hot(microseconds=10)
def _reduced(start: Array, sets: Array, cost: Array) -> tuple[Array, Array, Array, Array, float]:
    """The rows and columns that the LP needs, its matrix, and a unit of cost.

    An element that lies in a free set has no row. A set with one element has no column, unless it
    is that element's cheapest. The optimum lies between the unit and n times it.
    """
    size, position = np.zeros(len(cost), np.intp), np.full(len(cost), -1)
    for i in sets:
        size[i] += 1
    rows, columns, entries, begins, unit = [0][:0], [0][:0], [0][:0], [0], 0.0
    for u in range(len(start) - 1):
        cheapest = sets[start[u]]
        for i in sets[start[u] : start[u + 1]]:
            cheapest = i if cost[i] < cost[cheapest] else cheapest
        if cost[cheapest] == 0:
            continue
        for i in sets[start[u] : start[u + 1]]:
            if i == cheapest or size[i] > 1:
                if position[i] < 0:
                    position[i] = len(columns)
                    columns.append(i)
                entries.append(position[i])
        rows.append(u)
        begins.append(len(entries))
        unit = max(unit, cost[cheapest])
    return np.array(rows), np.array(columns), np.array(begins), np.array(entries), unit
