# FORWARD
from verichase.search.ratio import ratio

__all__ = ["ratio"]
