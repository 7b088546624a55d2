"""Appendix A: bodies reduce to halfspaces."""

from proofs_check.support import evidence
from verichase import strategies


def test_appendix_A():
    evidence("appendix-A", strategy=strategies.bodies())


def test_appendix_A_termination():
    evidence("appendix-A.termination", strategy=strategies.bodies())
