"""What each command runs when it is given no file."""

from typing import Any

Updates = list[tuple[Any, ...]]


def comes_and_goes(visits: int = 20) -> Updates:
    """The paper's example from Section 1: one element keeps arriving and leaving.

    The best cover is the two rows throughout. The greedy cover changes at every visit.
    """
    residents = ["top", "top middle", "top middle", "bottom", "bottom middle", "bottom"]
    updates: Updates = [("insert", k, sets.split()) for k, sets in enumerate(residents, start=1)]
    visit: Updates = [("insert", "guest", ["middle", "bottom"]), ("delete", "guest")]
    return updates + visit * visits


def rocking_path(length: int = 8, swings: int = 5) -> Updates:
    """A path gains an edge at each end in turn, and a perfect matching must then shift along it."""
    path = [("insert", f"w{k}", f"t{k + step}") for k in range(1, length + 1) for step in (0, 1)]
    ends = [("first", "t1"), ("last", f"t{length + 1}")]
    swing = [(action, *edge) for edge in ends for action in ("insert", "delete")]
    return [*path, *swing * swings]


def workshop() -> Updates:
    """Six jobs on three machines, of which one job leaves and one grows."""
    return [
        ("insert", "cut", {"saw": 2, "mill": 5}),
        ("insert", "bore", {"mill": 3, "lathe": 4}),
        ("insert", "turn", {"lathe": 3}),
        ("insert", "trim", {"saw": 2, "mill": 2, "lathe": 3}),
        ("insert", "slot", {"saw": 4, "mill": 3}),
        ("insert", "face", {"mill": 4, "lathe": 2}),
        ("delete", "turn"),
        ("change_loads", "cut", {"saw": 6, "mill": 5}),
    ]


def villages() -> Updates:
    """Four villages are linked, a junction shortens the links for a while, and a road is mended."""
    roads = [("a", "b", 9), ("b", "c", 8), ("c", "d", 9), ("d", "a", 7), ("a", "c", 12)]
    return [
        *(("insert", *road) for road in roads),
        ("insert_vertex", "junction", dict.fromkeys("abcd", 2)),
        ("delete_vertex", "junction"),
        ("change_cost", "a", "c", 3),
    ]
