"""The potential as a certificate: the linear program, the file and its checker."""

import ast
import gzip
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, cli
from verichase import CheckResult, InconclusiveError, InputError, check
from verichase.certificate import potential as program
from verichase.certificate import potential_checker
from verichase.certificate.potential import Setting, best_potential

SAMPLE = ROOT / "tests" / "samples" / "potential-1.json"
SAVED = json.loads(SAMPLE.read_text())

# Small enough to check on paper. (P) is tight at the nodes 1/2 and 1, where r h = 6 = λ (1 + ε).
SMALL = {"format": "verichase-potential/1", "d": 2, "eps": "1/2", "sigma": "1/8", "packing": True}
SMALL |= {"lambda": "4", "nodes": ["1/32", "1/8", "1/4", "1/2", "1", "2", "4", "8"]}
SMALL |= {"h": ["96", "48", "22", "12", "6", "2", "1", "0"], "ratio": "32"}
ONE_ENTRY = SMALL | {"d": 1, "lambda": "2", "nodes": ["1", "1.5"], "h": ["3", "0"], "ratio": "3.75"}
NEARLY = 1 - Fraction(1, 10**12)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(document):
    Path("p.json").write_text(json.dumps(document))
    return check("p.json")


def times(factor, *keys):
    def scaled(value):
        return list(map(scaled, value)) if type(value) is list else str(factor * Fraction(value))

    return {key: scaled(SAVED[key]) for key in keys}


def with_entry(key, k, value):
    return SMALL | {key: [value if i == k else old for i, old in enumerate(SMALL[key])]}


def test_the_frozen_sample_is_valid_and_says_what_it_proves():
    result, outcome = check(SAMPLE), cli("check", SAMPLE, "--json")
    assert isinstance(result, CheckResult) and result.ok and 16.26 < result.ratio < 17.5
    setting = {"ok": True, "d": 2, "eps": "1/2", "sigma": "1/8", "papers_sigma": True}
    assert outcome.code == 0 and outcome.json.items() >= setting.items()
    assert outcome.json["ratio"] == SAVED["ratio"]
    assert "which is the paper's ε/4" in cli("check", SAMPLE).out


@pytest.mark.parametrize("document", [SMALL, ONE_ENTRY])
def test_a_file_from_elsewhere_is_valid(document):
    assert checked(document).ratio == Fraction(document["ratio"])


def test_a_weaker_claim_is_valid_and_is_shown_as_weaker():
    assert checked(SMALL | {"packing": False, "eps": "1"})
    printed = cli("check", "p.json").out
    assert "NOT the paper's" in printed and "NONE are allowed" in printed


def test_the_file_may_be_saved_in_any_way():
    text = json.dumps(SMALL, indent=1).replace("\n", "\r\n")
    for data in (text.encode("utf-8-sig"), text.encode("utf-16"), gzip.compress(text.encode())):
        Path("p.json").write_bytes(data)
        assert check("p.json").ratio == 32


NOTHING = {"lambda": "0", "ratio": "0"}
FORGERIES = {
    "a smaller ratio": (SAVED | times(NEARLY, "ratio"), "area"),
    "a smaller h": (SAVED | times(NEARLY, "h", "ratio"), "covering"),
    "a smaller h and λ": (SAVED | times(NEARLY, "h", "lambda", "ratio"), "covering"),
    "smaller nodes": (SAVED | times(Fraction(1, 2), "nodes"), "1 must be a node"),
    "a smaller λ": (SAVED | times(NEARLY, "lambda"), "packing"),
    "a larger λ": (SAVED | times(1 / NEARLY, "lambda"), "covering"),
    "a larger d": (SAVED | {"d": 3}, "covering"),
    "a smaller ε": (SAVED | {"eps": "49/100"}, "packing"),
    "a smaller ε, with its σ": (SAVED | {"eps": "1/4", "sigma": "1/16"}, "packing"),
    "a smaller σ": (SAVED | {"sigma": "1/9"}, "covering"),
    "a larger σ": (SAVED | {"sigma": "1/7"}, "covering"),
    "d = 1 passed off as 2": (ONE_ENTRY | {"d": 2}, "covering"),
    "d = 1 with a low h": (ONE_ENTRY | {"h": ["2.99", "0"]}, "covering"),
    "no node above 1": (SMALL | NOTHING | {"nodes": ["1"], "h": ["0"]}, "not the last"),
    "no node up to 1": (SMALL | NOTHING | {"nodes": ["2", "3"], "h": ["0", "0"]}, "1 must be"),
    "no node at 1": (with_entry("nodes", 4, "0.99"), "1 must be a node"),
    "no node below 1": (SMALL | {"nodes": ["1", "99"], "h": ["6", "0"], "ratio": "300"}, "r = 0"),
    "unsorted nodes": (with_entry("nodes", 5, "5"), "must rise"),
    "a node twice": (with_entry("nodes", 5, "1"), "must rise"),
    "a node at 0": (with_entry("nodes", 0, "0"), "must rise"),
    "a negative node": (with_entry("nodes", 0, "-9"), "must rise"),
    "h that rises": (with_entry("h", 6, "3"), "never rise"),
    "h that stays above 0": (with_entry("h", 7, "1/2"), "end in 0"),
    "h that goes below 0": (with_entry("h", 7, "-1"), "end in 0"),
    "a negative λ": (
        SMALL | {"packing": False, "lambda": "-1", "h": ["0"] * 8, "ratio": "0"},
        "negative",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refused(name):
    document, reason = FORGERIES[name]
    result = checked(document)
    assert result.exit_code == 1 and reason in result.reason and result.to_json()["ratio"] is None


def test_a_bound_for_covering_rows_is_not_one_for_packing_rows():
    found = best_potential(Setting(2, Fraction(1, 2), Fraction(1, 8), packing=False), nodes=10)
    Path("covering.json").write_text(program.potential_text(found))
    assert check("covering.json").ratio < 5
    document = json.loads(Path("covering.json").read_text())
    assert "packing" in checked(document | {"packing": True}).reason


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "verichase-potential/2"}, "expected 'verichase-potential/1'"),
        ({"comment": "x"}, "unknown key 'comment'"),
        *[({"d": d}, "d: expected a whole") for d in (0, -2, True, "2", 2.5, 10**30, None)],
        *[({"packing": value}, "true or false") for value in (0, "false", None)],
        *[({"eps": eps}, "eps: expected") for eps in ("0", "2", 0.5)],
        *[({"sigma": sigma}, "sigma: expected a positive") for sigma in ("0", "-1")],
        *[({"ratio": text}, "ratio: .* not a rational") for text in ("1/0", "nan", "1e9999", "３")],
        ({"ratio": "9" * 4001}, "limits on its digits"),
        ({"lambda": float("inf")}, "lambda: expected a rational"),
        *[({"nodes": nodes}, "nodes: expected a list") for nodes in ([], "12", ["1"] * 2001)],
        ({"h": ["1", "0"]}, "h: expected 8 entries"),
        ({"h": [["1"]] * 8}, r"h\[0\]: expected a rational"),
        ({"nodes": ["1"] * 2000, "h": ["1e100"] * 2000}, "at most 100 digits"),
    ],
)
def test_a_malformed_file_gets_one_error(change, message):
    with pytest.raises(InputError, match=f"^p.json: .*{message}"):
        checked(SMALL | change)


@pytest.mark.parametrize("key", list(SMALL)[1:])
def test_each_key_is_needed(key):
    with pytest.raises(InputError, match=f"'{key}' is missing"):
        checked({name: value for name, value in SMALL.items() if name != key})


def test_the_checker_runs_alone():
    shutil.copy(potential_checker.__file__, "alone.py")
    nodes = list(ast.walk(ast.parse(Path("alone.py").read_text(encoding="utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert modules <= sys.stdlib_module_names

    good = json.dumps(SMALL)
    twice = good.replace('"d": 2', '"d": 9, "d": 2')
    for text, code in ((good, 0), (good.replace('"32"', '"29"'), 1), (good[:-9], 2), (twice, 2)):
        Path("p.json").write_text(text)
        done = subprocess.run([sys.executable, "-IS", "alone.py", "p.json"], capture_output=True)
        assert done.returncode == code and (done.stdout + done.stderr).count(b"\n") == 1


# The linear program

HALF = Setting(2, Fraction(1, 2), Fraction(1, 8))


@pytest.mark.parametrize("eps", ["1", "0.1", "0.001"])
def test_the_bound_for_one_entry(eps):
    """h(1) ≥ 1 + λ and h(1) ≤ λ (1 + ε) give λ = 1/ε."""
    found = best_potential(Setting(1, Fraction(eps), Fraction(eps) / 4))
    assert 0 < found.ratio / (1 + 1 / Fraction(eps)) - 1 < 1e-8


@pytest.mark.parametrize(
    "answer", [lambda r: 1.0 * (r <= 1), lambda r: np.where(r < r[-1], 1 + r, 0)]
)
def test_a_wrong_answer_of_the_solver_gives_no_bound(monkeypatch, answer):
    monkeypatch.setattr(program, "solve", lambda setting, r: answer(r))
    with pytest.raises(InconclusiveError):
        best_potential(HALF, nodes=10)


def test_a_solver_that_finds_nothing_does_not_show_that_there_is_nothing(monkeypatch):
    monkeypatch.setattr(program.conic, "solve", lambda *_: False)
    with pytest.raises(InconclusiveError, match="a potential exists"):
        best_potential(HALF)


def test_the_checker_has_the_last_word(monkeypatch):
    monkeypatch.setattr(program, "_ROUNDING", -1e-9)
    with pytest.raises(InconclusiveError):
        best_potential(HALF, nodes=10)


@pytest.mark.slow
@pytest.mark.parametrize(("d", "eps"), [(2, "0.1"), (64, "1")])
def test_the_bound_is_near_its_limit(d, eps):
    """The error halves as the nodes double, so it is what the last doubling gained."""
    setting = Setting(d, Fraction(eps), Fraction(eps) / 4)
    coarse, usual = (best_potential(setting, program.NODES // k).ratio for k in (2, 1))
    assert 0 < coarse / usual - 1 < 0.012
