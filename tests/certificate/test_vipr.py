"""VIPR files are read back by a reader that shares nothing with the writer."""

import shutil
import subprocess
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import examples, public_file
from verichase import Analysis, Instance, Kind, chase, cover, load, pack, strategies, zero
from verichase.certificate import vipr
from verichase.generators.examples import worked_example

SIGN = {"G": 1, "E": 0, "L": -1}


@dataclass
class Proof:
    variables: list
    objective: dict
    constraints: list  # of (name, sign, rhs, terms)
    bound: Fraction
    multipliers: dict

    def is_valid(self):
        total, rhs = dict.fromkeys(self.objective, 0), 0
        for k, y in self.multipliers.items():
            _, sign, level, terms = self.constraints[k]
            if sign * y < 0:
                return False
            rhs += y * level
            for j, coef in terms.items():
                total[j] = total.get(j, 0) + y * coef
        return rhs >= self.bound and all(v == self.objective.get(j, 0) for j, v in total.items())


def read(path):
    lines = path.read_text().splitlines()
    words = iter(" ".join(line for line in lines if not line.startswith("%")).split())

    def expect(text):
        assert [next(words) for _ in text.split()] == text.split()

    def rational():
        word = next(words)
        assert set(word) <= set("-/0123456789")  # the checker aborts on a decimal
        return Fraction(word)

    def terms():
        return {int(next(words)): rational() for _ in range(int(next(words)))}

    expect("VER 1.0 VAR")
    variables = [next(words) for _ in range(int(next(words)))]
    expect("INT 0 OBJ min")
    objective = terms()
    expect("CON")
    count, bounds = int(next(words)), int(next(words))
    constraints = [(next(words), SIGN[next(words)], rational(), terms()) for _ in range(count)]
    assert all(len(row[3]) == 1 for row in constraints[:bounds])
    assert len({row[0] for row in constraints}) == count
    expect("RTP range")
    bound = rational()
    expect(f"inf SOL 0 DER 1 lower_bound G {bound} OBJ {{ lin")
    multipliers = terms()
    expect("} -1")
    assert next(words, None) is None
    return Proof(variables, objective, constraints, bound, multipliers)


def write(instance, path, time_limit=60):
    dual = Analysis(chase(instance, engine="newton"), time_limit).optimum.dual
    vipr.save(instance, dual, path)
    return Fraction(int(dual.value.numerator), int(dual.value.denominator))


def decimal(number):
    return Fraction(repr(number))


def assert_follows_from_the_instance(proof, instance):
    """Every constraint of the file is one that each plan for the instance satisfies."""
    rows = [(t, row) for t, step in enumerate(instance) for row in step]
    weights, box = instance.written_weights(), instance.written_box()
    pairs = [tuple(map(int, name.split("_")[1:])) for name in proof.variables if name[0] == "x"]
    assert {proof.variables[j]: c for j, c in proof.objective.items()} == {"movement": 1}

    def live(j, t):
        first, row = rows[j]
        return first <= t and (row.lasts is None or t < first + row.lasts)

    stated = set()
    for name, sign, rhs, terms in proof.constraints:
        found = sign, rhs, {proof.variables[j]: coef for j, coef in terms.items()}
        if name == "total":
            cost = {f"l_{i}_{t}": -decimal(weights[i]) for i, t in pairs}
            assert found == (0, 0, {"movement": 1, **cost})
            continue
        what, i, t = name.rsplit("_", 2)
        x, rise, i, t = f"x_{i}_{t}", f"l_{i}_{t}", int(i), int(t)
        if what in ("cover", "pack"):
            row = rows[i][1]
            written = zip(row.index, row.written(), strict=True)
            coef = {f"x_{k}_{t}": decimal(c) for k, c in written}
            assert live(i, t)
            assert found == (int(row.kind), decimal(row.rhs), coef)
            stated.add(i)
        elif what == "zero":
            zeros = (j for j, (_, row) in enumerate(rows) if row.kind == Kind.ZERO)
            assert any(live(j, t) and i in rows[j][1].index for j in zeros)
            assert found == (0, 0, {x: 1})
        elif what == "rise":
            earlier = sorted(s for k, s in pairs if k == i and s < t)
            assert found == (-1, 0, {x: 1, rise: -1} | {f"x_{i}_{s}": -1 for s in earlier[-1:]})
        elif what == "box":
            assert found == (-1, decimal(box[i]), {x: 1})
        else:
            assert found == (1, 0, {{"sign_x": x, "sign_l": rise}[what]: 1})
    assert stated == {j for j, (_, row) in enumerate(rows) if row.kind != Kind.ZERO}


def foreign_checker_accepts(path):
    done = subprocess.run(["viprchk", path], capture_output=True, text=True, check=False)
    return done.returncode == 0 and "Successfully verified optimal value range" in done.stdout


@pytest.fixture(scope="module", params=["own reader", "viprchk"])
def accepts(request):
    if request.param == "viprchk" and not shutil.which("viprchk"):
        pytest.skip("viprchk is not on PATH")
    return foreign_checker_accepts if request.param == "viprchk" else lambda p: read(p).is_valid()


BY_HAND = {
    "the worked example": (worked_example(), Fraction(7, 4)),
    "a zero row": (Instance([cover([2]), zero([0]), cover([4])], weights=[3]), Fraction(9, 4)),
    "a lasting zero row": (
        Instance([zero([0], lasts=2), cover([1, 1])], weights=[1, 5]),
        Fraction(5),
    ),
    "a lasting packing row": (
        Instance([pack({0: 4}, lasts=None), [], cover([1, 1])], weights=[1, 2]),
        Fraction(7, 4),
    ),
    "a box": (Instance([cover([1, 1])], weights=[1, 3], box=[0.1, None]), Fraction(14, 5)),
    "packing alone": (Instance([pack([1, 2]), pack([0, 0])]), Fraction(0)),
    "no rows": (Instance(n=2), Fraction(0)),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_the_file_proves_the_optimum_found_by_hand(name, accepts, tmp_path):
    instance, optimum = BY_HAND[name]
    write(instance, tmp_path / "p.vipr")
    assert accepts(tmp_path / "p.vipr")
    assert read(tmp_path / "p.vipr").bound == optimum
    assert_follows_from_the_instance(read(tmp_path / "p.vipr"), instance)


@pytest.mark.parametrize("name", BY_HAND)
def test_the_stated_program_has_the_same_optimum(name, tmp_path):
    instance, optimum = BY_HAND[name]
    write(instance, tmp_path / "p.vipr")
    proof = read(tmp_path / "p.vipr")
    columns = range(len(proof.variables))
    matrix, rhs = [], []
    for _, sign, level, terms in proof.constraints:
        for side in [-sign] if sign else [1, -1]:
            matrix.append([float(side * terms.get(j, 0)) for j in columns])
            rhs.append(float(side * level))
    cost = [float(proof.objective.get(j, 0)) for j in columns]
    assert linprog(cost, np.array(matrix), rhs, bounds=(None, None)).fun == pytest.approx(optimum)


@settings(max_examples=examples(50))
@given(instance=strategies.instances(), time_limit=st.sampled_from([60, 0]))
def test_random_instances(accepts, tmp_path_factory, instance, time_limit):
    path = tmp_path_factory.getbasetemp() / "random.vipr"
    bound = write(instance, path, time_limit)
    assert accepts(path)
    assert read(path).bound == bound
    assert_follows_from_the_instance(read(path), instance)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("set-cover/scp41.txt", 429), ("lp/stein27.mps", 13), ("lp/mod008.mps", 290.931073)],
)
def test_public_files(name, optimum, accepts, tmp_path):
    write(load(public_file(name)), tmp_path / "p.vipr")
    assert accepts(tmp_path / "p.vipr")
    assert float(read(tmp_path / "p.vipr").bound) == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize(
    ("old", "new"),
    [("7/4", "9/5"), ("pack_1_1 L 1 ", "pack_1_1 L 2 "), ("cover_0_0 G", "cover_0_0 L")],
)
def test_a_tampered_file_is_rejected(old, new, accepts, tmp_path):
    path = tmp_path / "p.vipr"
    write(worked_example(), path)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    assert not accepts(path)
