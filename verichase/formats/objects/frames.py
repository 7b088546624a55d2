# FORWARD: this whole module
from verichase.formats.frames import Frame, is_missing

__all__ = ["Frame", "is_missing"]
