# FORWARD: this whole module
from verichase.formats.delimited import is_number, is_whole

__all__ = ["is_number", "is_whole"]
