"""Section 4 and Appendices B to D: the claims about a History, one module for each problem."""

from verichase.claims.claim import Claim
from verichase.claims.section4 import as_printed, load_balancing, matching, set_cover, spanning_tree

# The registry looks for claims among this module's values. Their names recur, so use their ids.
globals().update(
    (value.id, value)
    for module in (set_cover, matching, load_balancing, spanning_tree, as_printed)
    for value in vars(module).values()
    if isinstance(value, Claim)
)
