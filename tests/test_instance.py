import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse

from verichase import InputError, Instance, body, cover, pack, verify, zero


@pytest.mark.parametrize(
    "given",
    [
        [2, 0, 1],
        (2.0, 0, np.int8(1)),
        np.array([2, 0, 1]),
        np.array([[2, 0, 1]], dtype=np.float32),
        {2: 1, np.int64(0): 2, 1: 0},
        sparse.csr_matrix([[2, 0, 1]]),
        sparse.coo_array(([1, 1, 1, 0], ([0] * 4, [0, 2, 0, 1]))),
    ],
)
def test_every_spelling_of_a_row_is_the_same_row(given):
    assert repr(cover(given)) == "cover({0: 2.0, 2: 1.0})"


@pytest.mark.parametrize(
    "form", [list, np.array, sparse.csr_array, sparse.csc_matrix, sparse.coo_array]
)
def test_a_body_comes_from_any_matrix(form):
    rows = body(form([[1, 0], [2, 3]]), form([[0, 0]]))
    assert repr(rows) == "[cover({0: 1.0}), cover({0: 2.0, 1: 3.0}), pack({})]"


def test_rows_are_copied_and_read_only():
    values = np.array([1.0, 2.0])
    instance = Instance([cover(values)], weights=values)
    values[:] = 9
    assert instance.rows[0].coef.tolist() == instance.weights.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        instance.weights[0] = 3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cover([1, -2]), "coefficient 1 is -2; it must not be negative"),
        (lambda: pack({7: math.nan}), "coefficient 7 is NaN"),
        (lambda: cover(np.array([math.inf])), "coefficient 0 is infinite"),
        (lambda: cover([1e31]), "outside the range"),
        (lambda: cover([10**400]), "outside the range"),
        (lambda: cover(["1"]), "not a number"),
        (lambda: cover([1j]), "not a number"),
        (lambda: cover([0, 0]), "needs a non-zero"),
        (lambda: cover(np.eye(2)), "one-dimensional"),
        (lambda: cover({-1: 1}), "index -1"),
        (lambda: zero([0.5]), "not a whole number"),
        (lambda: pack([1], rhs=0), "rhs is 0"),
        (lambda: cover([1], lasts=0), "lasts is 0"),
        (lambda: body([[1], [-1]]), "covering row 1: coefficient 0"),
        (lambda: Instance([cover([1])], weights=[0]), "weight 0 is 0"),
        (lambda: Instance([], n=2, weights=[1]), "weights has 1 entries, but n is 2"),
        (lambda: Instance([], eps=0), r"\(0, 1\]"),
        (lambda: Instance([], eps=1.5), r"\(0, 1\]"),
        (lambda: Instance([], box=[-1]), "box entry 0"),
        (lambda: Instance([[], zero([2])], n=2), "step 1: index 2 is out of range"),
        (lambda: Instance([cover([1]), cover([1, 1])]), "step 1: the row has 2"),
        (lambda: Instance([{"cover": [1]}]), "step 0: .* is not a row"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("steps", [[], [[]], [pack([1, 1]), zero([0])]])
def test_an_instance_that_never_moves_is_valid(steps):
    result = verify(Instance(steps, n=2))
    assert result.ok and result.upward == 0 and result.certified_ratio is None
    assert (result.optimum.lower, result.optimum.upper) == (0, 0)
    assert result.certificate.check().ok


def test_long_decimals_survive_pickling():
    digits = "0.10000000000000000001"
    instance = pickle.loads(pickle.dumps(Instance([cover([Decimal(digits)])])))
    assert digits in repr(instance.rows[0])
