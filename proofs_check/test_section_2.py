"""Section 2: upward movement stands for all movement."""

from proofs_check.support import evidence


def test_section_2():
    evidence("section-2")
