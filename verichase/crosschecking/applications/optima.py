"""What a candidate is compared with: OPTᵗ, better solutions, and an offline sequence of solutions.

No solution that is found here is believed. Each goes before the judge, as the candidate's do.
"""

import math
import time
from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

import numpy as np

from verichase.applications import Change
from verichase.applications.base.application import build, checked_settings
from verichase.applications.base.follower import Lead
from verichase.applications.base.judging import items_of
from verichase.core.highs import LinearProgram
from verichase.crosschecking.applications.judged import JudgedRun
from verichase.crosschecking.applications.stream import (
    APPLICATIONS,
    BALANCING,
    COVER,
    Item,
    Key,
    Request,
    Stream,
    deletion,
    is_graph,
)

_MOST_NODES = 20_000  # of one exhaustive search
_PROGRAM_SECONDS = 2.0  # for one integer program


class Optima:
    """The application's own solver, without the chase. It need not see every update."""

    def __init__(self, header: Stream, beta: float) -> None:
        self._name, self.application = header.problem, APPLICATIONS[header.problem]
        self.settings = checked_settings(self.application, {"beta": beta})
        self.problem = build(self.application.problem, options={"costs": header.costs})
        self._solver = build(self.application.solver, self.problem, self.settings, options={})
        self._live: dict[Key, Request] = {}
        self.change, self.optimum, self.scratch = Change(), 0.0, frozenset[int]()

    def solve(self, live: Mapping[Key, Request]) -> None:
        """Find OPTᵗ and the solution from scratch, for the instance that has these items."""
        gone = [old for key, old in self._live.items() if live.get(key) is not old]
        new = [update for key, update in live.items() if self._live.get(key) is not update]
        updates = [*(deletion(self._name, old) for old in gone), *new]
        changes = [getattr(self.problem, op)(*args) for op, args in updates]
        self._live = dict(live)
        self.change = Change(
            arrived=tuple(k for change in changes for k in change.arrived),
            departed=tuple(k for change in changes for k in change.departed),
        )
        if updates:
            solved = self._solver.solve(self.change)
            self.optimum, self.scratch = solved.optimum, frozenset(solved.scratch)

    def items(self, coordinates: Set[int]) -> list[Item]:
        """A solution in the user's ids."""
        return items_of(self.problem.spelled(coordinates))

    def coordinates(self, items: Iterable[Item]) -> frozenset[int]:
        latest = {self.items({k})[0]: k for k in range(self.problem.dimension)}
        return frozenset(latest[item] for item in items)


# Set cover and load balancing, whose OPTᵗ is only a bound from a linear program


def dearest_item(run: JudgedRun) -> float:
    """The most that any one element or job must cost, which OPTᵗ is never below. 0 for a graph."""
    if is_graph(run.stream.problem):
        return 0
    return max((min(offer.values()) for offer in _offers(run).values()), default=0)


def _offers(run: JudgedRun) -> dict[str, dict[str, float]]:
    """For each element the costs of its sets, or for each job its loads."""
    offers, costs = dict(insertion.args for insertion in run.live.values()), run.stream.costs
    if run.stream.problem == COVER:
        return {name: {id: costs[id] for id in sets} for name, sets in offers.items()}
    return offers


class Found(NamedTuple):
    """The end of a search for a solution whose value is at most some target."""

    solution: list[Item] | None
    exhaustive: bool = False  # if so, and there is no solution, that is proved


class Search:
    """Looks for integral solutions, in a limited time for all of its searches together.

    In both problems each element or job chooses one of its options, a set or a machine.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def within(self, run: JudgedRun, target: float, largest_load: float = math.inf) -> Found:
        """Search exhaustively if that is short, and otherwise by an integer program."""
        if self._seconds <= 0:
            return Found(None)
        began, covers = time.monotonic(), run.stream.problem == COVER
        offers = {
            name: {id: price for id, price in offer.items() if price <= min(target, largest_load)}
            for name, offer in _offers(run).items()
        }
        if not all(offers.values()):
            return Found(None, exhaustive=True)
        found = _branch_and_bound(offers, target, covers)
        if found.solution is None and not found.exhaustive:
            found = _integer_program(offers, target, covers, min(self._seconds, _PROGRAM_SECONDS))
        self._seconds -= time.monotonic() - began
        return found


def _branch_and_bound(offers: dict[str, dict[str, float]], target: float, covers: bool) -> Found:
    """Try every choice whose value can stay within the target, beginning with the dearest item."""
    names = sorted(offers, key=lambda name: -min(offers[name].values()))
    least = [min(offers[name].values()) for name in names]
    still_to_come = np.cumsum(least[::-1])[::-1].tolist()
    capacity = target * len({id for offer in offers.values() for id in offer})
    # A node has the choices so far, and the cost of each chosen set or the load of each machine.
    stack: list[tuple[list[str], dict[str, float]]] = [([], {})]
    for _ in range(_MOST_NODES):
        if not stack:
            return Found(None, exhaustive=True)
        chosen, used = stack.pop()
        while covers and len(chosen) < len(names) and offers[names[len(chosen)]].keys() & used:
            chosen.append("")  # this element is covered already
        if len(chosen) == len(names):
            return Found([*used] if covers else [*zip(names, chosen, strict=True)])
        total = sum(used.values())
        if not covers and total + still_to_come[len(chosen)] > capacity:
            continue
        for id, price in sorted(offers[names[len(chosen)]].items(), key=lambda pair: -pair[1]):
            amount = used.get(id, 0) + price
            if (total + price if covers else amount) <= target:
                stack.append(([*chosen, id], used | {id: amount}))
    return Found(None)


def _integer_program(
    offers: dict[str, dict[str, float]], target: float, covers: bool, seconds: float
) -> Found:
    """Ask the solver for a solution. If it says that there is none, that proves nothing."""
    from scipy.sparse import coo_array

    columns: dict[Item, int] = {}
    budgets: dict[str, int] = {}  # the rows for the cost, or for the load of each machine
    entries: dict[tuple[int, int], float] = {}
    for row, (name, offer) in enumerate(offers.items()):
        for id, price in offer.items():
            column = columns.setdefault(id if covers else (name, id), len(columns))
            budget = budgets.setdefault("" if covers else id, len(offers) + len(budgets))
            entries[row, column], entries[budget, column] = 1, -price / (target or 1)
    matrix = coo_array((list(entries.values()), tuple(zip(*entries, strict=True))))
    # The solver may pass a bound by its tolerance, so it is asked for a little more.
    lower = np.append(np.ones(len(offers)), np.full(len(budgets), 1e-6 - 1))
    most = np.where((lower > 0) & (not covers), 1, np.inf)
    ones = np.ones(len(columns))
    cost = -matrix.tocsr()[len(offers) :].sum(axis=0) if covers else 0 * ones
    x, _ = LinearProgram(cost, matrix, lower, ones).solve_integral(
        ones > 0, 0 * ones, most, seconds
    )
    return Found(None if x is None else [item for item, k in columns.items() if x[k] > 0.5])


# An upper bound on the offline optimum


def offline_recourse(stream: Stream, beta: float, search: Search) -> int | None:
    """The recourse of one sequence of solutions that all lie in the paper's bodies Kₜ.

    The application's lazy follower makes the sequence, and follows a solution from scratch. The
    result is None if, at some update, no integral solution was found in the body.
    """
    optima, run, held = Optima(stream, beta), JudgedRun(stream), frozenset[int]()
    application, problem = optima.application, optima.problem
    maximises = application.maximises
    follower = application.follower(problem, optima.settings, application.validator, maximises)

    def is_in_body(items: list[Item], value: float) -> bool:
        loads = (run.live[item[0],].args[1][item[1]] for item in items)
        if stream.problem == BALANCING and max(loads, default=0) > optima.optimum:  # (4.7)
            return False
        bound = beta * optima.optimum
        return value >= bound if maximises else value <= bound

    def fits(solution: Set[int]) -> bool:
        return is_in_body(optima.items(solution), problem.value(solution))

    def following(leader: frozenset[int]) -> frozenset[int]:
        lead = Lead(optima.change, leader, leader ^ held, beta * optima.optimum)
        return frozenset(follower.step(held, lead))

    for request in stream.updates:
        run.update(request)
        optima.solve(run.live)
        leader = optima.scratch
        # A cover's follower drops each set that its leader lacks, which is seldom needed.
        if not (stream.problem == COVER and fits(chosen := following(leader | held))):
            if not fits(leader) and not is_graph(stream.problem):
                largest = optima.optimum if stream.problem == BALANCING else math.inf
                items = search.within(run, beta * optima.optimum, largest).solution
                leader = leader if items is None else optima.coordinates(items)
            if not fits(leader):
                return None
            chosen = chosen if fits(chosen := following(leader)) else leader
        held, items = chosen, optima.items(chosen)
        ruling = run.adopt(items)
        if ruling.fault or not is_in_body(items, ruling.value):
            return None
    return run.recourse
