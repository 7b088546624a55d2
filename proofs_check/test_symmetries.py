"""Changes to an instance whose effect on the run is known in advance."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verichase import Instance, Kind, chase, cover, pack, strategies, zero

INSTANCES = strategies.halfspaces() | strategies.fights() | strategies.falling()
FACTORS = st.sampled_from([2.0, 0.1, 1000.0, 3e-3])


def run(instance):
    """At 60 digits, so that no difference can be put down to rounding along the way."""
    return chase(instance, engine="precise")


def changed(instance, place=None, unit=None, weights=None):
    """Coordinate i moves to place[i], and has its coefficients multiplied by unit[i]."""
    place = np.arange(instance.n) if place is None else place
    unit = np.ones(instance.n) if unit is None else unit

    def moved(row):
        if row.kind == Kind.ZERO:
            return zero(place[row.index])
        terms = dict(zip(place[row.index], row.coef * unit[row.index], strict=True))
        return (cover if row.kind == Kind.COVER else pack)(terms, row.rhs)

    return Instance((moved(row) for (row,) in instance), weights=weights, eps=instance.eps)


@given(INSTANCES, st.data())
def test_permuting_the_coordinates_permutes_the_point(instance, data):
    place = np.array(data.draw(st.permutations(range(instance.n))))
    other = changed(instance, place=place, weights=instance.weights[np.argsort(place)])
    assert run(other).x[place] == pytest.approx(run(instance).x, rel=1e-12, abs=1e-40)


def exactly(value, factor):
    """The product of two short decimals, without a float's rounding error."""
    return float(f"{value * factor:.12g}")


@given(INSTANCES, FACTORS)
def test_scaling_the_weights_scales_the_multipliers_and_keeps_the_point(instance, factor):
    one = run(instance)
    other = run(changed(instance, weights=[exactly(w, factor) for w in instance.weights]))
    assert other.x == pytest.approx(one.x, rel=1e-12, abs=1e-40)
    scaled = (one.record.multiplier * factor).astype(float)
    assert other.record.multiplier.astype(float) == pytest.approx(scaled, rel=1e-12, abs=0)


@given(INSTANCES, st.sampled_from([2.0, 0.125, 64.0]))
def test_measuring_a_coordinate_in_other_units_keeps_the_movement(instance, factor):
    unit = np.array([factor] + [1] * (instance.n - 1))
    one, other = run(instance), run(changed(instance, unit=unit, weights=instance.weights * unit))
    assert other.upward == pytest.approx(one.upward, rel=1e-9)


@given(INSTANCES)
def test_inserting_satisfied_rows_changes_nothing(instance):
    one, steps = run(instance), []
    for (row,), x in zip(instance, one.points(), strict=True):
        steps += [
            row,
            row,
            pack(np.ones(instance.n), rhs=1 + x.sum()),
            zero(np.flatnonzero(x == 0)),
        ]
        steps += [cover(np.ones(instance.n), rhs=x.sum() / 2)] if x.sum() > 1e-20 else []
    other = run(Instance(steps, weights=instance.weights, eps=instance.eps))
    assert np.array_equal(other.x, one.x)
    assert other.record.projections == one.record.projections
