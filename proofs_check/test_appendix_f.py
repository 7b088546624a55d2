"""Appendix F: boxes, with the repaired separation rule."""

from proofs_check.support import evidence
from verichase import strategies


def test_appendix_F():
    evidence("appendix-F", strategy=strategies.boxes())
