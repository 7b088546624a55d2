"""The applications of Section 4: integral solutions with competitive recourse.

Each class keeps a solution under updates. Each function runs its class on a file or a list of
updates and checks every claim. An `Application` describes one of these, or your own, for `Online`
and `run`. The names below are the public API.

base/ has what the applications share, and each of the four has a folder. In a folder, read body.py
and rounding.py beside the paper. docs/applications.md says what the other files hold.
"""

from types import MappingProxyType

from verichase.applications.base.application import Application, Option
from verichase.applications.base.follower import Follower
from verichase.applications.base.online import Edits, Online
from verichase.applications.base.parts import Body, Choice, Rounding, Solved, Solver
from verichase.applications.base.problem import Change, Problem
from verichase.applications.base.result import ApplicationResult
from verichase.applications.base.running import run
from verichase.applications.dynamic_load_balancing import (
    LOAD_BALANCING,
    LoadBalancing,
    load_balancing,
)
from verichase.applications.dynamic_load_balancing.rounding import ScheduleChoices
from verichase.applications.dynamic_matching import MATCHING, Matching, matching
from verichase.applications.dynamic_matching.rounding import MatchingChoices
from verichase.applications.dynamic_set_cover import SET_COVER, SetCover, set_cover
from verichase.applications.dynamic_set_cover.rounding import CoverChoices
from verichase.applications.dynamic_spanning_tree import SPANNING_TREE, SpanningTree, spanning_tree
from verichase.applications.dynamic_spanning_tree.rounding import ForestChoices
from verichase.formats.updates import Script

__all__ = [
    "BUILT_IN",
    "Application",
    "ApplicationResult",
    "ApplicationVariant",
    "Body",
    "Change",
    "Choice",
    "Edits",
    "Follower",
    "LoadBalancing",
    "Matching",
    "Online",
    "Option",
    "Problem",
    "Rounding",
    "Script",
    "SetCover",
    "Solved",
    "Solver",
    "SpanningTree",
    "load_balancing",
    "matching",
    "run",
    "set_cover",
    "spanning_tree",
]

BUILT_IN = MappingProxyType(
    {each.name: each for each in (SET_COVER, MATCHING, LOAD_BALANCING, SPANNING_TREE)}
)

BY_NAME = MappingProxyType(
    {one.name: one for each in BUILT_IN.values() for one in (each, *each.modes.values())}
)
"""The same with their modes, such as "weighted-matching". It is not part of the public API."""


class ApplicationVariant(CoverChoices, MatchingChoices, ScheduleChoices, ForestChoices):
    """Every choice of Section 4, with the errata's repairs. Override a method to try another.

    The claims never read these methods: they state the constants themselves.

    >>> class NeverSells(ApplicationVariant):
    ...     def selling_level(self, f):
    ...         return -1
    """
