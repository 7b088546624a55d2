"""Theorem 1.1, on halfspaces, bodies and boxes."""

from proofs_check.support import evidence


def test_theorem_1_1():
    evidence("theorem-1.1")


def test_the_sharper_bound():
    evidence("theorem-1.1.sharper")


def test_its_potential():
    evidence("potential")
    evidence("potential.step", quick=300)


def test_theorem_1_1_feasible():
    evidence("theorem-1.1.feasible")


def test_theorem_1_1_duality():
    evidence("theorem-1.1.duality")


def test_exact_packing():
    evidence("theorem-1.1.exact-packing")


def test_restricting_updates():
    evidence("section-1.2")
