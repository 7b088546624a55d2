"""Check a verichase certificate in exact arithmetic: python checker.py CERTIFICATE

This file needs only the standard library and may be copied out alone. It confirms that
  1. the path lies in the box, meets every covering and zero row, and packs up to 1 + eps;
  2. the path's upward movement, Σ wᵢ (xᵢᵗ − xᵢᵗ⁻¹)₊ from x = 0, equals `upward`;
  3. no plan that meets every row exactly moves up by less than `lower_bound`.

Why 3 follows. Add up each step's rows and bounds, times their multipliers: any such plan has
Σₜ aᵗ·xᵗ ≥ lower_bound, where aᵗ is the summed coefficient vector. Cut the graph of xᵢ into
horizontal strips. A strip lasts for an interval of steps that has no zero row for i, and it costs
wᵢ for each unit of height. So if aᵢᵗ sums to at most wᵢ on every such interval, Σₜ aᵗ·xᵗ is at most
the plan's cost.

The exit code is 0 if the certificate is valid, 1 if its proof breaks and 2 if it is malformed.
"""

import gzip
import json
import re
import sys
import zlib
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from decimal import MAX_PREC, Context, Decimal, Inexact, InvalidOperation, localcontext
from fractions import Fraction
from functools import lru_cache
from io import BufferedReader
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "verichase-certificate/1"
MAX_BYTES, MAX_COORDINATES = 2**30, 10**7
MAX_BITS = 2**17  # of a denominator in a running sum
RATIONAL = re.compile(r"-?[0-9]{1,4000}(/[0-9]{1,4000}|(\.[0-9]{1,1100})?([eE][-+]?[0-9]{1,3})?)")

# Most numbers here are decimals. With unlimited digits, and an error on any rounding, their sums
# and products are exact, and ten times faster than those of fractions.
EXACT = Context(prec=MAX_PREC, traps=[Inexact, InvalidOperation])
ZERO, ONE = Decimal(0), Decimal(1)
Number = Any  # a Decimal or a Ratio


class Ratio(Fraction):
    """A fraction that can be added to a Decimal, and multiplied by one."""

    def __add__(self, other: Number) -> Number:
        return Ratio(Fraction(self) + Fraction(other))

    def __mul__(self, other: Number) -> Number:
        return Ratio(Fraction(self) * Fraction(other))

    def __neg__(self) -> Number:
        return self * -1

    __radd__, __rmul__ = __add__, __mul__


class Malformed(Exception):
    """The file is not a certificate."""


class Invalid(Exception):
    """The certificate does not prove what it states."""


class Row(NamedTuple):
    kind: str
    coef: dict[int, Number]
    rhs: Number
    last: int | None  # the last step at which it holds


class ProvedBounds(NamedTuple):
    upward: Fraction
    lower_bound: Fraction
    eps: Fraction
    steps: int


def require(condition: object, error: type[Exception], message: str) -> None:
    if not condition:
        raise error(message)


@lru_cache(maxsize=2**12)
def reciprocal(digits: str) -> Number:
    """One over this whole number, or None for 0."""
    if not (bottom := int(digits)):
        return None
    places = bottom.bit_length()
    whole, rest = divmod(10**places, bottom)
    return Ratio(1, bottom) if rest else Decimal(whole).scaleb(-places, EXACT).normalize(EXACT)


def rational(text: object, place: str = "a number") -> Number:
    """The value of a text such as "3/8" or "1.5e3": a Decimal if it is one, or else a Ratio."""
    if type(text) is str and RATIONAL.fullmatch(text):
        top, slash, bottom = text.partition("/")
        if not slash:
            return Decimal(top)
        if (unit := reciprocal(bottom)) is not None:
            return Decimal(top) * unit
    raise Malformed(f"{place}: {text!a:.40} is not a rational within the limits on its digits")


def number(value: Any, place: str, *, positive: bool = False) -> Number:
    """A number of the instance, checked to be non-negative or `positive`."""
    if type(value) is int or type(value) is Fraction:
        value = rational(str(value), place)
    if type(value) not in (Decimal, Ratio) or value < 0 or (positive and not value):
        raise Malformed(f"{place}: expected a {'positive' if positive else 'non-negative'} number")
    return value


@lru_cache(maxsize=2**17)
def natural(text: str) -> int:
    """The value of a plain whole number, or −1 for any other text."""
    return int(text) if re.fullmatch("0|[1-9][0-9]{0,17}", text) else -1


def index(key: object, size: int, place: str) -> int:
    """A key or a list entry as a whole number below `size`."""
    i = natural(str(Fraction(key) if type(key) is Decimal else key))
    if not 0 <= i < size:
        raise Malformed(f"{place}: index {key!a:.40} is out of range")
    return i


def require_short(total: Number, place: str) -> None:
    """Refuse a sum whose denominator has grown so large that checking would take too long."""
    if type(total) is Ratio and total.denominator.bit_length() > MAX_BITS:
        raise Malformed(f"{place}: a denominator is over the limit of {MAX_BITS} bits")


def mapping(value: object, place: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """The value, checked to be a JSON object with no key outside `keys`."""
    if not isinstance(value, dict):
        raise Malformed(f"{place}: expected an object")
    for key in () if keys is None else value.keys() - keys:
        raise Malformed(f"{place}: unknown key {key!a:.40}")
    return value


def listed(value: Any, place: str, size: int | None = None) -> Any:
    """The value, checked to be a list, or an iterator in its place, of this `size`."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | dict)
    require(is_list, Malformed, f"{place}: expected a list")
    require(size is None or len(value) == size, Malformed, f"{place}: expected {size} entries")
    return value


def read_row(value: object, n: int, t: int) -> Row:
    """A row of the instance that arrives at step t."""
    place = f"instance step {t}"
    source = mapping(value, place, {"cover", "pack", "zero", "rhs", "lasts"})
    kinds = source.keys() & {"cover", "pack", "zero"}
    if len(kinds) != 1:
        raise Malformed(f"{place}: a row is one of cover, pack and zero")
    kind, lasts = kinds.pop(), source.get("lasts", 1)
    if lasts is not None and not (type(lasts) is int and lasts > 0):
        raise Malformed(f"{place}: lasts must be null or a positive integer with no point")
    last, given = lasts and t + lasts - 1, source[kind]
    if kind == "zero":
        coef = {index(i, n, place): ONE for i in listed(given, place)}
        return Row(kind, coef, ZERO, last)
    pairs = given.items() if isinstance(given, dict) else enumerate(listed(given, place, n))
    coef = {index(i, n, place): number(c, place) for i, c in pairs}
    return Row(kind, coef, number(source.get("rhs", ONE), place, positive=True), last)


class Replay:
    """The state of one pass over the steps. It holds only the rows that are live, or in force."""

    def __init__(self, instance: dict[str, Any]) -> None:
        self.n = n = index(instance.get("n"), MAX_COORDINATES + 1, "instance n")
        self.eps = number(instance.get("eps", Decimal("0.5")), "instance eps", positive=True)
        require(self.eps <= 1, Malformed, "instance eps: expected at most 1")
        weights = listed(instance.get("weights", [ONE] * n), "instance weights", n)
        self.w = [number(w, "instance weights", positive=True) for w in weights]
        box = listed(instance.get("box", [None] * n), "instance box", n)
        self.box = {i: number(b, "instance box") for i, b in enumerate(box) if b is not None}

        self.rows: dict[int, Row] = {}  # the live ones, numbered in their order of arrival
        self.activity: dict[int, Number] = {}  # each live row's left side at x
        self.rows_with: defaultdict[int, set[int]] = defaultdict(set)  # rows, by coordinate
        self.ending: defaultdict[int | None, list[int]] = defaultdict(list)  # rows, by last step
        self.zero_rows = [0] * n  # how many live zero rows hold each coordinate
        self.x = [ZERO] * n
        self.interval = [ZERO] * n  # the largest sum of aᵢ over an interval that ends now, or 0
        self.upward = self.objective = ZERO
        self.arrived = 0

    def move(self, t: int, changes: object) -> set[int]:
        """Make one step of the path, and return the rows that it touches."""
        touched: set[int] = set()
        place = f"path step {t}"
        for key, text in mapping(changes, place).items():
            i, value = index(key, self.n, place), rational(text, place)
            if value < 0 or (i in self.box and value > self.box[i]):
                raise Invalid(f"{place}: coordinate {i} is negative or outside the box")
            change, self.x[i] = value + -self.x[i], value
            if change > 0:
                self.upward += self.w[i] * change
                require_short(self.upward, place)
            for j in self.rows_with.get(i, ()):
                self.activity[j] += self.rows[j].coef[i] * change
                touched.add(j)
        return touched

    def add_row(self, t: int, row: Row) -> int:
        """Add a row that arrives at step t, and return its number."""
        j, self.arrived = self.arrived, self.arrived + 1
        self.rows[j] = row
        self.activity[j] = sum([c * self.x[i] for i, c in row.coef.items()])
        self.ending[row.last].append(j)
        for i in row.coef if row.last != t else ():
            self.rows_with[i].add(j)
        for i in row.coef if row.kind == "zero" else ():
            self.zero_rows[i], self.interval[i] = self.zero_rows[i] + 1, ZERO
        return j

    def require_met(self, t: int, j: int) -> None:
        kind, _, rhs, _ = self.rows[j]
        activity = self.activity[j]
        if activity < rhs if kind == "cover" else activity > (1 + self.eps) * rhs:
            raise Invalid(f"path step {t}: the point violates {kind} row {j}")

    def add_multipliers(self, t: int, multipliers: object) -> None:
        """Add one step of the dual to the objective, and check the intervals that end there."""
        place = f"dual step {t}"
        a: dict[int, Number] = {}
        for part, given in mapping(multipliers, place, {"rows", "box"}).items():
            for key, text in mapping(given, place).items():
                j, y = index(key, 10**18, place), rational(text, place)
                row = self.rows.get(j)
                if part == "box":
                    row = Row("pack", {j: ONE}, self.box[j], t) if j in self.box else None
                if row is None or y < 0:
                    raise Invalid(f"{place}: {part} entry {j} is negative, or has no live row")
                y = y if row.kind == "cover" else -y
                self.objective += y * row.rhs
                require_short(self.objective, place)
                for i, c in row.coef.items():
                    a[i] = a[i] + y * c if i in a else y * c
        for i, term in a.items():
            if not self.zero_rows[i]:
                load = self.interval[i] + term
                self.interval[i] = load if load > 0 else ZERO
                if load > self.w[i]:
                    raise Invalid(f"{place}: an interval's load on coordinate {i} exceeds w")

    def drop_rows(self, t: int) -> None:
        """Forget the rows whose last step is t."""
        for j in self.ending.pop(t, ()):
            row = self.rows.pop(j)
            del self.activity[j]
            for i in row.coef.keys() & self.rows_with.keys():
                self.rows_with[i].discard(j)
            for i in row.coef if row.kind == "zero" else ():
                self.zero_rows[i] -= 1


def confirm(document: object) -> ProvedBounds:
    """Check a parsed certificate. Its three lists may be iterators: each is read once."""
    with localcontext(EXACT):
        return _confirm(document)


def _confirm(document: Any) -> ProvedBounds:
    found = mapping(document, "the file").get("format")
    require(found == FORMAT, Malformed, f"format is {found!a:.40}; expected {FORMAT!r}")
    keys = {"format", "instance", "path", "dual", "upward", "lower_bound"}
    # "application" says where the instance came from. It plays no part in the proof.
    for key in keys - mapping(document, "the file", {*keys, "application"}).keys():
        raise Malformed(f"key {key!r} is missing")
    keys = {"format", "n", "weights", "eps", "box", "steps"}
    instance = mapping(document["instance"], "instance", keys)
    found = instance.get("format")
    require(found == "verichase-instance/1", Malformed, f"instance format is {found!a:.40}")
    upward, bound = (rational(document[key], key) for key in ("upward", "lower_bound"))

    replay, t, end = Replay(instance), -1, object()
    lists = [listed(instance.get("steps"), "instance steps")]
    lists += [listed(document[key], key) for key in ("path", "dual")]
    for t, (step, changes, multipliers) in enumerate(zip_longest(*lists, fillvalue=end)):
        require(
            end not in (step, changes, multipliers), Invalid, "the three lists differ in length"
        )
        touched = replay.move(t, changes)
        for source in step if isinstance(step, list) else [step]:
            touched.add(replay.add_row(t, read_row(source, replay.n, t)))
        for j in sorted(touched):
            replay.require_met(t, j)
        replay.add_multipliers(t, multipliers)
        replay.drop_rows(t)
    require(replay.upward == upward, Invalid, "upward is not the path's upward movement")
    require(replay.objective == bound, Invalid, "lower_bound is not the dual's objective")
    return ProvedBounds(Fraction(upward), Fraction(bound), Fraction(replay.eps), t + 1)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise Malformed("an object has the same key twice")
    return found


_DECODER = json.JSONDecoder(parse_float=lru_cache(2**12)(rational), object_pairs_hook=_object)


def parse(text: str | bytes) -> Any:
    """JSON in which a decimal is its exact value."""
    try:
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text), "surrogatepass")
        return _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not JSON, or cut off: {error}") from None


def _chunks(file: BufferedReader) -> Iterator[bytes]:
    stream, size = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file, 0
    while chunk := stream.read(2**20):
        size += len(chunk)
        require(size <= MAX_BYTES, Malformed, f"is over the limit of {MAX_BYTES:,} bytes")
        yield chunk


def load(path: str | Path) -> Any:
    """Read and parse a certificate file, which may be gzipped."""
    try:
        with Path(path).open("rb") as file:
            if file.seekable():  # measure it before any of it is kept
                deque(_chunks(file), maxlen=0)
                file.seek(0)
            return parse(b"".join(_chunks(file)))
    except (OSError, EOFError, zlib.error) as error:
        raise Malformed(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 1, Malformed, "usage: python checker.py CERTIFICATE")
        proved = confirm(load(arguments[0]))
    except Malformed as error:
        print(*map(ascii, arguments), error, sep=": ", file=sys.stderr)
        return 2
    except Invalid as error:
        print(f"invalid: {error}")
        return 1
    print(f"valid: the path moves up by {proved.upward}, and no plan by under {proved.lower_bound}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
