"""The public name of (P) and (D) in cvxpy. They are stated in `verichase.paper.offline`."""

from verichase.paper.offline import dual, primal

__all__ = ["dual", "primal"]
