"""What the crosscheck of an application found, and how that is shown."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from rich.console import Group, RenderableType

from verichase.crosschecking.applications.judged import Answer
from verichase.crosschecking.applications.stream import APPLICATIONS, Stream
from verichase.crosschecking.result import BaseFailure, failure_view
from verichase.display.terminal import STATUS, Result, table, text
from verichase.display.wording import counted, number

_SHOWN, _WIDTH = 12, 200  # updates of a counterexample, and characters of each


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StreamFailure(BaseFailure):
    """A wrong or missing answer. `step` counts the updates of the last of `streams` from 0."""

    streams: tuple[Stream, ...]  # several, if the earlier ones leave behind what breaks the last
    answers: tuple[Answer, ...]  # to the last stream's `start` and updates, as far as they came

    def facts(self) -> list[tuple[str, str]]:
        *earlier, last = self.streams
        facts = [("found on", self.source)]
        if earlier:
            updates = counted(sum(len(stream.updates) for stream in earlier), "update")
            facts.append(("earlier", f"{counted(len(earlier), 'instance')} with {updates}"))
        lines = [("start", f"costs {json.dumps(last.costs)}" if last.costs else last.problem)]
        sent = [] if self.step is None else last.updates
        lines += [(f"step {t}", str(update)) for t, update in enumerate(sent)]
        for k, (label, request) in list(enumerate(lines))[-_SHOWN:]:
            answer = [_in_words(each) for each in self.answers[k : k + 1]]
            facts.append((label, "  →  ".join(map(_abridged, [request, *answer]))))
        return facts

    def to_json(self) -> dict[str, Any]:
        instances = [
            [stream.start(), *(update._asdict() for update in stream.updates)]
            for stream in self.streams
        ]
        answers = [answer._asdict() for answer in self.answers]
        return super().to_json() | {"instances": instances, "answers": answers}


def _in_words(answer: Answer) -> str:
    lists = (("remove", answer.remove), ("add", answer.add))
    parts = [f"{verb} {json.dumps(items, ensure_ascii=False)}" for verb, items in lists if items]
    return ", ".join(parts) or "no change"


def _abridged(line: str) -> str:
    return line if len(line) <= _WIDTH else f"{line[: _WIDTH - 3]}..."


class Recourse(NamedTuple):
    """The recourse of each solution, and bounds on the offline optimum. None is not known."""

    candidate: int | None = None
    paper: int | None = None
    lazy: int | None = None
    from_scratch: int | None = None
    lower_bound: float | None = None
    upper_bound: int | None = None  # computed only for --max-ratio


@dataclass(frozen=True, eq=False, repr=False)
class ApplicationCrosscheck(Result):
    """The verdict on a dynamic algorithm, with its value and its recourse."""

    application: str
    failure: StreamFailure | None
    instances: int
    steps: int
    largest: dict[str, int]  # the most steps of one instance, and the most items at once
    values: int  # at how many steps the value was compared with OPTᵗ
    worst_ratio: float | None  # of the value to OPTᵗ; for a matching it is at most 1
    compared: dict[str, Recourse]  # on each stream that the paper's algorithm ran on too
    gates: dict[str, float]  # those that were asked for, by their flags
    undecided: int  # how often a gate was not decided
    notices: tuple[str, ...]

    @property
    def exit_code(self) -> int:
        return 1 if self.failure else 3 if self.undecided else 0

    @property
    def recourse(self) -> Recourse:
        """The totals over the `compared` streams."""
        columns: Any = zip(*self.compared.values(), strict=True)
        totals: Any = (None if None in column else sum(column) for column in columns)
        return Recourse(*totals)

    def __rich__(self) -> RenderableType:
        notices = [("notice", notice) for notice in self.notices]
        if self.failure:
            return failure_view(self.failure, notices)
        measure = APPLICATIONS[self.application].measure
        worst = "none" if self.worst_ratio is None else f"at worst {self.worst_ratio:.4g} × OPT"
        facts = [
            ("checked", f"{counted(self.instances, 'instance')}, {counted(self.steps, 'update')}"),
            (
                "sizes",
                "up to {steps:,} updates, and {items:,} items at once".format(**self.largest),
            ),
            (measure, f"{worst}, compared after {counted(self.values, 'update')}"),
        ]
        conclusion = "Every solution was valid."
        if self.undecided:
            checks = counted(self.undecided, "check")
            conclusion = (
                f"INCONCLUSIVE: every solution was valid, but {checks} could not be decided"
            )
        elif self.gates:
            gates = " and ".join(f"{flag} {value:g}" for flag, value in self.gates.items())
            conclusion = f"Every solution was valid, and the candidate meets {gates}."
        header = ["recourse on", "candidate", "paper", "lazy", "from scratch", "offline"]
        rows = [[source, *_cells(recourse)] for source, recourse in self.compared.items()]
        return Group(
            table((), facts + notices), "", table(header, rows), "", text(conclusion, "bold")
        )

    def __repr__(self) -> str:
        said = f"condition={self.failure.condition!r}" if self.failure else f"steps={self.steps}"
        return f"ApplicationCrosscheck({self.application}, ok={self.ok}, {said})"

    def to_json(self) -> dict[str, Any]:
        names = ("application", "instances", "steps", "largest", "values", "worst_ratio")
        return {
            "ok": self.ok,
            "status": STATUS[self.exit_code],
            **{name: getattr(self, name) for name in names},
            "recourse": self.recourse._asdict(),
            "compared": {source: each._asdict() for source, each in self.compared.items()},
            "undecided": self.undecided,
            "failure": self.failure and self.failure.to_json(),
            "notices": list(self.notices),
        }


def _cells(recourse: Recourse) -> list[str]:
    *counts, lower, upper = recourse
    offline = f"at least {number(lower or 0)}" + ("" if upper is None else f", at most {upper:,}")
    return [*("unknown" if count is None else f"{count:,}" for count in counts), offline]
