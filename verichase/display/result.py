# FORWARD: this whole module
from verichase.display.terminal import STATUS, Result

__all__ = ["STATUS", "Result"]
