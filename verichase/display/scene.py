# FORWARD: this whole module
from verichase.display.animation import WIDTH, Dot, Stroke, Track
from verichase.display.animation import Animation as Film
from verichase.display.animation import BarSegment as Block
from verichase.display.animation import Diagram as Scene

__all__ = ["WIDTH", "Block", "Dot", "Film", "Scene", "Stroke", "Track"]
