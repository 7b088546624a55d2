"""The figures of a run that need no record: totals, and the state after the last update."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from verichase.applications.base.history import Entry, Fault, SolutionEntry
from verichase.applications.base.parts import Settings
from verichase.applications.base.problem import Problem
from verichase.core.arithmetic import Reals


@dataclass
class Totals:
    """One solution over the updates so far."""

    value: float = 0.0  # the last one
    recourse: float = 0
    worst_ratio: float | None = None  # value / OPTᵗ, over the updates with OPTᵗ > 0
    fault: Fault = field(default_factory=Fault)

    def add(self, t: int, solution: SolutionEntry, optimum: float, maximises: bool) -> None:
        self.value = float(solution.value)
        self.recourse += np.asarray(solution.recourse).item()
        if optimum > 0:
            ratio, worse = float(self.value / optimum), min if maximises else max
            self.worst_ratio = ratio if self.worst_ratio is None else worse(ratio, self.worst_ratio)
        if solution.fault and not self.fault.words:
            self.fault = Fault(t, solution.fault)


@dataclass
class Tally:
    """What the entries so far add up to."""

    maximises: bool
    updates: int = 0
    optimum: float = 0.0  # the last one
    fallbacks: int = 0
    upward: float = 0.0  # the movement of the chased point
    total: float = 0.0
    paper: Totals = field(default_factory=Totals)
    lazy: Totals = field(default_factory=Totals)
    scratch: Totals = field(default_factory=Totals)

    def add(self, entry: Entry) -> None:
        self.optimum = entry.found_optimum or 0.0
        pairs = (self.paper, entry.paper), (self.lazy, entry.lazy), (self.scratch, entry.scratch)
        for totals, solution in pairs:
            totals.add(self.updates, solution, self.optimum, self.maximises)
        self.updates += 1
        self.fallbacks += bool(entry.fell_back)


class Summary(NamedTuple):
    """All that a result shows, apart from the claims and the offline bound."""

    settings: Settings
    constants: Mapping[str, float]  # those that the rounding ran with
    tally: Tally
    problem: Problem
    x: Reals
    solvers: Mapping[str, int]  # how many projections each made
