"""Section 3, one test for each numbered statement."""

from proofs_check.support import evidence
from verichase import strategies


def test_section_3_1():
    evidence("section-3.1")


def test_eq_3_1():
    evidence("eq-3.1")


def test_eq_3_2():
    evidence("eq-3.2")


def test_eq_3_3():
    evidence("eq-3.3")


def test_eq_3_4():
    evidence("eq-3.4")


def test_lemma_3_2():
    evidence("lemma-3.2")


def test_lemma_3_3():
    evidence("lemma-3.3")


def test_lemma_3_4():
    evidence("lemma-3.4")


def test_lemma_3_5():
    evidence("lemma-3.5")


def test_theorem_3_1():
    evidence("theorem-3.1")


def test_eq_3_11():
    evidence("eq-3.11", strategy=strategies.falling())


def test_eq_3_12():
    evidence("eq-3.12", strategy=strategies.falling())


def test_eq_3_17():
    evidence("eq-3.17", strategy=strategies.falling())


def test_lemma_3_7():
    evidence("lemma-3.7")


def test_lemma_3_8():
    evidence("lemma-3.8")


def test_lemma_3_9():
    evidence("lemma-3.9")


def test_theorem_3_6():
    evidence("theorem-3.6")
