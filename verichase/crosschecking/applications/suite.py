"""The default streams: short random ones, adaptive ones, large ones and a long one.

One generator makes them all, from recipes that differ in size and in how often the next update
attacks the candidate's present solution.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from random import Random
from typing import Any, Protocol

from verichase.crosschecking.applications.stream import (
    BALANCING,
    COVER,
    MATCHING,
    TREE,
    Item,
    Key,
    Request,
    Stream,
    deletion,
    is_graph,
    key_of,
    plain,
)

# Each restriction of --only, and whether a stream meets it.
RESTRICTIONS: dict[str, Callable[[Stream], bool]] = {
    "unit-weights": lambda stream: stream == stream.mapped(number=lambda _: 1),
    "numeric-ids": lambda stream: stream == stream.mapped(lambda _, id: id * id.isdecimal()),
    "two-choices": lambda stream: (
        is_graph(stream.problem)
        or all(len(args[1]) == 2 for op, args in stream.updates if op == "insert")
    ),
}

_NUMBERS: dict[str, Callable[[Random], float]] = {
    "unit": lambda random: 1,
    "tied": lambda random: random.choice([1, 2]),
    "small": lambda random: random.randint(1, 9),
    "spread": lambda random: round(10 ** random.uniform(0, 3)),
    "zero": lambda random: random.choice([0, 0, 1, 3]),
    "fractions": lambda random: random.choice([0.1, 0.2, 0.3, round(random.uniform(0.01, 2), 4)]),
    "huge": lambda random: random.choice([1, 10**9, 2**31, 2**32 + 1, 10**12, 10**19]),
    "tiny": lambda random: random.choice([1e-12, 2e-12, 5e-10, 1e-7]),
    "close": lambda random: 2**24 + random.randint(0, 3),
}

_LETTERS = {COVER: ("e", "S"), BALANCING: ("j", "m"), TREE: ("v", "v")}  # of the plain ids

# Each group has ids that careless code confuses with one another, or cannot write as JSON.
_ODD_IDS = [
    ["1", "01", "1.0", "-1", "0", "1e3", "4294967297"],
    ["a", "A", "aa", "a a", "aaa", "a a a"],
    *([mark.join("a" * k) for k in range(1, 5)] for mark in ",-:_|"),
    ["é", "e", "集合", "😀", 'say "a"', "a\\b", "it's"],
    ["null", "None", "true", "add", "__proto__", "constructor", "delete"],
    ["x" * 300 + end for end in "abcd"],
]


class View(Protocol):
    """What the generator sees of a run that is under way."""

    live: dict[Key, Request]  # the insertion of each item that is present, oldest first
    changes: int  # the recourse of the last update

    @property
    def solution(self) -> Collection[Item]: ...


@dataclass(frozen=True)
class Recipe:
    """How to make one stream."""

    source: str  # its name in a report
    steps: int
    items: int  # the most that are present at once
    options: int  # how many sets, machines, or vertices on a side
    numbers: str = "small"
    ids: str = "plain"  # or "numeric", which gives both kinds of id the same names, or "odd"
    shape: str = "uniform"  # or "ring", or "hub" or "other hub", where most items meet
    attack: float = 0.0  # the share of updates that are aimed at the solution
    repeat: float = 0.1  # the chance to undo an update that cost the candidate much
    fresh: bool = False  # whether elements and jobs always get new names
    stride: int = 1  # the value is compared with OPTᵗ once in this many updates
    compared: bool = False  # whether the paper's algorithm runs on it too


def recipes(examples: int, seed: int) -> Iterator[Recipe]:
    """The default suite. Every size grows with `examples`."""
    random = Random(seed)
    for k in range(examples):
        items = random.randint(2, 8)
        yield Recipe(
            f"short stream {k}",
            steps=random.randint(items, 3 * items + 2),
            items=items,
            options=random.randint(2, 5),
            numbers=random.choice(list(_NUMBERS)),
            ids=random.choice(["plain", "numeric", "odd"]),
            shape=random.choice(["uniform", "uniform", "hub", "ring"]),
            attack=random.choice([0, 0.5]),
        )
    if not examples:
        return
    n, steps = max(examples, 10), min(max(examples // 2, 20), 1000)
    yield Recipe("the adaptive stream", steps, 12, 7, attack=0.7, compared=True)
    # Where a few updates are undone and redone, an offline solution seldom needs to change.
    source = "the stream that repeats costly updates"
    yield Recipe(source, 2 * steps, 30, 20, "tied", attack=0.3, repeat=0.98, compared=True)
    for name, shape, items, options in (
        ("hub", "hub", n, n + 4),
        ("other hub", "other hub", n, n + 4),
        ("dense stream", "uniform", n, 3 + round(n**0.5)),
        ("sparse stream", "uniform", n, n),
        ("ring", "ring", n // 4, max(n // 4 - 4, 3)),
    ):
        source, stride = f"the {name} of {items:,} items", max(items // 10, 2)
        yield Recipe(
            source, 3 * items, items, options, "spread", "numeric", shape, 0.3, stride=stride
        )
    for steps, fresh in ((36 * n, False), (14 * n, True)):
        source = f"the adaptive stream of {steps:,} updates"
        yield Recipe(source, steps, 14, 7, attack=0.5, fresh=fresh, stride=n // 3)


class Generator:
    """Makes the stream of a recipe, one update at a time."""

    def __init__(self, problem: str, recipe: Recipe, seed: int, only: Collection[str]) -> None:
        self._problem, self._recipe, self._two = problem, recipe, "two-choices" in only
        self._random = random = Random(f"{seed} {recipe.source}")
        self._draw = _NUMBERS["unit" if "unit-weights" in only else recipe.numbers]
        style = "numeric" if "numeric-ids" in only else recipe.ids
        odd = random.choice(_ODD_IDS) if style == "odd" else []

        def names(letter: str, count: int) -> list[str]:
            usual = [f"{letter}{k}" if style != "numeric" else str(k) for k in range(count)]
            return [*odd, *usual][:count]

        first, second = _LETTERS.get(problem, ("u", "v"))
        options = recipe.options + 2 * (problem == TREE)
        items = recipe.steps if recipe.fresh else recipe.items + 1
        self._firsts = names(first, options if is_graph(problem) else items)
        self._seconds = names(second, options)
        self._count = 0  # of the insertions that were drawn
        costs = {id: self._number() for id in self._seconds} if problem == COVER else {}
        self.header = Stream(problem, costs, [])

    def updates(self, view: View) -> Iterator[Request]:
        """The instance fills up, changes while it is nearly full, empties, and begins again."""
        random, recipe, live = self._random, self._recipe, view.live
        undo: Request | None = None
        filling, until = 1.0, recipe.items  # the chance of an insertion, and until which update
        for t in range(recipe.steps):
            if t >= until or (filling == 0 and not live):
                filling = {1.0: 0.6, 0.6: 0.0, 0.0: 1.0}[filling]
                until = t + recipe.items
                if filling == 0.6 and recipe.steps > 4 * recipe.items:
                    until += recipe.items * random.randrange(8)
            attacks = random.random() < recipe.attack
            if undo and view.changes > 1 and filling < 1 and random.random() < recipe.repeat:
                update: Request | None = undo
                until += 1
            elif not live or (len(live) < recipe.items and random.random() < filling):
                update = self._insertion(view, attacks)
            else:
                update = None
            update = update or deletion(self._problem, self._victim(view, attacks))
            undo = live.get(key_of(self._problem, update)) or deletion(self._problem, update)
            yield update

    def _number(self) -> float:
        return plain(self._draw(self._random))

    def _insertion(self, view: View, attacks: bool) -> Request | None:
        """An item that is not present. Its name may have been used before, with other numbers."""
        for _ in range(20):
            self._count += 1
            args = (
                self._edge(view, attacks) if is_graph(self._problem) else self._item(view, attacks)
            )
            update = Request("insert", args)
            is_loop = self._problem == TREE and args[0] == args[1]
            if not is_loop and key_of(self._problem, update) not in view.live:
                return update
            attacks = False
        return None if view.live else self._insertion(view, False)

    def _edge(self, view: View, attacks: bool) -> tuple[Any, ...]:
        """An attack joins two edges of the solution, and has the best of three numbers."""
        random, shape, size = self._random, self._recipe.shape, len(self._firsts)
        ends = [random.randrange(size), random.randrange(size)]
        if shape in ("hub", "other hub"):  # for a matching, on the left or on the right
            ends = [int(random.random() < 0.03), self._count % size][:: 1 if shape == "hub" else -1]
        elif shape == "ring" and random.random() > 2 / size**2:  # a small ring has chords
            k = self._count
            length = size if self._problem == TREE else size // 2 + 1
            ends = [k, k + 1] if self._problem == TREE else [k // 2, (k + 1) // 2]
            ends = [end % length for end in ends]
        u, v = self._firsts[ends[0]], self._seconds[ends[1]]
        if attacks and shape == "uniform" and (solution := sorted(view.solution)):
            u, v = random.choice([u, random.choice(solution)[0]]), random.choice(solution)[1]
        if self._problem == MATCHING:
            return u, v
        best = min if self._problem == TREE else max
        number = best(self._number() for _ in range(3 if attacks else 1))
        return (v, u, number) if self._problem == TREE and random.random() < 0.5 else (u, v, number)

    def _item(self, view: View, attacks: bool) -> tuple[Any, ...]:
        """An attack is an element that no chosen set covers, or a job for the fullest machines."""
        random, shape, pool = self._random, self._recipe.shape, self._seconds
        count = 2 if self._two else random.choice([1, 2, 2, 2, 3, 3, 4])
        if shape != "ring" and not self._two and random.random() < 0.02:
            count = len(pool)
        if shape == "ring":
            pool = [pool[k % len(pool)] for k in (self._count, self._count + 1)]
        elif attacks and self._problem == COVER:
            unchosen = [id for id in pool if id not in view.solution]
            pool = unchosen if len(unchosen) > self._two else pool
        elif attacks:
            loads = self._loads(view)
            pool = sorted(pool, key=lambda id: -loads[id])[:count]
        ids = random.sample(pool, min(count, len(pool)))
        if shape in ("hub", "other hub") and self._seconds[0] not in ids and random.random() < 0.97:
            ids[random.randrange(len(ids))] = self._seconds[0]
        name = self._firsts[self._count % len(self._firsts)]
        return name, ids if self._problem == COVER else {id: self._number() for id in ids}

    def _victim(self, view: View, attacks: bool) -> Request:
        """An attack takes an edge of the solution, an element that a chosen set alone covers, or a
        job that is not on the fullest machine.
        """
        present, solution = list(view.live.values()), view.solution
        if not attacks:
            return self._random.choice(
                [present[0], present[-1], *self._random.choices(present, k=3)]
            )
        if self._problem == COVER:
            aimed = [u for u in present if sum(id in solution for id in u.args[1]) == 1]
        elif self._problem == BALANCING:
            ((fullest, _),) = self._loads(view).most_common(1)
            aimed = [u for u in present if (u.args[0], fullest) not in solution]
        else:
            keys = {key_of(self._problem, Request("delete", tuple(edge))) for edge in solution}
            aimed = [update for key, update in view.live.items() if key in keys]
        return self._random.choice(aimed or present)

    def _loads(self, view: View) -> Counter[str]:
        loads = Counter[str]()
        for item in sorted(view.solution):
            loads[item[1]] += view.live[item[0],].args[1][item[1]]
        return loads
