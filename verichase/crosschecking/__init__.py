"""Judging another implementation of the algorithm, the candidate. See docs/crosschecking.md.

session.py is the place to start. It takes instances from suite.py, sends them to the process that
candidate.py starts, has checks.py judge the answers, and gives a failure to shrinking.py.
applications/ does the same for a dynamic set cover, matching, load balancing or spanning tree.
"""

from verichase.crosschecking.result import Crosscheck, Failure
from verichase.crosschecking.session import assert_agrees, crosscheck
from verichase.crosschecking.vectors import export_vectors

__all__ = ["Crosscheck", "Failure", "assert_agrees", "crosscheck", "export_vectors"]
