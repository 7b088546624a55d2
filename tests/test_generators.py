import numpy as np
import pytest

from verichase import InputError, Instance, chase, cover, generate, pack, verify
from verichase.euclidean import Euclidean
from verichase.formats.instance_json import to_document
from verichase.generators import KINDS


def optimum(instance):
    result = verify(instance, engine="newton")
    assert result.ok and result.optimum.closed
    return result.optimum.lower


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_seeded_and_verifies(kind):
    assert to_document(generate(kind, seed=1)) == to_document(generate(kind, seed=1))
    assert optimum(generate(kind)) > 0


@pytest.mark.parametrize(("price", "days"), [(10, 3), (10, 10), (10, 30)])
def test_ski_rental(price, days):
    assert optimum(generate("ski-rental", n=price, steps=days)) == min(price, days)


@pytest.mark.parametrize(("planted", "steps"), [(1, 5), (4, 40), (6, 3)])
def test_the_planted_set_cover(planted, steps):
    assert optimum(generate("set-cover", n=planted, steps=steps)) == min(planted, steps)


@pytest.mark.parametrize("seed", range(4))
def test_paging_matches_beladys_rule(seed):
    instance = generate("paging", n=7, steps=30, seed=seed)
    requests, cache, faults = [int(rows[0].index[0]) for rows in instance], set(), 0
    for t, page in enumerate(requests):
        if page not in cache:
            faults += 1
            if len(cache) == 3:
                cache.remove(max(cache, key=lambda p, t=t: [*requests[t:], p].index(p)))
            cache.add(page)
    assert optimum(instance) == faults


def test_decoys_fool_the_euclidean_projection_and_not_the_kl_projection():
    instance = generate("decoys", n=32, steps=100)
    assert optimum(instance) == 1
    # Each step closes a gap that then shrinks by 1/33, so the cost is a geometric series.
    assert chase(instance, variant=Euclidean()).upward == pytest.approx(33 * (1 - (32 / 33) ** 100))
    assert chase(instance, engine="newton").upward < np.log(1 + 4 * 33 / 0.5) * (1 + 0.5 / 4)


def test_the_euclidean_projection_stops_at_zero():
    instance = Instance([cover([1, 0]), cover([0, 10]), pack([4, 4])], eps=1)
    assert chase(instance, variant=Euclidean()).x == pytest.approx([0.5, 0])


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("halfing", {}, "halving"),
        ("halving", {"n": 6}, "power of two"),
        ("plane", {"n": 3}, "takes no n"),
        ("random", {"steps": 0}, "steps"),
    ],
)
def test_bad_arguments(kind, options, message):
    with pytest.raises(InputError, match=message):
        generate(kind, **options)
