# FORWARD: this whole module
from verichase.formats.graph_objects import cost_attribute, first_side, from_side
from verichase.formats.graph_objects import networkx_edges as edges

__all__ = ["cost_attribute", "edges", "first_side", "from_side"]
