"""The applications of Section 4: integral solutions with competitive recourse.

Each class keeps a solution under updates. Each function runs its class on a file or a list of
updates and checks every claim. The names below are the public API.
"""

from verichase.applications.bipartite.online import Matching
from verichase.applications.commands import load_balancing, matching, set_cover, spanning_tree
from verichase.applications.cover.online import SetCover
from verichase.applications.forest.online import SpanningTree
from verichase.applications.result import ApplicationResult
from verichase.applications.scheduling.online import LoadBalancing
from verichase.applications.variant import ApplicationVariant

__all__ = [
    "ApplicationResult",
    "ApplicationVariant",
    "LoadBalancing",
    "Matching",
    "SetCover",
    "SpanningTree",
    "load_balancing",
    "matching",
    "set_cover",
    "spanning_tree",
]
