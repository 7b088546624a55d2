"""Dynamic load balancing on unrelated machines (Section 4.3).

Jobs come and go, and we keep each on a machine so that the makespan, the largest load, is small.
Read body.py beside the paper. The schemes in rounding.py are our own. This file puts the parts
together.
"""

import math
from collections.abc import Mapping
from functools import partial
from pkgutil import resolve_name
from typing import Unpack

from verichase.applications.base.application import Application, Option
from verichase.applications.base.history import History
from verichase.applications.base.judging import judged_afresh
from verichase.applications.base.online import Edits, Online
from verichase.applications.base.parts import Options
from verichase.applications.base.problem import Id
from verichase.applications.base.result import ApplicationResult
from verichase.applications.base.running import RunOptions, Source, run
from verichase.claims.claim import claims_in
from verichase.display.animation import BarSegment, Diagram
from verichase.formats.updates import Positions

from . import body, claims, files, follower, optimum, problem, rounding

# Six jobs on three machines. Then one job leaves, and one grows.
_EXAMPLE: list[tuple[object, ...]] = [
    ("insert", "cut", {"saw": 2, "mill": 5}),
    ("insert", "bore", {"mill": 3, "lathe": 4}),
    ("insert", "turn", {"lathe": 3}),
    ("insert", "trim", {"saw": 2, "mill": 2, "lathe": 3}),
    ("insert", "slot", {"saw": 4, "mill": 3}),
    ("insert", "face", {"mill": 4, "lathe": 2}),
    ("delete", "turn"),
    ("change_loads", "cut", {"saw": 6, "mill": 5}),
]

_MOST_MACHINES = 100


def _diagram(history: History[problem.Jobs], positions: Positions) -> Diagram | None:
    """The report's picture: a bar for each machine, with a block for each of its jobs."""
    jobs = history.problem
    if not 0 < len(jobs.machines) <= _MOST_MACHINES:
        return None
    bars = [(str(machine), list[BarSegment]()) for machine in jobs.machines]
    changes = (each for entry in history.entries for each in entry.change.repriced)
    loads = {k: new if new < math.inf else old for k, old, new in changes}  # the last finite ones
    for k in history.ever_chosen():
        load, job = loads.get(k, float(jobs.cost.values[k])), jobs.ids[jobs.job.values[k]]
        title = str(job) if k in loads else f"{job}: {load:g}"
        bars[jobs.machine.values[k]][1].append(BarSegment(k, load, title))
    return Diagram(
        "Each machine's load, with a block for each job. The dotted line is OPT.", bars=bars
    )


_OPTIMUM_HELP = (
    "OPT is an LP bound, between half the optimal makespan and all of it, "
    "or the optimal makespan from an integer program, which is slower."
)

LOAD_BALANCING = Application(
    name=problem.NAME,
    summary="Keep jobs balanced on machines (Section 4.3).",
    problem=problem.Jobs,
    updates=("insert", "delete", "change_loads"),
    solver=optimum.MakespanSolver,
    body=body.ScheduleBody,
    feasible=body.make_feasible,
    roundings={"deterministic": rounding.SlotRounding, "random": rounding.RaceRounding},
    validator=judged_afresh,
    follower=follower.ScheduleFollower,
    variant=rounding.ScheduleChoices,
    options=[
        Option("optimum", str, _OPTIMUM_HELP, "lp|exact", default="lp"),
        Option("tau", int, "Replace the random scheme's τ.", "T"),
    ],
    claims=claims_in(claims),
    cases=partial(resolve_name, f"{__name__}.cases:CASES"),  # Hypothesis is slow to import
    readers=files.READERS,
    guess=files.GUESS,
    adapter=files.adapt,
    example=_EXAMPLE,
    measure="makespan",
    scene=_diagram,
    from_scratch="a rounded LP vertex",
)


class LoadBalancing(Online):
    """An assignment of jobs to unrelated machines, as jobs come and go (Corollary 4.6).

    Parameters
    ----------
    n
        At most n jobs are present at once.
    rounding
        "deterministic" or "random": our schemes for part (1) or (2) of Theorem 4.5.
    optimum
        "lp" for a lower bound on the optimal makespan, or "exact" for an integer program.
    tau
        Replaces the random scheme's τ. A small one makes it reject and repair.

    Examples
    --------
    >>> schedule = LoadBalancing(n=1)
    >>> schedule.insert("backup", {"fast": 2, "slow": 9})
    Edits(added=[('backup', 'fast')], removed=[])
    >>> schedule.solution
    {'backup': 'fast'}
    """

    def __init__(
        self,
        n: int,
        *,
        rounding: str = "deterministic",
        optimum: str = "lp",
        tau: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            LOAD_BALANCING, n=n, rounding=rounding, optimum=optimum, tau=tau, **options
        )

    def insert(self, job: Id, loads: Mapping[Id, float]) -> Edits:
        """Add a job, with its load on each machine that can run it."""
        return self._update("insert", job, loads)

    def delete(self, job: Id) -> Edits:
        return self._update("delete", job)

    def change_loads(self, job: Id, loads: Mapping[Id, float]) -> Edits:
        """Replace all of a job's loads. A machine that is not named can no longer run it."""
        return self._update("change_loads", job, loads)


def load_balancing(
    source: Source = None,
    *,
    rounding: str = "deterministic",
    optimum: str = "lp",
    tau: int | None = None,
    **options: Unpack[RunOptions],
) -> ApplicationResult:
    """Run `LoadBalancing` on a sequence of updates, with the least n that they allow."""
    return run(LOAD_BALANCING, source, rounding=rounding, optimum=optimum, tau=tau, **options)
