"""The computed potential against real projections, one step at a time.

The checker's proof passes through flows and pairs of nodes. These tests use neither.
"""

from bisect import bisect
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import strategies as st

from tests.support import examples
from verichase import Variant, falsify, potential
from verichase.certificate.potential import Setting, best_potential


@cache
def computed(d, eps, sigma, packing):
    return best_potential(Setting(d, Fraction(eps), Fraction(sigma), packing), nodes=40)


def as_claim(found, *, h_times=1, lam_times=1, ratio_times=1):
    """That Ψ = Σ wᵢ (λ xᵢ + uᵢ F(xᵢ/uᵢ)) pays for the algorithm's movement."""
    r, h = [float(v) for v in found.nodes], [h_times * float(v) for v in found.h]
    lam = lam_times * float(found.lam)

    def to_next_node(i, q):
        """The integral of h = a + b/r, from q to the node after i."""
        b = (h[i] - h[i + 1]) / (1 / r[i] - 1 / r[i + 1])
        return (h[i] - b / r[i]) * (r[i + 1] - q) + b * np.log(r[i + 1] / q)

    tails = np.cumsum([0] + [to_next_node(i, r[i]) for i in reversed(range(len(r) - 1))])[::-1]

    def F(q):
        i = bisect(r, q) - 1
        if i < 0:
            return h[0] * (r[0] - q) + float(tails[0])
        return to_next_node(i, q) + float(tails[i + 1]) if i < len(r) - 1 else 0

    def Psi(u, x, step):
        terms = zip(step.weights, u, x, strict=True)
        return sum(w * (lam * p + (v * F(p / v) if v else 0)) for w, v, p in terms)

    return potential("psi", Psi, plan=ratio_times * float(found.ratio))


@st.composite
def steps(draw, found):
    """The plan only just meets the row, and the algorithm often only just misses it."""
    kind = draw(st.sampled_from(["cover", "cover", "zero", *["pack"] * 2 * found.packing]))
    n = draw(st.sampled_from([found.d, found.d, 1, min(2, found.d)])) + (kind != "cover")

    def vector(*choices):
        return np.array(draw(st.lists(st.sampled_from(choices), min_size=n, max_size=n)))

    def scaled(vector, total):
        return vector * total / (c @ vector) if vector.any() else vector

    c, shares = vector(1, 0.01, 7), (0, 0, 1e-3, 0.02, 0.1, 0.3, 0.6, 1, 1)
    x, u = vector(*shares) / c, vector(*shares) / c
    u[0] += not u.any()
    miss = draw(st.sampled_from([1e-4, 1e-4, 0.02, 0.5, 0.99]))
    x = scaled(x, 1 - miss if kind == "cover" else (1 + float(found.eps)) / (1 - miss))
    u = scaled(u, 1)
    return {
        "format": "verichase-step/1",
        "weights": vector(1, 1, 0.05, 30).tolist(),
        "eps": float(found.eps),
        "d": found.d,
        "x": x.tolist(),
        "u": (u * vector(0, 1, 0.9, 3)).tolist(),
        "row": {kind: list(range(n)) if kind == "zero" else c.tolist()},
        "u_after": u.tolist(),
    }


def searched(found, sigma=None, **changes):
    class Shifted(Variant):
        def shift(self, c, eps):
            return float(sigma or found.sigma) / (len(c) * c)

    claim, cases = as_claim(found, **changes), steps(found)
    return falsify(claim, variant=Shifted, strategy=cases, examples=examples(250)).claims["psi"]


PAPERS = (2, "1/2", "1/8", True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [
        PAPERS,
        (1, "1/2", "1/8", True),
        (5, "1/10", "1/40", True),
        (3, "1", "1", True),
        (3, "1/2", "1/8", False),
    ],
)
def test_the_potential_pays_for_every_step(setting):
    finding = searched(computed(*setting))
    assert finding.status == "holds" and finding.premise_met >= 200


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wrong", "move"),
    [
        ({"h_times": 0.97}, "on the cover row"),
        ({"lam_times": 0.97}, "on the pack row"),
        ({"ratio_times": 0.99}, "of the plan"),
        ({"sigma": 1 / 10}, "on the cover row"),
    ],
)
def test_a_shrunken_potential_does_not(wrong, move):
    finding = searched(computed(*PAPERS), **wrong)
    assert finding.status == "fails" and finding.verdict.where == {"move": move}
