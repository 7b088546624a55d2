"""Small instances with known answers."""

from verichase.instance import Instance
from verichase.rows import cover, pack


def worked_example() -> Instance:
    """Three steps on three coordinates. The offline optimum is 7/4."""
    steps = [cover([1, 1, 0]), pack({0: 4}), cover([2, 2, 1], rhs=2)]
    return Instance(steps, weights=[1, 2, 1], eps=0.5)
