"""The proof in `formal/` compiles, rests on no axiom of ours, and depends on its constants.

Each test works on a copy of its own, so nothing compiled is left in the checkout.
"""

import os
import random
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support import cli
from verichase.certificate import potential_checker as checker

FORMAL = Path(__file__).parent / "formal"
SOURCES = re.findall(r"(?m)^\w+\.v$", (FORMAL / "_CoqProject").read_text(encoding="utf-8"))

# What the standard library itself assumes, to build the real numbers and their logarithm.
STANDARD_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}


def read(name):
    return (FORMAL / name).read_text(encoding="utf-8")


THEOREMS = re.findall(r"(?m)^Theorem (\w+)", read("Theorems.v"))


@pytest.fixture
def folder(tmp_path):
    if not shutil.which("coqc"):
        if "CI" in os.environ:
            pytest.fail("coqc is not installed, and the proof must not be skipped when CI is set")
        pytest.skip("coqc is not installed, so the Coq proof is not checked")
    for name in SOURCES:
        shutil.copy(FORMAL / name, tmp_path)
    return tmp_path


def coqc(folder, name):
    command = ["coqc", "-q", "-Q", ".", "Verichase", name]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=600)


def first_failure(folder, names):
    """Compile the files in order. Give the first that fails with Coq's message, or None."""
    for name in names:
        done = coqc(folder, name)
        if done.returncode:
            return name, done.stderr
    return None


def assumptions(folder, terms, preamble=""):
    """All that `Print Assumptions` lists for the terms. It is slow, so it sees them together."""
    together = "".join(f"let _ := {term} in " for term in terms)
    text = (
        f"From Verichase Require Import Theorems.\n{preamble}\n"
        f"Definition everything := {together}tt.\nPrint Assumptions everything.\n"
    )
    (folder / "Audit.v").write_text(text, encoding="utf-8")
    done = coqc(folder, "Audit.v")
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"(?m)^\S+", done.stdout)) - {"Axioms:"}


def test_the_project_lists_every_file():
    assert sorted(SOURCES) == sorted(path.name for path in FORMAL.glob("*.v"))


def test_each_statement_has_the_theorem_of_its_name_and_there_is_no_other():
    stated = [
        (name, module, name)
        for module, text in re.findall(r"(?ms)^Module (\w+)\.$(.*?)^End ", read("Statements.v"))
        for name in re.findall(r"Definition (\w+)", text)
    ]
    proved = re.findall(r"(?m)^Theorem (\w+) : (\w+)\.(\w+)\.$", read("Theorems.v"))
    assert proved == stated
    assert [name for name, _, _ in proved] == THEOREMS
    assert {"theorem_1_1", "criterion", "pairs_suffice", "certified_ratio"} <= set(THEOREMS)


def test_the_claims_that_are_listed_as_proved_are_exactly_those_with_a_theorem():
    listed = [each["id"] for each in cli("claims", "--json").json["claims"] if each["proved"]]
    proved = re.findall(r"(?m)^Theorem (\w+) : Claim\.", read("Theorems.v"))
    assert sorted(re.sub("[-.]", "_", id) for id in listed) == sorted(proved)
    assert cli("claims").out.count("proved in Coq") == len(proved)


@pytest.mark.slow
def test_the_proof_compiles_and_assumes_only_the_standard_axioms(folder):
    assert first_failure(folder, SOURCES) is None
    assert assumptions(folder, THEOREMS) <= STANDARD_AXIOMS

    # The control: a gap is seen, wherever in the list it stands.
    gap = "Lemma gap : False. Admitted."
    assert assumptions(folder, ["I", "gap", "I"], gap) == {"gap"}

    # The example's proof fails with a smaller ratio. Its trapezoids have the area 31.875.
    smaller, count = re.subn(r"(its_ratio :=|competitive) 32", r"\1 31", read("Certificate.v"))
    assert count == 2
    (folder / "Certificate.v").write_text(smaller, encoding="utf-8")
    assert first_failure(folder, ["Certificate.v"]) is not None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "value", "wrong", "needed_by"),
    [
        ("Definition k_star := {} * (4 + ε)", 5, 4, "Constants.v"),
        ("Definition A_star := ln (1 + {} * d / ε ^ 2)", 40, 39, "Potential.v"),
        ("0 <= r -> r * h r <= λ * ({} + ε)", 1, 1.01, "Criterion.v"),
    ],
    ids=["factor", "logarithm", "packing condition"],
)
def test_a_constant_that_claims_more_does_not_compile(folder, line, value, wrong, needed_by):
    original = read("Statements.v")
    assert original.count(line.format(value)) == 1

    def failure_with(constant):
        changed = original.replace(line.format(value), line.format(constant))
        (folder / "Statements.v").write_text(changed, encoding="utf-8")
        return first_failure(folder, SOURCES[: SOURCES.index(needed_by) + 1])

    # The control: the same edit compiles if it keeps the value.
    assert failure_with(f"({value - 1} + 1)") is None
    failure = failure_with(wrong)
    assert failure is not None
    assert failure[0] == needed_by, failure


# The certificate of `certified_example`, in the order of the fields of Coq's `certificate`.
EXAMPLE = {
    "d": 2,
    "eps": "1/2",
    "sigma": "1/8",
    "packing": True,
    "lam": 4,
    "nodes": ["1/32", "1/8", "1/4", "1/2", 1, 2, 4, 8],
    "h": [96, 48, 22, 12, 6, 2, 1, 0],
    "ratio": 32,
}
COVERING = {**EXAMPLE, "packing": False, "lam": 0, "h": [18, 14, 7, 3, 2, 0, 0, 0], "ratio": 7}
ONE_ENTRY = {**EXAMPLE, "d": 1, "lam": 2, "nodes": [1, "11/10"], "h": [3, 0], "ratio": "63/20"}
FORGED = {
    "a smaller ratio": {**EXAMPLE, "ratio": "31.87"},
    "a larger d": {**EXAMPLE, "d": 3},
    "a smaller eps": {**EXAMPLE, "eps": "0.49"},
    "a larger lambda": {**EXAMPLE, "lam": 5},
    "a smaller h at 0": {**COVERING, "h": [17, 14, 7, 3, 2, 0, 0, 0]},
    "a smaller h at 1": {**COVERING, "h": [18, 14, 7, 3, 1, 0, 0, 0]},
    "packing rows with no lambda": {**COVERING, "packing": True},
    "a negative lambda": {**COVERING, "lam": -1, "h": [0] * 8, "ratio": 0},
    "no node above 1, and so no pair": {**EXAMPLE, "nodes": [1], "h": [0], "ratio": 0},
    "no node at 1": {**ONE_ENTRY, "nodes": [2, 3], "h": [0, 0]},
    "nodes out of order": {**ONE_ENTRY, "nodes": [1, "1/2"]},
    "an h that rises": {**ONE_ENTRY, "nodes": ["1/2", 1, "11/10"], "h": [0, 3, 0]},
    "an h that does not end in 0": {**ONE_ENTRY, "packing": False, "h": [3, 3]},
    "a smaller h for one entry": {**ONE_ENTRY, "h": ["2.99", 0]},
}


def in_coq(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{'; '.join(map(in_coq, value))}]"
    return "({} # {})".format(*Fraction(value).as_integer_ratio())


def accepted(folder, certificates):
    """Whether Coq's `accepted` holds for each certificate."""
    text = "Require Import Verichase.Statements QArith. Import ListNotations.\n" + "".join(
        f"Compute accepted (Build_certificate {' '.join(map(in_coq, each.values()))}).\n"
        for each in certificates
    )
    (folder / "Verdicts.v").write_text(text, encoding="utf-8")
    assert first_failure(folder, ["Statements.v"]) is None
    done = coqc(folder, "Verdicts.v")
    assert done.returncode == 0, done.stderr
    return [word == "true" for word in re.findall(r"= (true|false)\b", done.stdout)]


@pytest.mark.slow
def test_each_kind_of_certificate_is_accepted_and_no_forged_one_is(folder):
    genuine = {"packing": EXAMPLE, "covering": COVERING, "one entry": ONE_ENTRY}
    cases = genuine | FORGED
    verdicts = zip(cases, accepted(folder, cases.values()), strict=True)
    assert [name for name, verdict in verdicts if verdict] == list(genuine)


def exact(value):
    if isinstance(value, list):
        return [Fraction(each) for each in value]
    return value if isinstance(value, bool) else Fraction(value)


def confirmed(certificate):
    try:
        checker.confirm(checker.Potential(**{key: exact(v) for key, v in certificate.items()}))
    except checker.Invalid:
        return False
    return True


def perturbed(certificate, rng):
    """The certificate with one number changed by up to 20%, and a ratio that leaves room."""
    key = rng.choice(["eps", "sigma", "lam", "nodes", "h", "h", "h"])
    value, factor = exact(certificate[key]), Fraction(rng.randint(80, 120), 100)
    if isinstance(value, list):
        value[rng.randrange(len(value))] *= factor
    else:
        value *= factor
    return {**certificate, key: value, "ratio": 100}


@pytest.mark.slow
def test_the_checker_confirms_the_certificates_that_coq_accepts_and_no_others(folder):
    rng = random.Random(0)
    genuine = [EXAMPLE, COVERING, ONE_ENTRY]
    cases = [*genuine, *FORGED.values(), *(perturbed(each, rng) for each in genuine * 100)]
    verdicts = accepted(folder, cases)
    assert [confirmed(each) for each in cases] == verdicts
    assert min(verdicts.count(True), verdicts.count(False)) >= 50
