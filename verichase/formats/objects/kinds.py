# FORWARD: this whole module
from verichase.formats.frames import is_data_object as is_held
from verichase.formats.frames import is_networkx as is_network
from verichase.formats.frames import is_sparse

__all__ = ["is_held", "is_network", "is_sparse"]
