"""Applications whose rounding, solver, body or follower is broken in its running code.

Each of BROKEN names the claim that must catch it, both on the application's own example and in a
search. The options are those that the example needs for the fault to change the run at all.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from verichase.applications import BUILT_IN, Application, Choice, Solved
from verichase.applications.base.parts import row
from verichase.applications.base.problem import Change
from verichase.core.rows import Kind

WEIGHTED = "weighted-matching"
APPLICATIONS = {**BUILT_IN, WEIGHTED: BUILT_IN["matching"].modes["weighted"]}


class Broken(NamedTuple):
    name: str
    application: Application
    caught_by: str
    options: dict


def _with(base, method, fault):
    """The subclass in which `fault(self, honest, *arguments)` stands in for a method."""

    def broken(self, *arguments):
        def honest(*others):
            return getattr(base, method)(self, *(others or arguments))

        return fault(self, honest, *arguments)

    return type(base.__name__, (base,), {method: broken})


def rounding(problem, scheme, fault):
    application = APPLICATIONS[problem]
    broken = _with(application.roundings[scheme], "step", fault)
    return replace(application, roundings={**application.roundings, scheme: broken})


def solver(problem, fault):
    return replace(
        APPLICATIONS[problem], solver=_with(APPLICATIONS[problem].solver, "solve", fault)
    )


def body(problem, method, fault):
    return replace(APPLICATIONS[problem], body=_with(APPLICATIONS[problem].body, method, fault))


def follower(problem, fault):
    application = APPLICATIONS[problem]
    return replace(application, follower=_with(application.follower, "step", fault))


# Roundings


def nothing(self, honest, change, x, moved):
    honest()
    return Choice()


def everything(self, honest, change, x, moved):
    """With a sample and a stabilizer to match."""
    every = set(range(len(x)))
    return Choice(*(every if part else part for part in honest()))._replace(solution=every)


def stale(self, honest, change, x, moved):
    last, self.last = vars(self).get("last", Choice()), Choice(*map(frozenset, honest()))
    return last


def from_scratch(self, honest, change, x, moved):
    """A good solution, which owes nothing to x or to the sample."""
    (application,) = (each for each in APPLICATIONS.values() if type(self.problem) is each.problem)
    self.solver = vars(self).get("solver") or application.solver(self.problem, self.settings)
    solution = self.solver.solve(change).scratch
    return Choice(*(solution if part else part for part in honest()))._replace(solution=solution)


def churns(self, honest, change, x, moved):
    """At every other update it takes a valid solution that is one addition or exchange away."""
    (application,) = (each for each in APPLICATIONS.values() if type(self.problem) is each.problem)
    choice, self.odd = honest(), not vars(self).get("odd")
    solution = frozenset(choice.solution)
    for new in sorted((choice.stabilizer or set(range(len(x)))) - solution) if self.odd else ():
        for other in (solution | {new}, *(solution - {old} | {new} for old in sorted(solution))):
            if not application.validator(self.problem, other):
                return choice._replace(solution=other)
    return choice


def heaviest_machine(self, honest, change, x, moved):
    jobs = self.problem
    worst = {max(jobs.places[j], key=jobs.cost.values.__getitem__) for j in jobs.live}
    return honest()._replace(solution=worst)


def zero_thresholds(self, honest, change, x, moved):
    """It records the thresholds that it uses."""
    choice = honest()
    self.thresholds[:] = 0
    return choice


def shuffled_thresholds(self, honest, change, x, moved):
    """They are the seed's numbers, dealt again after each update."""
    self.thresholds[:] = np.sort(self.thresholds)[::-1]
    return honest()


def hides_its_thresholds(self, honest, change, x, moved):
    """It records those of the seed, and uses others."""
    drawn = self.thresholds.copy()
    self.thresholds[:] = 1e9 * (1 + np.arange(len(drawn)) % 2) ** 30
    choice = honest(change, x, np.arange(len(x)))
    self.thresholds[: len(drawn)] = drawn
    return choice


def always_falls_back(self, honest, change, x, moved):
    self._capacity = self._stretch = self._tau = -1
    return honest()


def never_falls_back(self, honest, change, x, moved):
    self._capacity = self._tau = np.inf
    choice, self.fell_back = honest(), False
    return choice._replace(stabilizer=choice.sample) if choice.stabilizer else choice


def poor_fallback(self, honest, change, x, moved):
    choice = honest()
    if not self.fell_back:
        return choice
    fewer = set(sorted(choice.solution)[1:])
    return choice._replace(solution=fewer, stabilizer=fewer)


def pretends_to_be_tuned(self, honest, change, x, moved):
    """Claims that need the printed constant would then not apply."""
    self.tuned = True
    return honest()


def always_replaces(self, honest, change, x, moved):
    self._level = 2
    return honest()


def blinks(self, honest, change, x, moved):
    """At every other update the matching is empty, while H stays."""
    self.odd = not vars(self).get("odd")
    return honest() if self.odd else honest()._replace(solution=set())


# Followers


def drops_too_much(self, honest, lazy, lead):
    return sorted(honest())[1:]


def never_drops(self, honest, lazy, lead):
    return honest() | lazy


def ignores_the_bound(self, honest, lazy, lead):
    return honest(lazy, lead._replace(bound=0 if self._maximises else np.inf))


def goes_its_own_way(self, honest, lazy, lead):
    """It takes the solution from scratch, which is valid and good."""
    return from_scratch(self, Choice, lead.change, None, None).solution


# Solvers


def too_large(self, honest, change):
    solved = honest()
    return solved._replace(optimum=solved.optimum * 1.001)


def too_small(self, honest, change):
    solved = honest()
    return solved._replace(optimum=solved.optimum * 0.999)


def hundredfold(self, honest, change):
    """With no witness."""
    optimum, scratch, *_ = honest()
    return Solved(100 * optimum, scratch)


def stale_optimum(self, honest, change):
    """The most that it has been, or for a matching the least since the first edge."""
    solved = honest()
    keep = min if self.settings.beta < 1 else max
    self.kept = keep(vars(self).get("kept") or solved.optimum, solved.optimum) * bool(
        solved.optimum
    )
    return solved._replace(optimum=self.kept)


def no_scratch(self, honest, change):
    solved = honest()
    return solved._replace(scratch=frozenset(sorted(solved.scratch)[1:]))


# Bodies


def no_rows(self, honest, *arguments):
    return {} if isinstance(honest(), dict) else None


def keeps_old_rows(self, honest, change, solved):
    """Only where the elements that remain imply them, or the body might be empty."""
    sets_of, live = self.problem.sets_of, self.problem.live
    kept = {u for u in change.departed if any({*sets_of[v]} <= {*sets_of[u]} for v in live)}
    return {key: stated for key, stated in honest().items() if key not in kept}


def a_row_too_many(self, honest, change, solved):
    """x meets it anyway, but an offline solution need not."""
    return honest() | {"extra": row(Kind.PACK, range(self.problem.dimension), rhs=1000, lasts=1)}


def tighter(self, honest, solved):
    return (honest() + solved.optimum) / 2


def shrunk_point(self, honest, y):
    return honest() * 1e-9


def larger_point(self, honest, y):
    return honest() * 1.0001


def false_cuts(self, honest, x):
    """It also asks that the live edges sum to 1, which is a cut only in a bipartite graph."""
    extra = [row(Kind.COVER, self.problem.edges(), lasts=1)] if self._cuts.forest_size else []
    return [*honest(), *extra]


def unchased(problem="matching"):
    """A matching's body that states nothing, and hands a maximum matching to the rounding."""
    matching = body(problem, "rows", no_rows)

    def point(self, honest, y):
        everything = Change(arrived=tuple(self.problem.live))
        best = matching.solver(self.problem, self.settings).solve(everything).scratch
        return np.isin(np.arange(len(y)), list(best)).astype(float)

    return replace(matching, body=_with(matching.body, "point", point))


SECTION = dict(zip(BUILT_IN, (f"section-4.{k}" for k in (1, 2, 3, 4)), strict=True))
SECTION[WEIGHTED] = WEIGHTED

# These optima leave the body with no point, and the run stops there.
EMPTY_BODIES = [("matching", hundredfold), (WEIGHTED, hundredfold), ("load-balancing", too_small)]

# Each scheme, the claim that ties it to x, and the options with which it falls back.
_SCHEMES = [
    ("set-cover", "threshold", "appendix-B.thresholds", None),
    ("set-cover", "random", "appendix-B.clocks", None),
    ("matching", "stabilizer", "lemma-C.1.sample", {"kappa": 1, "seed": 2}),
    ("load-balancing", "deterministic", "theorem-4.5.slots", None),
    ("load-balancing", "random", "theorem-4.5.races", {"tau": 1}),
    ("spanning-tree", "stabilizer", "lemma-D.1.sample", {"gamma": 1e-6}),
]
_CHURN = {"matching": "lemma-C.2.paths", "spanning-tree": "lemma-D.2.ties"}


def _roundings():
    for problem, scheme, id, rarely in _SCHEMES:
        faults = [(each, id, {}) for each in (nothing, everything, stale, from_scratch)]
        faults.append((churns, _CHURN.get(problem, id), {}))
        if scheme in ("random", "stabilizer"):
            drawing = zero_thresholds, shuffled_thresholds, hides_its_thresholds
            faults += [(each, id, {}) for each in drawing]
        if rarely:
            faults += [(always_falls_back, id, {}), (pretends_to_be_tuned, id, {})]
            faults += [(never_falls_back, id, rarely), (poor_fallback, id, rarely)]
        for fault, caught_by, options in faults:
            name, broken = f"{problem}-{scheme}-{fault.__name__}", rounding(problem, scheme, fault)
            yield Broken(name, broken, caught_by, options | {"rounding": scheme})


def _solvers_and_bodies():
    for problem, section in SECTION.items():
        for fault in (too_large, too_small, hundredfold, stale_optimum, no_scratch):
            if (problem, fault) not in EMPTY_BODIES:
                name = f"{problem}-{fault.__name__}"
                yield Broken(name, solver(problem, fault), f"{section}.optimum", {})
        faults = [("rows", a_row_too_many), ("target", tighter), ("point", larger_point)]
        faults.append(("oracle", false_cuts) if problem == "spanning-tree" else ("rows", no_rows))
        if problem == "set-cover":
            faults += [("rows", keeps_old_rows), ("oracle", no_rows)]
        for method, fault in faults:
            name = f"{problem}-{method}-{fault.__name__}"
            yield Broken(name, body(problem, method, fault), f"{section}.body", {})
    for fault in (too_large, hundredfold):
        broken, options = solver("load-balancing", fault), {"optimum": "exact"}
        yield Broken(f"exact-{fault.__name__}", broken, "section-4.3.optimum", options)


def _weighted_roundings():
    """It draws its sample by the same code as the unweighted rounding."""
    rarely = {"kappa": 1, "seed": 2}
    for fault, part, options in (
        (from_scratch, "sample", {}),
        (never_falls_back, "sample", rarely),
        (poor_fallback, "sample", rarely),
        (always_replaces, "heavy", {}),
        (blinks, "heavy", {}),
    ):
        broken = rounding(WEIGHTED, "stabilizer", fault)
        yield Broken(f"{WEIGHTED}-{fault.__name__}", broken, f"{WEIGHTED}.{part}", options)


def _followers():
    for problem, application in APPLICATIONS.items():
        invalid = never_drops if application.maximises else drops_too_much
        # With β = 1 a follower has work to do. Only a wide ε keeps such a matching's chase short.
        tight = {"beta": 1, "eps": 1 if application.maximises else 0.5}
        poor = never_drops if problem == "set-cover" else ignores_the_bound
        for fault, part in ((invalid, "valid"), (goes_its_own_way, "recourse"), (poor, "value")):
            name, broken = f"{problem}-lazy-{fault.__name__}", follower(problem, fault)
            options = {} if part == "recourse" else tight
            yield Broken(name, broken, f"{problem}.lazy.{part}", options)


BROKEN = [*_roundings(), *_weighted_roundings(), *_solvers_and_bodies(), *_followers()]
