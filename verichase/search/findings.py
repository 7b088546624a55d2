# FORWARD
from verichase.search.result import Finding

__all__ = ["Finding"]
