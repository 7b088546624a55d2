# FORWARD: this whole module
from verichase.formats.frames import LabelledMatrix as Matrix
from verichase.formats.frames import dense_matrix as of_frame
from verichase.formats.frames import sparse_matrix as of_sparse

__all__ = ["Matrix", "of_frame", "of_sparse"]
