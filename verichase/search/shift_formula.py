"""Deciding whether a variant is the paper's algorithm with the shift σ/(k cᵢ), for some σ.

Trying `shift` on sample rows cannot decide that, since it might change on a longer row or after a
million calls. So the rule is about the code:

  1. The variant overrides nothing of `Variant` but `shift`.
  2. `shift`, and each function that it calls, is a formula. It has no branch, loop or `try`, and
     assigns only to local variables. It reads only its arguments, plain numbers, the functions of
     `math` and NumPy's elementwise functions.
  3. Evaluated with symbols for c and for its length k, the formula is a number over k c.
"""

import dis
import math
from collections import ChainMap
from collections.abc import Mapping
from fractions import Fraction
from inspect import getattr_static
from types import CellType, FunctionType, MethodType, SimpleNamespace
from typing import Any

import numpy as np

from verichase.chasing.algorithm import UserAlgorithm
from verichase.chasing.forms import overrides
from verichase.paper.choices import Variant

# How the names begin of the instructions that a formula compiles to. With any other instruction,
# such as one that a later Python adds, the variant gets no bound.
_INSTRUCTIONS = (
    *("LOAD_", "STORE_FAST", "BINARY_", "UNARY_NEGATIVE", "CALL", "PRECALL", "KW_NAMES", "RETURN_"),
    *("RESUME", "COPY", "PUSH_NULL", "POP_TOP", "NOP", "SWAP", "BUILD_TUPLE", "UNPACK_SEQUENCE"),
)
_NUMBERS = (int, float, Fraction, np.float64, np.int64)
_MATH = {name: value for name, value in vars(math).items() if name[0] != "_"}
_NUMPY = {name: value for name, value in vars(np).items() if type(value) in (np.ufunc, float)}

# With these a class could give the algorithm another `shift` than the one that is read here.
_HOOKS = {"__getattribute__", "__new__", "__copy__", "__deepcopy__"}
_HOOKS |= {"__reduce__", "__reduce_ex__", "__getstate__", "__setstate__"}

# `Variant` wraps each override of the user's in this code, which only checks what it returns.
_WRAPPER = vars(type("_", (Variant,), {"__module__": "", "shift": lambda: 0}))["shift"].__code__


class OutsideFamily(Exception):
    """The variant does not meet the rule. The message says why."""


def sigma_of(variant: Variant, eps: float) -> Fraction:
    """The σ of the variant's shift σ/(k cᵢ), at this eps.

    >>> sigma_of(Variant(), 0.5)
    Fraction(1, 8)
    """
    if isinstance(variant, UserAlgorithm):
        raise OutsideFamily("only the paper's projections have one, and not your own algorithm")
    others = [name for name in vars(Variant) if name[0] != "_" and name != "shift"]
    changed = [name for name in others if overrides(variant, name)]
    for cls in set(type(variant).__mro__) - set(Variant.__mro__):
        changed += vars(cls).keys() & _HOOKS
    if changed:
        raise OutsideFamily(f"the variant overrides {min(changed)}, and only shift may differ")

    try:
        shift = _Sandbox(variant).variant.shift(_Term(Fraction(1), c=1), eps)
    except (TypeError, AttributeError, NameError, LookupError, ValueError, ArithmeticError):
        raise OutsideFamily("shift is not a product of plain numbers, len(c) and c") from None
    except RecursionError:
        raise OutsideFamily("shift calls itself") from None
    if type(shift) is not _Term or (shift.k, shift.c) != (-1, -1):
        raise OutsideFamily("shift is not of the form σ / (len(c) · c)")
    if shift.factor <= 0:
        raise OutsideFamily("shift is not positive, so no coordinate can rise from 0")
    return shift.factor


class _Term:
    """A factor, times a power of k, times a power of c. Any other use of it is a TypeError."""

    __imul__ = __itruediv__ = __ipow__ = None  # since `c *= 2` would change the row itself
    __array_ufunc__ = __bool__ = __eq__ = __repr__ = None  # type: ignore[assignment]

    def __init__(self, factor: Fraction, k: int = 0, c: int = 0) -> None:
        self.factor, self.k, self.c = factor, k, c

    @staticmethod
    def of(value: object) -> "_Term":
        if type(value) in _NUMBERS:
            return _Term(Fraction(str(value)))  # a float means the decimal that it prints as
        if not isinstance(value, _Term):
            raise TypeError
        return value

    @property
    def size(self) -> "_Term":
        return _Term(Fraction(1), k=1)

    @property
    def shape(self) -> tuple["_Term"]:
        return (self.size,)

    def __mul__(self, other: object) -> "_Term":
        term = _Term.of(other)
        return _Term(self.factor * term.factor, self.k + term.k, self.c + term.c)

    __rmul__ = __mul__

    def __pow__(self, power: object) -> "_Term":
        if type(power) is not int:
            raise TypeError
        return _Term(self.factor**power, self.k * power, self.c * power)

    def __truediv__(self, other: object) -> "_Term":
        return self * _Term.of(other) ** -1

    def __rtruediv__(self, other: object) -> "_Term":
        return self**-1 * other


class _Sandbox:
    """Runs a variant's functions so that they can reach only what a formula may read."""

    def __init__(self, variant: Variant) -> None:
        self._classes, self.variant = type(variant).__mro__, SimpleNamespace()
        attributes = {name: getattr_static(variant, name) for name in dir(variant)}
        vars(self.variant).update(self._as_members(attributes))
        vars(self.variant).update({name: self._allowed(attributes[name]) for name in vars(variant)})

    def _as_members(self, attributes: Mapping[str, object]) -> dict[str, object]:
        """The attributes of a class as its instance has them, with each function bound to it."""
        members = {name: self._allowed(value) for name, value in attributes.items()}
        methods = (name for name, value in attributes.items() if type(value) is FunctionType)
        return members | {name: MethodType(members[name], self.variant) for name in methods}

    def _allowed(self, value: object) -> Any:
        """What a formula gets when it names this value. A bare object serves for nothing."""
        if type(value) is FunctionType:
            return lambda *arguments, **keywords: self._formula(value)(*arguments, **keywords)
        if value is math or value is np:
            return SimpleNamespace(**(_MATH if value is math else _NUMPY))
        is_pure = any(value is each for each in (*_MATH.values(), *_NUMPY.values()))
        return value if is_pure or type(value) in _NUMBERS else object()

    def _formula(self, function: Any) -> FunctionType:
        """A copy of the function, in which each outside name stands for what is allowed of it."""
        while function.__code__ == _WRAPPER:
            function = function.__wrapped__
        code = function.__code__
        is_straight = all(each.opname.startswith(_INSTRUCTIONS) for each in dis.Bytecode(code))
        if not is_straight or any(name.startswith("__") for name in code.co_names):
            raise OutsideFamily(
                f"{code.co_name} is not a plain formula: it must have no branch, loop or state"
            )
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        owner = dict(zip(code.co_freevars, cells, strict=True)).get("__class__")

        def parent() -> SimpleNamespace:
            later = self._classes[self._classes.index(owner) + 1 :]
            return SimpleNamespace(**self._as_members(ChainMap(*map(dict, map(vars, later)))))

        builtins = {"len": lambda c: c.size, "min": min, "max": max, "super": parent}
        builtins["float"] = lambda value: value if type(value) is _Term else float(value)
        names = function.__globals__.keys() & code.co_names
        outside = {name: self._allowed(function.__globals__[name]) for name in names}
        return FunctionType(
            code,
            outside | {"__builtins__": builtins},
            argdefs=tuple(map(self._allowed, function.__defaults__ or ())),
            closure=tuple(CellType(self._allowed(value)) for value in cells),
        )
