"""Centres within a radius: an application written outside verichase, with its public names.

Sites lie in a metric space, and clients come and go at sites. OPTᵗ is the fewest centres,
fractionally, that put every client within R of one. We keep every client within 2R of a centre.
"""

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from verichase import InputError, at_most, claim, cover, pack, zero
from verichase import applications as va


class Clients(va.Problem):
    """Coordinate i is a centre at site i. Distances are those along `roads`: (u, v, length)."""

    def __init__(self, roads, radius=1):
        super().__init__()
        if not radius >= 0:
            raise InputError(f"the radius is {radius}; it must not be negative")
        self.sites = sorted({site for u, v, _ in roads for site in (u, v)})
        self.number = {site: i for i, site in enumerate(self.sites)}
        length = np.full((len(self.sites),) * 2, np.inf)
        for u, v, given in sorted(roads, key=lambda road: -road[2]):  # the shortest counts
            length[self.number[u], self.number[v]] = given
        distance = floyd_warshall(csgraph_from_dense(length, null_value=np.inf), directed=False)
        self.ball, self.reach = distance <= radius, distance <= 2 * radius
        self.add_coordinates([1] * len(self.sites))

    def insert(self, site):
        if site not in self.number or self.number[site] in self.live:
            raise InputError(f"{site!r} is no site, or already has a client")
        self.live.add(self.number[site])
        return va.Change(arrived=(self.number[site],))

    def delete(self, site):
        if self.number.get(site) not in self.live:
            raise InputError(f"there is no client at {site!r}")
        self.live.remove(self.number[site])
        return va.Change(departed=(self.number[site],))

    def spelled(self, solution):
        return [self.sites[i] for i in sorted(solution)]


class FewestCentres(va.Solver):
    def solve(self, change):
        balls = self.problem.ball[sorted(self.problem.live)].astype(float)
        if not len(balls):
            return va.Solved(0)
        x = linprog(np.ones(balls.shape[1]), -balls, -np.ones(len(balls))).x
        # Scaled to cover, and rounded up, this x lies in the body whatever the solver did.
        return va.Solved(x.sum() / (balls @ x).min() * (1 + 1e-12))


class Balls(va.Body):
    """Each client's ball holds at least 1, and Σ xᵢ ≤ β · OPTᵗ."""

    def rows(self, change, solved):
        rows = dict.fromkeys(change.departed)
        for client in change.arrived:
            rows[client] = cover(self.problem.ball[client], lasts=None)
        n, most = self.problem.dimension, self.target(solved)
        return rows | {"budget": pack([1] * n, most) if most else zero(range(n))}


def feasible(clients, x):
    for i in sorted(clients.live):
        x[i] += max(0, 1 - x[clients.ball[i]].sum())
    return x


class Choices(va.ApplicationVariant):
    def closing_level(self):
        return 1 / 2


class CloseThenOpen(va.Rounding):
    """Close each centre whose ball holds less than ½, then open one at each distant client."""

    centres = frozenset()

    def step(self, change, x, moved):
        level = self.settings.variant.closing_level()
        self.centres = {i for i in self.centres if x[self.problem.ball[i]].sum() >= level}
        for client in sorted(self.problem.live):
            if not self.problem.reach[client, list(self.centres)].any():
                self.centres.add(client)
        return va.Choice(self.centres)


def unserved(clients, centres):
    far = [i for i in sorted(clients.live) if not clients.reach[i, list(centres)].any()]
    return f"no centre is within 2R of {clients.sites[far[0]]!r}" if far else ""


@claim("centres.count", "There are at most 2 Σ xᵢ centres", about="centres")
def few_centres(history):
    for now in history:  # their balls are disjoint, and each holds at least ½
        yield at_most(1 / 2, history.problem.ball[list(now.choice.solution)] @ now.x)
    yield at_most(history.series("value"), 2 * history.fractional_cost)


@claim("centres.recourse", "Rec ≤ 2 Tot(x)", about="centres")
def few_changes(history):
    """A centre opens on a ball that holds 1, and closes only once that ball has lost ½."""
    return at_most(history.recourse().cumsum(), 2 * history.movement.cumsum())


@st.composite
def cases(draw):
    sites = range(draw(st.integers(2, 5)))
    roads = [[u, u + 1, draw(st.sampled_from([3, 1, 2]))] for u in sites[:-1]]
    updates, present = [], set()
    for site in draw(st.lists(st.sampled_from(sites), min_size=1, max_size=6)) * 4:
        updates.append(["delete" if site in present else "insert", site])
        present ^= {site}
    case = {"updates": updates, "options": {"roads": roads, "eps": 1}}
    # The claims hold for any feasible x, so most cases prescribe the points.
    mass = st.just(0) | st.integers(1, 20).map(lambda k: k / 20)
    masses = draw(st.lists(st.lists(mass, min_size=1, max_size=2), max_size=2))
    return case | {"masses": masses} if masses else case


def read_tsplib(text, notices):
    """A client arrives at each city. The spanning tree's reader gives the distances."""
    edges = va.BUILT_IN["spanning-tree"].readers["tsplib"](text, notices).updates
    roads = [edge.arguments for edge in edges]
    cities = sorted({city for u, v, _ in roads for city in (u, v)})
    return va.Script([("insert", city) for city in cities], {"roads": roads})


CENTRES = va.Application(
    name="centres",
    summary="Keep every client within 2R of a centre.",
    problem=Clients,
    solver=FewestCentres,
    body=Balls,
    feasible=feasible,
    roundings={"close-then-open": CloseThenOpen},
    validator=unserved,
    variant=Choices,
    options=[va.Option("radius", float, "The radius R.", "R", default=1)],
    claims=[few_centres, few_changes],
    cases=cases,
    readers={"tsplib": read_tsplib},
    measure="centres",
)
