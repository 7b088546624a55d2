"""`check --input` ties a certificate to the user's file."""

import json
from pathlib import Path

import pytest

from tests.support import ROOT, cli

ROWS = {
    "format": "verichase-instance/1",
    "n": 2,
    "eps": 0.25,
    "weights": [1, 2],
    "steps": [{"cover": [1, 1]}, {"pack": [4, 0]}, {"cover": [0.1, 1], "lasts": None}],
}
EVENTS = "insert,a,b,3\ninsert,b,c,2\ninsert,a,c,1\nchange,a,c,9\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)
    Path("rows.json").write_text(json.dumps(ROWS))
    Path("events.csv").write_text(EVENTS)


def certify(*command):
    assert cli(*command, "--time-limit", 0, "--engine", "newton", "--certificate", "c").code == 0


def checked(file, *options):
    outcome = cli("check", "c", "--input", file, "--json", *options)
    return outcome.code, outcome.json["reason"] or ""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"eps": 0.5}, "another eps"),
        ({"weights": [1, 2.0000000001]}, "weights"),
        ({"box": [9, None]}, "box"),
        ({"steps": ROWS["steps"][:2]}, "3 steps"),
        ({"steps": [*ROWS["steps"][:2], {"cover": [0.1, 1]}]}, "step 2"),
        ({"steps": [{"cover": [1, 1], "rhs": 2}, *ROWS["steps"][1:]]}, "step 0"),
    ],
)
def test_another_instance_is_refused(change, cause):
    certify("verify", "rows.json")
    Path("other.json").write_text(json.dumps(ROWS | change))
    code, reason = checked("other.json")
    assert checked("rows.json") == (0, "") and code == 1 and cause in reason


def test_the_options_that_changed_the_instance_must_be_repeated():
    certify("verify", "rows.json", "--eps", 1, "--unit-weights")
    assert checked("rows.json")[0] == checked("rows.json", "--eps", 1)[0] == 1
    assert checked("rows.json", "--eps", 1, "--unit-weights") == (0, "")
    assert cli("check", "c", "--eps", 1).code == 2


@pytest.mark.parametrize(
    "command", [["spanning-tree"], ["matching", "--weighted", "--window", 2, "--beta", 0.5]]
)
def test_an_application_is_chased_again(command):
    certify(command[0], "events.csv", *command[1:])
    Path("other.csv").write_text(EVENTS.replace("b,c,2", "b,c,2.5").replace("a,c,9", "a,c,1.5"))
    assert checked("events.csv") == (0, "")
    assert checked("other.csv")[0] == checked("events.csv", "--eps", 0.4)[0] == 1


def test_its_label_is_not_believed():
    certify("spanning-tree", "events.csv", "--eps", 1)
    document = json.loads(Path("c").read_text())
    Path("mine.py").write_text("open('ran', 'w')")
    document["application"] |= {"eps": 0.5, "engine": "mine.py:E", "variant": "mine.py:V"}
    Path("c").write_text(json.dumps(document))
    assert checked("events.csv")[0] == 1 and not Path("ran").exists()
    document["application"]["name"] = "mine.py:A"
    Path("c").write_text(json.dumps(document))
    refused = cli("check", "c", "--input", "events.csv")
    assert refused.code == 2 and "--application" in refused.err and not Path("ran").exists()


def test_it_says_what_an_applications_certificate_covers():
    certify("spanning-tree", "events.csv")
    alone, tied = (
        " ".join(cli("check", "c", *more).out.split()) for more in ([], ["--input", "events.csv"])
    )
    assert "does not cover the integral solutions" in alone and "add --input" in alone
    assert "does not cover the integral solutions" in tied and "add --input" not in tied


def test_a_users_application_must_be_named():
    mine = f"{ROOT / 'docs/examples/centres.py'}:CENTRES"
    Path("3.tsp").write_text(
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    )
    certify(mine, "3.tsp", "--radius", 5)
    assert cli("check", "c", "--input", "3.tsp").code == 2
    assert checked("3.tsp", "--application", mine) == (0, "")
