"""The nearest point in the Euclidean norm: the rule that the KL projection is compared with."""

import numpy as np

from verichase.core.arithmetic import Real, Reals
from verichase.paper.choices import Variant
from verichase.projection import Engine, Projection


class Euclidean(Variant):
    """Ignores the weights, and stays within x ≥ 0."""

    def cover(self, engine: Engine, x: Reals, c: Reals, w: Reals, eps: Real) -> Projection:
        y = (1 - c.dot(x)) / c.dot(c)
        return Projection(x + c * y, y)

    def pack(self, engine: Engine, x: Reals, p: Reals, w: Reals, eps: Real) -> Projection:
        moving = x > 0
        while True:  # a coordinate that would turn negative stops at 0, and the others go further
            z = (p[moving].dot(x[moving]) - (1 + eps)) / p[moving].dot(p[moving])
            point = np.where(moving, x - p * z, 0 * x)
            if (point >= 0).all():
                return Projection(point, z)
            moving = point > 0
