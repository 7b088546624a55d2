# FORWARD
from verichase.search.ratio_result import Ratios

__all__ = ["Ratios"]
