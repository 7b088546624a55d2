"""Deciding whether the first line of an edge list is a header, a title or an edge.

The line `source,target` is a header and `ann,bob` is an edge, but `town,depot` may be either. The
functions below compare the line with the `body`, a sample of the lines under it. Where the evidence
is mixed they raise an error that shows both readings. docs/application-files.md states the rules
for users.
"""

import re
from collections import Counter

from verichase.formats import table as tables
from verichase.formats.delimited import DelimitedFile, Line, is_number, keyword
from verichase.formats.table import COST, END, ENTITY, PLAIN_END, SIGNS, TIME, Table, is_called


def names_ends(line: Line) -> bool:
    """Whether two of the line's cells are names for the ends of an edge, such as from and to."""
    return sum(is_called(cell, END) for cell in line.cells) >= 2


def edge_table(file: DelimitedFile, columns: list[str]) -> Table:
    """The file as a table, after its titles and its header have been removed.

    `columns` is the user's choice. Names in it identify the header. Numbers in it mean that an
    ambiguous first line is an edge.
    """
    width = tables.usual_width(file.lines[1:] or file.lines)
    if header := tables.named_header(file, columns):
        file.skip_heading(lambda line: line.number <= header.number)
    else:
        file.skip_heading(lambda line: _is_heading(file, line, width, ask=not columns))
    if not file.heading:
        if len(file.lines) > 2 and _is_isolated(file, first := file.lines[0]):
            file.notices.append(f"{first.place} was read as an edge; if it is a header, add a #")
        return Table(file, None)
    last = file.heading[-1]
    if len(last.cells) == width - 1 == last.width - 1 and names_ends(last):  # an index at the end
        return Table(file, last._replace(cells=[*last.cells, ""]))
    if len(last.cells) == width - 1 and _has_row_names(file, last, columns):
        return Table(file, last, row_names=True)
    # A header may be longer than most lines, if its last columns are mostly empty.
    longer = width < len(last.cells) <= max((line.width for line in file.lines), default=0)
    return Table(file, last if header or longer or len(last.cells) == width else None)


def _has_row_names(file: DelimitedFile, header: Line, columns: list[str]) -> bool:
    """For a header with one cell too few: whether the column with no name is the first."""
    if file.has_row_names(header):
        return True
    numbered = len(file.lines) > 1 and tables.counts_up([line.cells[0] for line in file.lines])
    if not numbered:
        return False
    if columns:
        return not all(map(str.isdigit, columns))
    if len(header.cells) > 2 or not is_number(file.lines[0].cell(2)):
        names_entities = any(is_called(cell, ENTITY) for cell in header.cells)
        return file.lines[0].cells[0] == "0" or names_ends(header) or names_entities
    if file.delimiter in " \t" and names_ends(header):
        as_index = "the rows' numbers", tables.columns_option(header.cells)
        as_end = "an end", tables.columns_option((1, 2, 3))
        raise tables.ambiguity(header, "the header lacks a cell, so column 1", as_index, as_end)
    return False


def _is_isolated(file: DelimitedFile, line: Line) -> bool:
    """Whether the line begins with two words that no other line uses.

    That is true of nearly every header. It is true of an edge only if it touches no other edge.
    """
    ends = set(line.cells[:2]) - {""}
    others = (other.cells for other in file.lines if other.cells != line.cells)
    return not any(map(is_number, ends)) and all(map(ends.isdisjoint, others))


def _is_heading(file: DelimitedFile, line: Line, width: int, *, ask: bool) -> bool:
    """Whether the line is a title or a header. With `ask`, an ambiguous line is an error."""
    cells = line.cells
    if any(len(x.cells) == width and (names_ends(x) or not x.cells[0]) for x in file.heading):
        return False  # the header has been found already
    if len(cells) == width - 1 and file.has_row_names(line):
        return True
    isolated = _is_isolated(file, line)
    if len(cells) not in (width, 2) and len(file.lines) > 1:  # a title
        return not is_number(cells[0]) and (len(cells) == 1 or isolated)
    if isolated and any(_plainly_names_ends(x) and _is_isolated(file, x) for x in file.lines[1:2]):
        return True  # a title, since the header comes next
    body = [other.cells for other in file.lines[1:][-100:] if len(other.cells) == width]
    if _is_surely_header(line, body, isolated):
        return True
    if ask and len(cells) == width and _is_perhaps_header(file, line, body, isolated):
        as_header = "a header", tables.columns_option([cell for cell in cells if cell][:3])
        as_edge = "an edge", tables.columns_option(range(1, min(width, 3) + 1))
        raise tables.ambiguity(line, line.quoted, as_header, as_edge)
    return False


def _is_surely_header(line: Line, body: list[list[str]], isolated: bool) -> bool:
    """Whether the line's words, or their contrast with the body, show that it is a header."""
    cells, above = line.cells, _words_above_numbers(line.cells, body)
    if any(is_called(cells[k], COST) or is_called(cells[k], TIME) for k in above):
        return True
    if not cells[0]:  # above an index
        return isolated or tables.counts_up(cells[1:])
    if _has_numbers_for_names(cells, body):
        return True
    if isolated and (above[:2] == [0, 1] or max(above, default=0) > 1):
        return True  # there are words above both ends, or above a later column of numbers
    if not (isolated and _could_be_names(cells, body)):
        return False
    entities = _entity_words(cells, body)
    return names_ends(line) or entities > 1 or bool(entities and above)


def _is_perhaps_header(
    file: DelimitedFile, line: Line, body: list[list[str]], isolated: bool
) -> bool:
    """Whether the line looks enough like a header that it must not silently become an edge."""
    cells = line.cells
    if _plainly_names_ends(line) or max(_words_above_numbers(cells, body), default=0) > 1:
        return True
    if not (isolated and _could_be_names(cells, body)):
        return False
    stands_out = _entity_words(cells, body) > 0 or _differs_in_style(cells, body)
    return stands_out or _isolated_edges_are_rare(file)


def _plainly_names_ends(line: Line) -> bool:
    """A stricter `names_ends`. It leaves out words such as u and user, which may be ids."""
    return sum(len(cell) > 1 and is_called(cell, PLAIN_END) for cell in line.cells) > 1


def _entity_words(cells: list[str], body: list[list[str]]) -> int:
    """How many cells are words such as student and project, or 0 if the body has such ids."""
    if any(is_called(cell, ENTITY) for row in body for cell in row[:2]):
        return 0
    return sum(is_called(cell, ENTITY) for cell in cells)


def _words_above_numbers(cells: list[str], body: list[list[str]]) -> list[int]:
    """The columns in which the line has a word and the body has only numbers."""
    below = zip(*(body[1:] if len(body) > 2 else body), strict=True)  # line 2 may be a header too
    return [
        k
        for k, (cell, column) in enumerate(zip(cells, below, strict=False))
        if _is_word(cell) and all(map(is_number, column))
    ]


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and keyword(cell) not in ("nan", "inf")


def _could_be_names(cells: list[str], body: list[list[str]]) -> bool:
    """Whether no cell is a number, or an id with the same stem as one below, as user1 and user2."""
    if any(is_number(cell) or cell in SIGNS for cell in cells):
        return False
    numbered = (re.fullmatch("(.+?)([0-9]+|[ab])", keyword(cell)) for cell in cells[:2])
    stems = tuple(found[1] for found in numbered if found)
    if not body:
        return len(set(stems)) != 2
    return not any(keyword(cell).startswith(stems) for row in body for cell in row[:2])


def _differs_in_style(cells: list[str], body: list[list[str]]) -> bool:
    """Whether both ids differ in case, length or digits from those below, or one heads numbers."""

    def style(cell: str) -> tuple[bool, ...]:
        return cell[:1].isupper(), cell.isupper(), len(cell) > 1, any(map(str.isdigit, cell))

    columns = [(cell, [row[k] for row in body]) for k, cell in enumerate(cells[:2])]
    return len(body) > 1 and (
        all(style(cell) not in map(style, below) for cell, below in columns)
        or any(all(map(is_number, below)) for _, below in columns)
    )


def _isolated_edges_are_rare(file: DelimitedFile) -> bool:
    """Whether more than nine in ten of the edges below the first line touch another edge."""
    ends = [line.cells[:2] for line in file.lines[1:]]
    degree = Counter(end for pair in ends for end in pair)
    isolated = sum(all(degree[end] == 1 for end in pair) for pair in ends)
    least = 8 if file.delimiter in " \t" else 3  # a list with spaces seldom has a header
    return len(ends) >= least and 10 * isolated < len(ends)


def _has_numbers_for_names(cells: list[str], body: list[list[str]]) -> bool:
    """Whether the line is a header 0, 1, 2, ..., as pandas writes for columns with no names.

    It can be told from an edge only if it stands above words, or beside a column with a name.
    """
    numbers = [k for k, cell in enumerate(cells) if is_number(cell)]
    if len(numbers) < 2 or [cells[k] for k in numbers] != list(map(str, range(len(numbers)))):
        return False
    ends = list(zip(*body, strict=True))[:2]
    above_words = len(body) > 1 and any(not any(map(is_number, column)) for column in ends)
    beside_a_name = 2 < len(numbers) < len(cells)
    return (above_words and numbers[:2] == [0, 1]) or beside_a_name
