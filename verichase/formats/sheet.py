# FORWARD: this whole module
from verichase.formats.delimited import MAX_HEADING_LINES as MOST_HEADING
from verichase.formats.delimited import DelimitedFile as Sheet
from verichase.formats.delimited import Line, is_forbidden
from verichase.formats.delimited import keyword as word

__all__ = ["MOST_HEADING", "Line", "Sheet", "is_forbidden", "word"]
