"""Section 4.3: load balancing, with the invariants on which our two schemes rest.

The recourse bounds are too loose to expose a fault, and a block splits only at a mass of 18. So
these tests put dozens of jobs on a few machines and look inside.
"""

import math
import random

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from proofs_check.section4.support import assert_frequency, assert_holds, ids, rounded
from tests.support import examples
from verichase.applications import ApplicationVariant
from verichase.applications.dynamic_load_balancing.blocks import Place
from verichase.applications.dynamic_load_balancing.claims import D, default_tau
from verichase.applications.dynamic_load_balancing.problem import Jobs
from verichase.applications.dynamic_load_balancing.rounding import SlotScheme
from verichase.applications.dynamic_load_balancing.witness import switch_probability
from verichase.search.catalogue import claims_about


@pytest.mark.parametrize("id", ids("load-balancing"))
def test_claim(id):
    assert_holds("load-balancing", id)


def churn(jobs, draw, machines):
    """Batches of arrivals, departures, new loads and new shares. The first batch brings 60 jobs."""

    def loads():
        allowed = draw.sample(range(machines), draw.randint(1, machines))
        return {i: draw.choice([0, 1, 2, 3, 5, 40]) for i in allowed}

    for batch in range(12):
        changed = {}
        for _ in range(60 if batch == 0 else draw.randrange(8)):
            changed[jobs.insert(len(jobs.ids), loads()).arrived[0]] = None
        for j in draw.sample(
            sorted(jobs.live - changed.keys()), draw.randrange(batch * 4 + 1) % 30
        ):
            changed[j] = None
            if draw.random() < 0.3:
                jobs.delete(j)
            elif draw.random() < 0.5:
                jobs.change_loads(j, loads())
        for j in changed:
            places = [Place(k, jobs.cost.values[k]) for k in jobs.coordinates([j]).tolist()]
            weights = {place: draw.choice([0, 1, 10, 100]) for place in places}
            weights[draw.choice(places)] += 1
            total = sum(weights.values())
            changed[j] = {k: mpq(w, total) for k, w in weights.items() if w and j in jobs.live}
        yield changed


def distance(first, second):
    return sum(abs(first.get(key, 0) - second.get(key, 0)) for key in first | second)


def expands(jobs, scheme):
    """Whether every set of jobs reaches 1 + e times as many slots, by one maximum flow."""
    e, network = scheme.e, nx.DiGraph()
    supply, room = int(e.denominator + e.numerator), int(e.denominator)
    for i, slots in scheme.slots.items():
        for s in range(len(slots)):
            network.add_edge((i, s), "sink", capacity=room)
            network.add_edge((i, s), (i, max(s - 1, 0)))  # a job that fits here fits before too
    for j in jobs.live:
        network.add_edge("source", j, capacity=supply)
        for k in jobs.coordinates([j]):
            i, load = jobs.machine.values[k], jobs.cost.values[k]
            fits = [s for s, slot in enumerate(scheme.slots[i]) if load <= slot.capacity]
            if load <= scheme.cap[j]:
                network.add_edge(j, (i, max(fits)))
    return nx.maximum_flow_value(network, "source", "sink") == supply * len(jobs.live)


@settings(max_examples=examples(10))
@given(st.integers(0, 2**32), st.integers(1, 3), st.sampled_from([mpq(1), mpq(1, 2)]))
def test_the_invariants_of_the_slot_scheme(seed, machines, delta):
    jobs, e, y, W, recourse = Jobs(), delta / 9, {}, 0, 0
    scheme, B = SlotScheme(jobs, delta, ApplicationVariant()), 1 / e
    for changed in churn(jobs, random.Random(seed), machines):
        W += sum(distance(y.get(j, {}), shares) for j, shares in changed.items())
        y |= changed
        before = dict(scheme.placed)
        scheme.update(changed, jobs.cost.values)
        recourse += len({j for j, _ in before.items() ^ scheme.placed.items()})
        load, machine = jobs.cost.values, jobs.machine.values
        mass = {k: share for shares in y.values() for (k, _), share in shares.items()}

        for i, blocks in scheme.partition.machines.items():
            snapshots = [sum(block.snapshot.values()) for block in blocks.blocks]
            assert all(distance(block.snapshot, block.mass) <= e for block in blocks.blocks)
            assert max(snapshots) < 2 * B + 1
            assert min(snapshots[:-1], default=B) >= B
            capacities = [slot.capacity for slot in scheme.slots[i]]
            assert capacities == sorted(capacities, reverse=True)
            for p in (0, 1, 2, 3, 5, 40, 41):
                F = sum(share for k, share in mass.items() if machine[k] == i and load[k] >= p)
                N = sum(capacity >= p for capacity in capacities)
                assert sum(block.top >= p for block in blocks.blocks) <= 1 + F / (B - e)
                assert (1 + 4 * e) * F <= N <= (1 + 6 * e) * F + 1 + 3 * e
                assert sum(machine[k] == i and load[k] >= p for k in scheme.placed.values()) <= N

        assert scheme.placed.keys() == jobs.live
        for j in jobs.live:
            assert load[scheme.placed[j]] <= scheme.cap[j] <= max(at.load for at in y[j])
            assert sum(y[j][at] for at in y[j] if at.load <= scheme.cap[j]) >= 1 - 2 * e
        assert expands(jobs, scheme)
        assert scheme.longest_path <= 1 + math.log(jobs.peak) / math.log1p(e)
        assert sum(blocks.destroyed for blocks in scheme.partition.machines.values()) <= 3 * W / e
        assert recourse <= 10 * D(jobs.peak, float(delta)) * W / e**2
    if machines == 1 and delta == 1:
        assert len(scheme.partition.machines[0].blocks) > 1


@pytest.mark.parametrize(
    "options", [{"eps": 1}, *({"rounding": "random", "tau": t} for t in (1, 2, 3))]
)
def test_the_claims_hold_where_blocks_split_and_jobs_are_rejected(options):
    draw = random.Random(1)
    updates = [["insert", j, {i: draw.randint(1, 9) for i in "PQ"}] for j in range(170)]
    updates += [["delete", j] for j in range(0, 170, 5)]
    updates += [
        ["change_loads", j, {i: draw.randint(1, 9) for i in "QR"}] for j in range(1, 170, 5)
    ]
    masses = [[0.5, 0.5, 0.9, 0.1]] * 60 + [[0.2, 0.8, 0.7, 0.3, 1, 0]] * 15
    history = rounded("load-balancing", updates, masses, **options)
    verdicts = [each.judge(history).status for each in claims_about("load-balancing")]
    assert set(verdicts) == {"holds", "not-applicable"}
    assert history.series("fell_back").any() == ("tau" in options)


def test_a_job_draws_by_its_shares_and_seldom_draws_anew():
    n, first, second = 500, [0.5, 0.3, 0.2], [0.2, 0.3, 0.5]
    updates = [["insert", j, dict.fromkeys("PQR", 1)] for j in range(n + 1)]
    *_, last = rounded("load-balancing", updates, [first] * n + [second], rounding="random")
    for i, share in enumerate(second):
        assert_frequency((3 * j + i in last.choice.sample for j in range(n)), share)
    # P wins both races with probability 0.2, R likewise, and Q with 1 / (5/3 + 1 + 5/3).
    switches = 1 - 0.2 - 0.2 - 3 / 13
    assert switch_probability(np.array(first), np.array(second)) == pytest.approx(switches)
    toggled = {k // 3 for k in last.entry.toggled.sample}
    assert_frequency((j in toggled for j in range(n)), switches)


@pytest.mark.parametrize("tau", [1, 3])
def test_a_job_is_rejected_when_tau_others_join_it(tau):
    """Seven jobs spread over four machines have the mass 1.75 on each: one block."""
    updates = [["insert", j, dict.fromkeys("PQRS", 1)] for j in range(7)]

    def first_is_rejected(seed):
        options = {"rounding": "random", "tau": tau, "seed": seed}
        *_, last = rounded("load-balancing", updates, [[0.25]], **options)
        return min(last.choice.backup, default=4) < 4

    assert_frequency(map(first_is_rejected, range(200)), binom.sf(tau - 1, 6, 0.25))


def test_the_default_tau_grows_very_slowly():
    sizes = (10, 1000, 10**9)
    assert [default_tau(n) for n in sizes] == [19, 19, 20]
    assert [ApplicationVariant().crowd(n) for n in sizes] == [19, 19, 20]
