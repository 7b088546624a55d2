# FORWARD: this whole module
from verichase.formats.files import write_csv as save

__all__ = ["save"]
