"""A positive linear program as an instance, in which its constraints arrive one at a time.

Each constraint lasts to the end, and the costs are the weights. The offline optimum of the instance
is therefore the optimum of the program. docs/formats.md lists how each feature is read.
"""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from typing import Any, Literal

from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.core.instance import Instance
from verichase.core.rows import Row, cover, pack, zero
from verichase.formats import lp_mps
from verichase.formats.lp_mps import Column, Constraint, Number, ParsedProgram

_HUGE = 1e20  # from here on, most tools mean a bound to be no bound
_CONSTANT_COLUMNS = ("ONE_VAR_CONSTANT", "Constant", "__dummy")  # by Pyomo, Gurobi and PuLP


def read(
    format: Literal["lp", "mps"], text: str, notices: list[str], unit_weights: bool
) -> Instance:
    """The instance of an LP or MPS file. With `unit_weights` the file's costs are ignored."""
    program = lp_mps.read(text, format, notices)
    with localcontext(Context(prec=2 * limits.DIGITS, traps=[])):  # no digit is lost
        _bound_by_rows(program)
        _eliminate_columns(program, unit_weights, notices)
        for row in program.constraints:
            with located(f"row {quoted(row.name)}"):
                _make_positive(row, program.columns)
        _drop_huge_bounds(program)
        return _instance(program, notices, unit_weights)


def _exact(value: Number) -> Decimal:
    return Decimal(str(value))


def _bound_by_rows(program: ParsedProgram) -> None:
    """Give the lower bound 0 to each free column that a row of its own keeps from being negative.

    That is how cvxpy writes x ≥ 0. A row that says nothing else is removed.
    """
    free = {i for i, column in enumerate(program.columns) if column.low < 0}
    kept = []
    for row in program.constraints:
        if len(row.terms) == 1 and (i := min(row.terms)) in free:
            low, high = (row.low, row.high) if row.terms[i] > 0 else (-row.high, -row.low)
            if low >= 0:
                program.columns[i].low = 0
            if (low, high) == (0, math.inf):
                continue
        kept.append(row)
    program.constraints = kept


def _eliminate_columns(program: ParsedProgram, unit_weights: bool, notices: list[str]) -> None:
    """Remove the columns whose costs cannot be weights, but which leave no choice anyway.

    These are fixed columns, unused columns, and slack columns, with which Gurobi, CPLEX and GLPK
    write a range. Their share of each constraint moves into its two bounds.
    """
    rows, sense = program.constraints, -1 if program.maximise else 1
    uses = Counter(i for row in rows for i in row.terms)
    pinned = {
        i: row for row in rows if len(row.terms) == 1 and row.low == row.high for i in row.terms
    }
    in_equality = {
        i for row in rows if -math.inf < row.low == row.high < math.inf for i in row.terms
    }
    ranges: dict[int, tuple[Number, Number]] = {}  # the least and the most that each can be
    for i, column in enumerate(program.columns):
        unwanted = column.name in _CONSTANT_COLUMNS if unit_weights else sense * column.cost <= 0
        slack = column.cost == 0 and uses[i] == 1 and i in in_equality and column.low <= column.high
        if slack and (column.name.startswith(("Rg", "~r_")) or not unit_weights):
            ranges[i] = column.low, column.high
        elif unwanted:
            by_row = i in pinned and pinned[i].terms[i] == 1
            value = pinned[i].low if by_row else column.low
            fixed = by_row or column.low == column.high
            allowed = column.low <= value <= column.high and math.isfinite(value)
            if (fixed or not (uses[i] or column.cost)) and allowed:
                ranges[i] = value, value
                program.constant += float(column.cost) * float(value) if column.cost else 0
    if not ranges:
        return
    notices.append(f"columns that leave no choice are left out: {_names(program.columns, ranges)}")
    kept = {old: new for new, old in enumerate(sorted({*range(len(program.columns))} - {*ranges}))}
    for row in rows:
        for i in row.terms.keys() & ranges.keys():
            least, most = sorted(_exact(row.terms[i]) * _exact(end) for end in ranges[i])
            row.low, row.high = _exact(row.low) - most, _exact(row.high) - least
        row.terms = {kept[i]: value for i, value in row.terms.items() if i in kept}
    program.columns = [program.columns[i] for i in kept]
    program.constraints = [row for row in rows if row.terms or not row.low <= 0 <= row.high]


def _names(columns: list[Column], chosen: Iterable[int]) -> str:
    names = [quoted(columns[i].name) for i in chosen]
    return ", ".join(names if len(names) <= 4 else [*names[:3], f"and {len(names) - 3:,} more"])


def _make_positive(row: Constraint, columns: list[Column]) -> None:
    """Negate a constraint whose coefficients are negative, and refuse one with mixed signs."""
    down = next((i for i, value in row.terms.items() if value < 0), None)
    up = next((i for i, value in row.terms.items() if value > 0), None)
    if up is not None and down is not None:
        raise InputError(
            f"column {quoted(columns[up].name)} has a positive coefficient and column "
            f"{quoted(columns[down].name)} a negative one, so the program is not positive"
        )
    if down is not None:
        row.terms = {i: -value for i, value in row.terms.items()}
        row.low, row.high = -row.high, -row.low
    if row.high < 0:
        raise InputError("it is infeasible: no non-negative point satisfies it")


def _drop_huge_bounds(program: ParsedProgram) -> None:
    """Remove each upper bound of 1e20 or more that cannot bind. One that can is taken literally."""
    # For each column, the largest value that its lower bound or any covering row can ask of it.
    needed = [float(column.low) for column in program.columns]
    for row in program.constraints:
        for i, value in row.terms.items() if row.low > 0 else ():
            needed[i] = max(needed[i], float(row.low) / float(value))
    for column, most in zip(program.columns, needed, strict=True):
        if column.high >= max(_HUGE, 2 * most):
            column.high = math.inf
    for row in program.constraints:
        if _HUGE <= row.high < math.inf:
            most = sum(float(value) * needed[i] for i, value in row.terms.items())
            row.high = math.inf if row.high >= 2 * most else row.high


def _instance(program: ParsedProgram, notices: list[str], unit_weights: bool) -> Instance:
    steps = []
    for row in program.constraints:
        with located(f"row {quoted(row.name)}"):
            steps.append(_rows(row))
    lower_bounds = []
    for i, column in enumerate(program.columns):
        with located(f"column {quoted(column.name)}"):
            if column.low < 0 or column.high < 0:
                raise InputError("it may be negative, so the program is not positive")
            lower_bounds += _rows(Constraint(column.name, {i: 1}, column.low, math.inf))
    if lower_bounds:
        steps.append(lower_bounds)
        notices.append("the positive lower bounds are covering rows that arrive in a last step")
    if program.integral:
        notices.append("integrality is ignored: this is the LP relaxation")
    if program.constant:
        notices.append(f"the objective's constant {program.constant:g} is ignored")
    if unit_weights and program.maximise:
        notices.append("the file maximises, but with unit weights the sum is minimised")
    weights = None if unit_weights else _weights(program)
    box = [column.high for column in program.columns]
    return Instance(steps, n=len(box), weights=weights, box=box, notices=notices)


def _weights(program: ParsedProgram) -> list[Number]:
    sense, goal = (-1, "is maximised with coefficient") if program.maximise else (1, "has cost")
    for column in program.columns:
        if not limits.SMALLEST <= float(sense * column.cost) <= limits.LARGEST:
            raise InputError(
                f"column {quoted(column.name)} {goal} {float(column.cost) + 0:g}, which cannot "
                "serve as a weight; try --unit-weights"
            )
    return [sense * column.cost for column in program.columns]


def _rows(row: Constraint) -> list[Row]:
    """The constraint as up to two rows that last to the end, one for each of its bounds."""
    low: Any = row.low  # `cover` and `pack` also take a Decimal, and keep its digits
    high: Any = row.high
    rows = [cover(row.terms, low, lasts=None)] if low > 0 else []
    if high == 0:
        rows.append(zero(list(row.terms), lasts=None))
    elif high < math.inf:
        rows.append(pack(row.terms, high, lasts=None))
    return rows
