# FORWARD: this whole module
from verichase.formats.graph_objects import (
    AS_EDGES,
    GraphAdapter,
    as_matrix,
    is_binary,
    lists_edges,
    of_rows,
    of_table,
)
from verichase.formats.graph_objects import requested_layout as layout

__all__ = [
    "AS_EDGES",
    "GraphAdapter",
    "as_matrix",
    "is_binary",
    "layout",
    "lists_edges",
    "of_rows",
    "of_table",
]
