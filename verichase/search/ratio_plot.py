# FORWARD
from verichase.search.ratio_result import picture

__all__ = ["picture"]
