"""`ratio`'s upper bound, and the rule that decides which variants get one."""

import csv
import functools
import math
import random
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from tests.crosschecking import candidates
from tests.support import cli
from verichase import InputError, Kind, Variant, check, ratio, verify
from verichase.certificate.potential import best_potential
from verichase.search.shift_formula import OutsideFamily, sigma_of

RATIO = import_module("verichase.search.ratio")


@pytest.fixture(autouse=True)
def coarse_grid(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(RATIO, "best_potential", functools.partial(best_potential, nodes=20))


def test_no_steps_give_the_upper_bound_alone():
    files = "--plot", "p.svg", "--csv", "r.csv", "-o", "out"
    outcome = cli("ratio", "--d", "1,2", "--eps", 0.5, "--steps", 0, "--json", *files)
    one, two = outcome.json["rows"]
    assert outcome.code == 0 and (two["lower"], two["instance"], two["steps"]) == (None, None, 0)
    assert one["upper"] == pytest.approx(1 + 1 / 0.5) and 16.26 < two["upper"] < 17.5
    assert {file.name for file in Path("out").iterdir()} == {
        "potential-1-0.5.json",
        "potential-2-0.5.json",
    }
    lines = csv.DictReader(Path("r.csv").read_text().splitlines())
    for row, line in zip((one, two), lines, strict=True):
        assert 0 <= Fraction(row["upper"]) - check(row["potential"]).ratio < 1e-14
        assert (float(line["upper"]), line["lower"]) == (row["upper"], "")


def test_covering_rows_alone_have_their_own_two_ends():
    (row,) = ratio(2, 0.5, only="covering", steps=300, output="out").rows
    assert row.status == "holds" and 2 < row.lower < 4.34 < row.upper < 4.6
    assert {each.kind for (each,) in row.instance} == {Kind.COVER}
    assert check(row.potential).to_json()["packing"] is False


def test_the_other_classes_get_the_general_bound():
    general, other = (ratio(2, 1, only=only, steps=0) for only in (None, "zero-one,no-zero-rows"))
    assert other.rows[0].upper == general.rows[0].upper > 8.75


@pytest.mark.parametrize(
    "options", [{"only": "packing"}, {"steps": 5}, {"steps": -1}, {"variant": dict}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        ratio(2, 1, **options)


def test_a_lower_above_the_upper_fails(monkeypatch):
    """The bound for d = 1 is 2, and is passed off as that for d = 2."""
    for_one = ratio(1, 1, steps=0).rows[0].proof
    monkeypatch.setattr(RATIO, "best_potential", lambda setting: for_one)
    result = ratio(2, 1, steps=300)
    assert result.exit_code == 1 and result.rows[0].note == "above the upper bound"


def test_an_eps_too_small_for_floats_is_inconclusive():
    outcome = cli("ratio", "--d", 2, "--eps", 1e-12, "--steps", 0, "--json")
    (row,) = outcome.json["rows"]
    assert outcome.code == 3 and row["upper"] is None and "a potential exists" in row["note"]


def test_the_users_algorithm_has_no_upper_bound():
    (row,) = ratio(2, 1, algorithm=candidates.Newton, steps=0, output="out").rows
    assert (row.upper, row.potential) == (None, None) and "your own algorithm" in row.note


def test_the_plot_fills_the_band():
    from matplotlib.figure import Figure

    result = ratio([2, 3], 1, steps=30)
    (band,) = result.plot(Figure().subplots()).collections
    ends = {(row.d, end) for row in result.rows for end in (row.lower, row.upper)}
    assert set(map(tuple, band.get_paths()[0].vertices)) == ends


# Variants


def shifted(function, **attributes):
    return type("Mine", (Variant,), {"shift": function, **attributes})


WIDER = """
from verichase import Variant
SHARE = 2
class Wider(Variant):
    def shift(self, c, eps):
        return SHARE * super().shift(c, eps)
"""


def test_a_variant_is_bounded_and_measured_with_its_own_shift():
    Path("wider.py").write_text(WIDER)
    (row,) = ratio(2, 0.5, variant="wider.py:Wider", steps=60, output="out").rows
    assert row.status == "holds" and check(row.potential).to_json()["sigma"] == "1/4"
    again = shifted(lambda self, c, eps: eps / (2 * len(c) * c))
    measured = verify(row.instance, variant=again, engine="newton").certified_ratio
    assert measured == pytest.approx(row.lower, rel=1e-6)


@pytest.mark.slow
def test_workers_read_the_variant_too():
    Path("wider.py").write_text(WIDER)
    options = "--d", "1", "--eps", "1,0.5", "--steps", 0, "--jobs", 2, "--json"
    rows = cli("ratio", "--variant", "wider.py:Wider", *options).json["rows"]
    assert [row["sigma"] for row in rows] == [0.5, 0.25]


def test_too_wide_a_shift_has_no_potential():
    """At d = 2 and ε = ½, (1 + ε)(1 + σ/d) = 1 + σ for σ = 2."""
    at, below = (shifted(lambda self, c, eps, s=s: s / len(c) / c) for s in (2, 1.9))
    (row,) = ratio(2, 0.5, variant=at, steps=0).rows
    assert row.upper is None and "no such potential exists" in row.note
    assert ratio(2, 0.5, variant=below, steps=0).rows[0].upper > 100
    assert ratio(2, 0.5, variant=at, steps=0, only=["covering"]).rows[0].upper < 4


@dataclass
class WithHelper(Variant):
    share: float = 0.2

    def _sigma(self, eps):
        return self.share * eps

    def shift(self, c, eps):
        """A docstring and local variables are allowed."""
        (k,), sigma = c.shape, self._sigma(eps=eps)
        return sigma / (float(k) * c)


def tenth(eps):
    return eps / 10


@pytest.mark.parametrize(
    ("variant", "sigma"),
    [
        (Variant(), "1/16"),
        (WithHelper(), "1/20"),
        (WithHelper(2), "1/2"),
        (shifted(lambda self, c, eps: tenth(eps) / c.size / c)(), "1/40"),
        (shifted(lambda self, c, eps: np.sqrt(eps) * (3 * len(c) * c) ** -1)(), "1/6"),
        (shifted(lambda self, c, eps: min(0.3, math.sqrt(eps)) * c / (c**2 * len(c)))(), "3/10"),
    ],
)
def test_a_formula_gives_its_sigma(variant, sigma):
    assert sigma_of(variant, 0.25) == Fraction(sigma)
    c = np.array([0.5, 3, 70])
    assert variant.shift(c, 0.25) == pytest.approx(float(Fraction(sigma)) / (3 * c))


def papers(self, c, eps):
    return eps / (4 * len(c) * c)


def counts_its_calls(self, c, eps):
    self.calls += 1
    return (1 + self.calls // 10**6) * eps / (4 * len(c) * c)


def changes_the_row(self, c, eps):
    c *= 4 * len(c)
    return eps / c


def hides_a_branch(self, c, eps):
    try:
        return eps / (4 * min(len(c), 1000) * c)
    except TypeError:
        return eps / (4 * len(c) * c)


@functools.wraps(papers)
def wrapped(self, c, eps):
    return papers(self, c, eps) / c


class ChangesWhenCopied(Variant):
    def __deepcopy__(self, memo):
        return WithHelper(9)


def with_attribute(name, value):
    setattr(variant := Variant(), name, value)
    return variant


CALLS = iter(range(10**9))
FORMULAS = {
    "no len": lambda self, c, eps: eps / (4 * c),
    "no c": lambda self, c, eps: eps / (4 * len(c)),
    "a number": lambda self, c, eps: eps,
    "zero": lambda self, c, eps: 0 / c / len(c),
    "negative": lambda self, c, eps: -eps / c / len(c),
    "a floor": lambda self, c, eps: np.maximum(papers(self, c, eps), 1e-30),
    "a tiny sum": lambda self, c, eps: papers(self, c, eps) + 1e-300,
    "a cap on len": lambda self, c, eps: eps / (4 * min(len(c), 10**6) * c),
    "a branch": lambda self, c, eps: papers(self, c, eps) * (1 if len(c) < 10**6 else 2),
    "a test of type": lambda self, c, eps: papers(self, c, eps) * (1 + isinstance(c, np.ndarray)),
    "an equality": lambda self, c, eps: papers(self, c, eps) * (1 + (77,).count(len(c))),
    "a counter": lambda self, c, eps: papers(self, c, eps) * (1 + next(CALLS) // 10**6),
    "chance": lambda self, c, eps: papers(self, c, eps) * (1 + random.random() // 0.999999),
    "NumPy's chance": lambda self, c, eps: papers(self, c, eps) * np.random.rand(),  # noqa: NPY002
    "no end": lambda self, c, eps: self.shift(c, eps),
    **{f.__code__.co_name: f for f in (changes_the_row, hides_a_branch, wrapped)},
}
OUTSIDE = {name: shifted(formula)() for name, formula in FORMULAS.items()} | {
    "state": shifted(counts_its_calls, calls=0)(),
    "a property": shifted(
        lambda self, c, eps: self.sigma / len(c) / c, sigma=property(lambda self: random.random())
    )(),
    "another level": shifted(papers, pack_level=lambda self, eps: 1 + eps / 2)(),
    "another zero": shifted(papers, zero=lambda self, x: x / 2)(),
    "a method of the instance": with_attribute("cover_level", lambda eps: 2),
    "a shift of the instance": with_attribute("shift", lambda c, eps: eps / c),
    "a copy that differs": ChangesWhenCopied(),
}


@pytest.mark.parametrize("name", OUTSIDE)
def test_any_other_variant_is_outside_the_family(name):
    with pytest.raises(OutsideFamily):
        sigma_of(OUTSIDE[name], 0.5)


def test_outside_the_family_there_is_a_lower_end_and_a_reason():
    (row,) = ratio(2, 1, variant=OUTSIDE["another zero"], steps=30).rows
    assert row.upper is None and row.lower > 1 and "overrides zero" in row.note
