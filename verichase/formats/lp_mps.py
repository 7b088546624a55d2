"""Parsing LP and MPS files into columns and constraints.

HiGHS does the parsing. But it refuses some of what Gurobi, CPLEX, GLPK and PuLP write, and silently
skips other parts, so the text is first rewritten into a form that it reads correctly. Its error
messages are then reworded to name the line. linear_programs.py turns the result into an instance.
"""

import math
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeAlias

from verichase.core.errors import InputError, quoted
from verichase.formats.files import scratch_file

SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops one that is no larger, and cannot be told otherwise

Number: TypeAlias = float | Decimal  # a Decimal where the file has more digits than a float


@dataclass
class Column:
    """A variable, with its cost and its bounds."""

    name: str
    cost: Number
    low: Number
    high: Number


@dataclass
class Constraint:
    """The constraint low ≤ terms·x ≤ high."""

    name: str
    terms: dict[int, Number]  # the coefficients, by column
    low: Number
    high: Number


@dataclass
class ParsedProgram:
    columns: list[Column]
    constraints: list[Constraint]
    maximise: bool
    constant: float  # in the objective
    integral: bool  # whether any column is declared an integer


def read(text: str, format: Literal["lp", "mps"], notices: list[str]) -> ParsedProgram:
    """Parse the text. Anything beyond a linear program with one objective is refused."""
    text = text.replace("\xa0", " ")
    by_glpk = re.search(r"\\\* constant term = (-?[0-9]+\.?[0-9]*(e[-+][0-9]+)?) ", text)
    if format == "lp":
        text, maximise = _normalised_lp(text), None
    else:
        text, maximise = _normalised_mps(text, notices)
    digits, lp = _digit_restorer(text, notices), _parse_with_highs(text, format)
    kinds = {kind.name for kind in lp.integrality_}
    if kinds & {"kSemiContinuous", "kSemiInteger"}:
        raise InputError("it has semi-continuous columns, so its feasible set is not convex")
    by_column = zip(lp.col_names_, lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True)
    columns = [Column(_unescaped(name), *map(digits, numbers)) for name, *numbers in by_column]
    start, index, value = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    names, constraints = lp.row_names_, []
    for j, (low, high) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        name = _unescaped(names[j]) if names else ""
        name = str(j + 1) if name.startswith("HiGHS_") or not name else name
        terms = {index[k]: digits(value[k]) for k in range(start[j], start[j + 1])}
        constraints.append(Constraint(name, terms, digits(low), digits(high)))
    maximise = lp.sense_.name == "kMaximize" if maximise is None else maximise
    constant = lp.offset_ + (float(by_glpk[1]) if by_glpk else 0)
    return ParsedProgram(columns, constraints, maximise, constant, bool(kinds - {"kContinuous"}))


# Before HiGHS: rewriting the text. Every line keeps its number.


_NOT_LINEAR = "only a linear program with one objective can be chased"


def _escaped(found: re.Match[str]) -> str:
    """The matched name, with ~~ and a code for each character that HiGHS forbids in names.

    The first letter is coded too, so that HiGHS cannot take the name for a keyword.
    """
    name = found[0].lstrip()
    coded = re.sub(r"^[A-Za-z]|[][+*/^<>=:\s-]", lambda mark: f"~~{ord(mark[0]):04x}", name)
    return found[0].removesuffix(name) + coded


def _unescaped(text: str) -> str:
    return re.sub("~~([0-9a-f]{4})", lambda code: chr(int(code[1], 16)), text)


def _require_end(lines: list[str], last_word: str) -> None:
    text = "\n".join(lines).rstrip()
    if not re.search(rf"(?im)(^|\s){last_word}\s*$", text):
        count = text.count("\n") + 1
        raise InputError(f"line {count}: the file is cut off: {last_word} is missing")


_SUBSCRIPT = re.compile(r"(?<=[^\s\[\]+*/^<>=:-])(\[[^\]]*\])+")
_LABEL = re.compile(r"^\s*[^\s:]+(?=\s*:)")
# Gurobi, GLPK and HiGHS (for cvxpy) indent all but the headings, and put spaces around every name.
_SPACED_WRITERS = re.compile(r"LP format - for model browsing|\\\* Problem:|written by HiGHS")
_SPACED_NAME = re.compile(r"(?<!\S)[^\W\d][^\s:]*")
_BOUND_WORD = re.compile(r"(?i)(^ \S+ free|[<>]= inf(inity)?)\s*$")
_LP_UNSUPPORTED = re.compile(
    r"(?i)\s*(\w+\s+multi-objectives|general constraints|gencons|pwlobj|pwl|user cuts"
    r"|scenario\s+\w+)\s*"
)


def _normalised_lp(text: str) -> str:
    """An LP file without comments, and with names such as x[1,2] escaped."""
    spaced = _SPACED_WRITERS.search(text)
    lines = [line.partition("\\")[0] for line in text.split("\n")]
    _require_end(lines, "END")
    for k, line in enumerate(lines):
        if _LP_UNSUPPORTED.fullmatch(line):
            raise InputError(f"line {k + 1}: {quoted(line.strip())} is not read: {_NOT_LINEAR}")
        if re.fullmatch(r"(?i)\s*lazy constraints(\s+[0-9])?\s*", line):  # read as ordinary rows
            line = ""
        if spaced and line.startswith(" "):
            end = line.rstrip().rindex(" ") if _BOUND_WORD.search(line) else len(line)
            line = _SPACED_NAME.sub(_escaped, line[:end]) + line[end:]
        lines[k] = _LABEL.sub(_escaped, _SUBSCRIPT.sub(_escaped, line))
    return "\n".join(lines)


_MPS_SECTIONS = {"NAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_MPS_UNSUPPORTED = {
    *("USERCUTS", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"),
    *("QCMATRIX", "CSECTION", "SCENARIOS", "DELAYEDROWS", "MODELCUTS"),
}
# HiGHS takes a name that begins with one of these for a heading, and silently drops what follows.
_MPS_HEADINGS = sorted({*_MPS_SECTIONS, *_MPS_UNSUPPORTED, "OBJSENS", "OBJNAME", "Q", "MAX", "MIN"})
_MPS_KEYWORD = re.compile(rf"(?i)(?<!\S)({'|'.join(_MPS_HEADINGS)})\S*")
_SENSE = re.compile(r"(?i)(min|max)(imi[sz]e|imum)?")
# A line of the fixed format: a kind, two names, a number, a name and a number, in their columns.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.*)")


def _without_comment(line: str, section: str, names: set[str]) -> str:
    """The line up to a word that begins with $ and is no name, which begins a comment."""
    for word in list(re.finditer(r"\S+", line))[2 if section in ("ROWS", "BOUNDS") else 1 :]:
        if word[0].startswith("$") and word[0] not in names:
            return line[: word.start()].rstrip()
    return line


def _as_free_format(line: str, section: str, above: str) -> str:
    """A line of the fixed MPS format in the free one. HiGHS's fixed reader takes 3,5 for 3.

    The fixed format allows spaces in a name, and a blank name for the one in the line `above`.
    """
    if not (fields := _FIXED.fullmatch(line.ljust(61))):
        return line
    kind, first, second, number, third, last = (field.strip() for field in fields.groups())
    fits = not second if section == "ROWS" else second and (number or kind in ("FR", "PL", "BV"))
    names = [name.replace(" ", "~~0020") for name in (first, second, third)]
    if section == "COLUMNS" and not (kind or first) and _NUMBER.fullmatch(number.lstrip("+-")):
        names[0] = above
    if not fits or " " in number or names == [first, second, third]:
        return line
    return f" {kind} {names[0]} {names[1]} {number} {names[2]} {last}"


def _normalised_mps(text: str, notices: list[str]) -> tuple[str, bool | None]:
    """An MPS file for HiGHS, and whether it maximises, or None if it does not say.

    The sections OBJSENSE and OBJNAME are read here, and their lines become comments.
    """
    lines = text.split("\n")
    _require_end(lines, "ENDATA")
    section, maximise, chosen = "", None, None
    objectives: dict[str, int] = {}  # the line of each row of the kind N
    names, column = set[str](), ""  # those of the rows and columns so far, and the last column
    for k, line in enumerate(lines):
        if "$" in line and line[0].isspace():
            line = lines[k] = _without_comment(line, section, names)
        words = line.split()
        if comment := re.match(r"(?i)\*\s*SENSE:\s*(min|max)", line):  # PuLP says it only here
            maximise = comment[1].lower() == "max" if maximise is None else maximise
        if not words or line.startswith("*"):
            continue
        # Does this line begin a section? OBJSENSE and OBJNAME may have their value beside them.
        key, begins = words[0].upper(), len(words) == 1 or not line[0].isspace()
        if key in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(words) <= 2:
            section, words, lines[k] = key, words[1:], "*"
        elif begins and key in _MPS_SECTIONS and (len(words) == 1 or (key == "NAME" and not names)):
            if key == "LAZYCONS" and section == "ROWS":  # read as ordinary rows
                lines[k] = "*"
            else:
                section = key
            continue
        elif begins and len(words) <= 2 and key in _MPS_UNSUPPORTED and section != "OBJNAME":
            raise InputError(f"line {k + 1}: {key} is not read: {_NOT_LINEAR}")
        # What is left is content of the current section.
        if section in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"):
            line = _as_free_format(line, section, column)
            is_heading = len(words) == 1 or key == "QSECTION"
            lines[k] = line if is_heading else _MPS_KEYWORD.sub(_escaped, line)
        if section == "COLUMNS" and "'MARKER'" not in words:
            column = lines[k].split()[0]
            names.add(words[0])
        if section.startswith("OBJSENS") and words:
            if not (sense := _SENSE.fullmatch(" ".join(words).strip("'\""))):
                raise InputError(f"line {k + 1}: the sense is {quoted(words[0])}, not MIN or MAX")
            maximise, lines[k] = sense[1].lower() == "max", "*"
        elif section == "OBJNAME" and words:
            chosen, lines[k] = " ".join(words), "*"
        elif section == "ROWS":
            if key not in ("N", "G", "L", "E") or len(words) < 2:
                raise InputError(f"line {k + 1}: expected N, G, L or E and a name: {quoted(line)}")
            if key == "N" and len(words) == 6:  # with Gurobi's priority, weight and tolerances
                raise InputError(f"line {k + 1}: there are several objectives: {_NOT_LINEAR}")
            names.add(words[1])
            if key == "N":
                objectives[" ".join(words[1:])] = k
    _put_objective_first(lines, objectives, chosen, notices)
    return "\n".join(lines), maximise


def _put_objective_first(
    lines: list[str], objectives: dict[str, int], chosen: str | None, notices: list[str]
) -> None:
    """Move the row that OBJNAME chose to the top, since HiGHS takes the first row of kind N."""
    if chosen is not None:
        if chosen not in objectives:
            raise InputError(f"OBJNAME is {quoted(chosen)}, but no row of the kind N has that name")
        first, meant = min(objectives.values()), objectives[chosen]
        lines[first], lines[meant] = lines[meant], lines[first]
    elif len(objectives) > 1:
        notices.append(
            f"the objective is {quoted(next(iter(objectives)))}, the first row of the kind N; "
            "OBJNAME chooses another"
        )


# The call to HiGHS, and its error messages

_NUMBER = re.compile(r"(?<![\w.])(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?(?![0-9.])")
_REWORDED = {  # a pattern in a message of HiGHS, and what we say in its place
    r"(SOS|indicator|[Qq]uadratic).* not supported": r"\1 constraints are not linear",
    r"constant on the left-hand side": "move the constant to the right-hand side",
    r'Row name "(.*)" in \w+ section is not defined': r"row '\1' is not in ROWS",
    r'Column "(.*)" has duplicate nonzero \S+ in .*row "(.*)"': r"column '\1' is twice in row '\2'",
    r'(Row|Column) name "(.*)" in (\w+) section has duplicate': r"'\2' is given twice in \3",
    r'have the same name "(.*)"': r"the name '\1' is used twice, or its lines are not together",
    r"Illegal \w+ \((.*?)\)": r"'\1' is not a number like 12 or 1.5",
    r'BOUNDS section .* of type "(.*)"': r"'\1' is no kind of bound",
    r'Spurious data .* of line "(.*)"': r"there is too much on the line '\1'",
    r"^(expected .*|the objective is defined more than once)": r"\1",
}


def _parse_with_highs(text: str, format: str) -> Any:
    """The text as a `HighsLp`. HiGHS warns when it drops something, so a warning is an error."""
    import highspy

    solver, log = highspy.Highs(), list[str]()
    solver.setOptionValue("log_to_console", False)
    solver.setOptionValue("small_matrix_value", SMALLEST_COEFFICIENT)
    for threshold in ("infinite_bound", "infinite_cost", "large_matrix_value"):
        solver.setOptionValue(threshold, math.inf)
    solver.cbLogging.subscribe(lambda event: log.append(event.message))
    with scratch_file(Path(tempfile.gettempdir()), f".{format}") as copy:
        copy.touch(mode=0o600, exist_ok=False)
        copy.write_text(text + "\n", encoding="utf-8")
        try:
            status = solver.readModel(str(copy))
        except UnicodeDecodeError:  # its message cut a character in half
            status = highspy.HighsStatus.kError
    invalid = f"this is not a valid {format.upper()} file"
    for message in log:
        if message.startswith(("ERROR", "WARNING")) and "coefficients are summed" not in message:
            raise _reworded(message, text, invalid)
    if status == highspy.HighsStatus.kError:
        raise InputError(invalid)
    if solver.getHessianNumNz():
        raise InputError("the objective is quadratic; only linear programs can be chased")
    solver.ensureRowwise()
    return solver.getLp()


def _reworded(message: str, text: str, invalid: str) -> InputError:
    """Our error for a message from HiGHS. `invalid` serves if the message is not a known one."""
    said = message.split("\n")[0].partition(":")[2].strip()
    if small := re.search(r"\|value.* in \[(\S+),", said):
        least = float(small[1])
        near = (m for m in _NUMBER.finditer(text) if math.isclose(float(m[0]), least, rel_tol=1e-4))
        cause = f"the coefficient {least:g} is too small: it must exceed {SMALLEST_COEFFICIENT:g}"
        return _error_at(text, next(near, None), f"{cause}; scale the row")
    matches = ((re.search(pattern, said), ours) for pattern, ours in _REWORDED.items())
    cause = next((found.expand(ours) for found, ours in matches if found), invalid)
    cause = _unescaped(cause.replace("`", "'"))
    if line := re.search(r"-->.*:(\d+):\d+", message):
        return InputError(f"line {line[1]}: {cause}")
    # For an MPS file HiGHS names no line, so find the last one with all the words that it quotes.
    words = [word for each in re.findall(r'["(](\S*?)[")](?!\S*")', said) for word in each.split()]
    pattern = "".join(rf"(?=(.*[ \t])?{re.escape(word)}(?!\S))" for word in words)
    places = list(re.finditer(f"(?m)^{pattern}", text)) if words else []
    return _error_at(text, places[-1] if places else None, cause)


def _error_at(text: str, found: re.Match[str] | None, cause: str) -> InputError:
    """An error that names the line of this match in the text, if there is a match."""
    line = found and text.count("\n", 0, found.start()) + 1
    return InputError(f"line {line}: {cause}" if line else cause)


def _digit_restorer(text: str, notices: list[str]) -> Callable[[float], Number]:
    """A function from a float that HiGHS read to the file's own decimal, if that is longer."""
    long: dict[float, Decimal] = {}
    for found in _NUMBER.finditer(text):
        if float(word := found[0]) == 0 != Decimal(word):
            raise _error_at(text, found, f"{quoted(word)} is too small to be told from 0")
        if len(word) < 16 or math.isinf(float(word)):
            continue
        if long.setdefault(float(word), Decimal(word)) != Decimal(word):
            notices.append(f"{quoted(word)} was read as {long[float(word)]}, the same float")

    def digits(value: float) -> Number:
        exact = long.get(abs(value))
        return float(value) if exact is None else exact.copy_sign(Decimal(float(value)))

    return digits
