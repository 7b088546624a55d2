"""The proof in `formal/` compiles, rests on no axiom of ours, and depends on its constants.

Each test works on a copy of its own, so nothing compiled is left in the checkout.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import cli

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
    assert "theorem_1_1" in THEOREMS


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "value", "needed_by"),
    [
        ("Definition k_star := {} * (4 + ε)", 5, "Constants.v"),
        ("Definition A_star := ln (1 + {} * d / ε ^ 2)", 40, "Potential.v"),
    ],
    ids=["factor", "logarithm"],
)
def test_a_smaller_constant_in_the_bound_does_not_compile(folder, line, value, needed_by):
    original = read("Statements.v")
    assert original.count(line.format(value)) == 1

    def failure_with(constant):
        changed = original.replace(line.format(value), line.format(constant))
        (folder / "Statements.v").write_text(changed, encoding="utf-8")
        return first_failure(folder, SOURCES[: SOURCES.index(needed_by) + 1])

    # The control: the same edit compiles if it keeps the value.
    assert failure_with(f"({value - 1} + 1)") is None
    failure = failure_with(value - 1)
    assert failure is not None
    assert failure[0] == needed_by, failure
