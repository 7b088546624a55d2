import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from verichase import Chaser, InputError, Kind, chase, cover, generate, pack, projection, strategies
from verichase.core.arithmetic import floats, mp
from verichase.paper import projections
from verichase.paper.choices import PAPER
from verichase.projection import ENGINES, Projection, make_engine


@pytest.mark.parametrize("engine", ENGINES)
def test_the_worked_example(engine):
    run = chase(generate("worked-example"), engine=engine)
    multipliers = [2.6552117224683505, 0.19764404608092212, 0.6206468335690867]
    assert floats(run.record.multiplier) == pytest.approx(multipliers, rel=1e-12)
    points = [
        (0.82674988, 0.17325012, 0),
        (0.375, 0.17325012, 0),
        (0.73338785, 0.25145106, 0.03032218),
    ]
    assert np.array(list(run.points())) == pytest.approx(np.array(points), abs=5e-9)
    assert run.upward == pytest.approx(1.7183620297, abs=1e-10)


def test_the_precise_engine_has_fifty_digits():
    # With u = exp(y/2), the worked example's first step solves u² + u = 18.
    y = chase(generate("worked-example"), engine="precise").record.multiplier[0]
    assert abs(y - 2 * mp.log((mp.sqrt(73) - 1) / 2)) < 1e-50


@st.composite
def steps(draw, wide):
    """Whether it covers, and (x, coef, w, eps) for a violated row."""
    d = draw(st.integers(1, 6))
    vector = st.lists(strategies.coefficients(wide=wide), min_size=d, max_size=d).map(np.array)
    coef, x, eps = draw(vector), draw(vector), draw(strategies.epsilons(wide=wide))
    x[1:] *= draw(st.lists(st.sampled_from([1, 1, 0]), min_size=d - 1, max_size=d - 1))
    activity = draw(st.sampled_from([0, 0.5, 0.95, 2.2, 10, *[1 - 1e-9, 1e9] * wide]))
    w = np.array(draw(strategies.weights(d, wide=wide)))
    return activity < 1, (x * activity / (coef @ x), coef, w, eps)


@given(steps(wide=True))
def test_the_three_engines_agree(step):
    covers, (x, coef, w, eps) = step
    answers = [
        (PAPER.cover if covers else PAPER.pack)(make_engine(e), x, coef, w, eps) for e in ENGINES
    ]
    for answer in answers[:2]:
        assert coef @ np.abs(answer.x - floats(answers[2].x)) < 1e-13
        if abs(coef @ x - 1) > 1e-3:  # nearer the level, rounding in c·x limits y's digits
            assert answer.multiplier == pytest.approx(float(answers[2].multiplier), rel=1e-7)


def by_bisection(covers, x, coef, w, eps):
    shift, level, sign = (eps / (4 * len(x) * coef), 1, 1) if covers else (0, 1 + eps, -1)

    def point(t):
        return (x + shift) * np.exp(np.minimum(sign * coef * t / w, 100)) - shift

    t = brentq(lambda t: coef @ point(t) - level, 0, 1000, xtol=1e-14, maxiter=1000)
    return point(t), t


def assert_unpolished_matches(covers, x, coef, w, eps):
    engine = projection.ConicEngine()
    if covers:
        answer = engine.unpolished(Kind.COVER, x, coef, w, PAPER.shift(coef, eps), 1)
    else:
        answer = engine.unpolished(Kind.PACK, x, coef, w, 0 * x, 1 + eps)
    assert answer is not None, "a fallback"
    point, multiplier = by_bisection(covers, x, coef, w, eps)
    assert answer.x == pytest.approx(point, abs=1e-3)
    assert answer.multiplier == pytest.approx(multiplier, rel=1e-3)


WORKED = [
    (True, [0, 0], [1, 1], [1, 2]),
    (False, [0.82674988], [4], [1]),
    (True, [0.375, 0.17325012, 0], [1, 1, 0.5], [1, 2, 1]),
]


@pytest.mark.parametrize("step", WORKED)
def test_the_unpolished_program_is_right_on_the_worked_example(step):
    assert_unpolished_matches(step[0], *map(floats, step[1:]), 0.5)


@given(steps(wide=False))
def test_the_unpolished_program_is_right_near_one(step):
    assert_unpolished_matches(step[0], *step[1])


def test_a_wrong_shift_in_the_program_is_not_polished_away(monkeypatch):
    printed = projections.covering_program

    def over_3d(x, previous, c, w, shift, level):
        return printed(x, previous, c, w, shift * 4 / 3, level)

    monkeypatch.setattr(projections, "covering_program", over_3d)
    monkeypatch.setattr(projection, "_program", projection._program.__wrapped__)  # with no cache
    with pytest.raises(AssertionError, match="a fallback"):
        assert_unpolished_matches(True, *map(floats, WORKED[0][1:]), 0.5)
    assert chase(generate("worked-example")).record.solvers["fallback"] == 2


def test_a_solver_that_lies_is_passed_over(monkeypatch):
    solve, first = projection._solve_program, projection.ConicEngine().solvers[0]

    def lying(kind, solver, *data):
        lie = Projection(np.full(2, 0.5), 1.0, solver)
        return lie if solver == first else solve(kind, solver, *data)

    monkeypatch.setattr(projection, "_solve_program", lying)
    chaser = Chaser([1, 2])
    assert chaser.step(cover([1, 1]))[0] == pytest.approx(0.82674988)
    assert chaser.run().record.solvers == {projection.ConicEngine().solvers[1]: 1}


@pytest.mark.parametrize("solver", projection.ConicEngine().solvers)
def test_one_solver_can_be_chosen_and_its_distance_is_recorded(solver):
    record = chase(generate("worked-example"), solver=solver.lower()).record
    assert record.solvers == {solver: 3}
    assert 0 < record.point_error.max() < 1e-4
    assert 0 < record.multiplier_error.max() < 1e-3


def test_a_long_row_is_solved_without_compiling():
    chaser = Chaser(np.ones(400))
    assert chaser.step(cover(np.ones(400))) == pytest.approx(1 / 400)
    assert "fallback" not in chaser.run().record.solvers


@pytest.mark.parametrize("engine", ENGINES)
def test_a_coordinate_may_underflow(engine):
    chaser = Chaser([1, 1], engine=engine)
    chaser.step(cover([1, 1]))
    chaser.step(cover([1, 0]))
    assert chaser.step(pack([3, 30000])).tolist() == [pytest.approx(0.5), 0]
    assert float(chaser.run().record.multiplier[-1]) == pytest.approx(math.log(2) / 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fast"], "unknown engine"),
        (["cvxpy", "x"], "unknown solver"),
        (["newton", "scs"], "only for"),
    ],
)
def test_a_bad_choice_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        make_engine(*arguments)
