"""Section 3.1: programs (I) and (II), in cvxpy.

Each finds the point x on a row that is nearest to the previous point xᵗ⁻¹, in the weighted KL
divergence of Section 2. cvxpy's `kl_div(a, b)` is a ln(a/b) − a + b, which differs from the
printed objective by a constant. The dual value of the one constraint is the paper's yᵗ or zᵗ.

The vectors range over the row's non-zeros. They may be numbers, or cvxpy parameters.
"""

from typing import TypeAlias

import cvxpy as cp

from verichase.core.arithmetic import Reals

Data: TypeAlias = Reals | float | cp.Parameter


def covering_program(
    x: cp.Variable, previous: Data, c: Data, w: Data, shift: Data, level: Data
) -> cp.Problem:
    """(I): minimise KL(x̂ ‖ x̂ᵗ⁻¹) subject to c·x ≥ level, where x̂ = x + shift.

    In the paper the level is 1, and the shift is ε / (4 dᵗ cᵢ).
    """
    divergence = w @ cp.kl_div(x + shift, previous + shift)
    return cp.Problem(cp.Minimize(divergence), [c @ x >= level])


def packing_program(x: cp.Variable, previous: Data, p: Data, w: Data, level: Data) -> cp.Problem:
    """(II): minimise KL(x ‖ xᵗ⁻¹) subject to p·x ≤ level. In the paper the level is 1 + ε."""
    divergence = w @ cp.kl_div(x, previous)
    return cp.Problem(cp.Minimize(divergence), [p @ x <= level])
