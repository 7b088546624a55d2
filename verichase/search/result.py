"""What `falsify` and `hunt` return: a Finding for each claim, and the Search that holds them."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rich.console import Group, RenderableType

from verichase.claims.claim import Status, Verdict, exit_code
from verichase.claims.domain import Case
from verichase.core.errors import InputError
from verichase.display import wording
from verichase.display.terminal import STYLES, Result, table, text
from verichase.formats import json_text
from verichase.formats.files import PathName, write_atomically

MAX_SHORT_STEPS = 40  # a case with more steps is long, and is not printed in full
_HEADER = ("claim", "verdict", "short + long cases", "met the premise", "slack", "largest", "")


@dataclass(frozen=True, repr=False)
class Finding:
    """What a search found out about one claim."""

    id: str
    tried: int = 0  # the short cases
    premise_met: int = 0  # those of them that were decided, and that the claim says something about
    skipped: int = 0  # cases that could not be run to their end, and were not judged
    rechecked: int = 0  # cases that floats could not decide, and 60 digits did
    case: Case | None = None  # the counterexample, an undecided case, or the tightest
    verdict: Verdict | None = None  # on that case
    facts: Mapping[str, float | None] = field(default_factory=dict)  # such as its true ratio
    long_tried: int = 0  # the long cases
    long_premise_met: int = 0
    undecided: int = 0
    reasons: Mapping[str, int] = field(default_factory=dict)  # for skipping, and for not deciding
    largest: Mapping[str, int] = field(default_factory=dict)  # among the cases that met the premise

    @property
    def status(self) -> Status:
        """The status of the kept case, or inconclusive if most cases had to be skipped."""
        judged = self.tried + self.long_tried
        status: Status = "not-applicable" if self.verdict is None else self.verdict.status
        return "inconclusive" if status != "fails" and judged < max(self.skipped, 1) else status

    @property
    def counterexample(self) -> Case | None:
        return self.case if self.status == "fails" else None

    @property
    def tightness(self) -> float | None:
        """lhs / rhs on the tightest case."""
        return None if self.verdict is None else self.verdict.tightness

    @property
    def length(self) -> int:
        """The number of steps or updates in the case."""
        return len((self.case or {}).get("steps") or (self.case or {}).get("updates") or ())

    def rank(self) -> tuple[int, float, int]:
        """A sort key that puts the most interesting finding first.

        Its first entry is 0 for a failure, 1 for an undecided case, 2 for an inequality that holds,
        3 for an equality or condition that holds, and 4 for no case. Tighter cases then come before
        looser ones, and shorter ones before longer.
        """
        if self.verdict is None:
            return 4, 0, 0
        holding = 3 if self.verdict.structural else 2
        order = {"fails": 0, "inconclusive": 1}.get(self.verdict.status, holding)
        size = len(json.dumps(self.case)) if self.length < 100 else 1000 * self.length
        return order, -float(f"{self.tightness or 0:.4g}"), size

    def merged(self, later: "Finding") -> "Finding":
        """Add up the counts, and keep the more interesting case. A failure ends the counting."""
        if self.status == "fails":
            return self
        counts = ["tried", "premise_met", "long_tried", "long_premise_met"]
        counts += ["skipped", "rechecked", "undecided"]
        sums = {name: getattr(self, name) + getattr(later, name) for name in counts}
        reasons = dict(Counter(self.reasons) + Counter(later.reasons))
        largest = dict(Counter(self.largest) | Counter(later.largest))
        return replace(min(self, later, key=Finding.rank), **sums, reasons=reasons, largest=largest)

    def as_long(self) -> "Finding":
        """The same finding, with its cases counted as long ones."""
        long = replace(self, long_tried=self.tried, long_premise_met=self.premise_met)
        return replace(long, tried=0, premise_met=0)

    def save(self, path: PathName) -> None:
        """Write the case as a file that `falsify` can repeat, and `verify` too if it is a run."""
        if self.case is None:
            raise InputError(f"no case met the premise of {self.id}, so there is none to save")
        write_atomically(path, [json_text.laid_out(self.case)])

    def __repr__(self) -> str:
        if self.counterexample:
            shown = f"{self.length:,} steps" if self.length > 100 else json.dumps(self.case)
            return f"Finding({self.id} fails on {shown})"
        if self.status == "inconclusive" and self.reasons:
            return f"Finding({self.id} is inconclusive: {'; '.join(self.reasons)})"
        counts = f"tried {self.tried}, premise met {self.premise_met}"
        return f"Finding({self.id} {self.status}: {counts})"

    def to_json(self) -> dict[str, Any]:
        derived: dict[str, Any] = {"status": self.status, "tightness": self.tightness}
        derived |= {"verdict": self.verdict and self.verdict.to_json()}
        return vars(self) | derived | {"counterexample": self.counterexample}

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "Finding":
        values = {name: document[name] for name in cls.__dataclass_fields__}
        if saved := values["verdict"]:
            values["verdict"] = Verdict(**{key: saved[key] for key in Verdict.__dataclass_fields__})
        return cls(**values)


@dataclass(frozen=True, repr=False)
class Search(Result):
    """A finding for each claim, by id. That no counterexample was found is evidence, not proof."""

    claims: dict[str, Finding]
    seed: int
    named: bool = False  # whether the user chose the claims, so that each has to be tested
    notices: tuple[str, ...] = ()
    # By claim, the "file" that its case went to and the "command" that repeats it.
    saved: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @property
    def exit_code(self) -> int:
        code = exit_code(finding.status for finding in self.claims.values())
        untested = self._untested()
        return code or (3 if untested and (self.named or len(untested) == len(self.claims)) else 0)

    def _untested(self) -> list[str]:
        return [id for id, finding in self.claims.items() if finding.status == "not-applicable"]

    def __rich__(self) -> RenderableType:
        findings = self.claims.values()
        parts: list[RenderableType] = [table(_HEADER, map(_table_row, findings))]
        for id, finding in self.claims.items():
            if finding.case and (finding.status != "holds" or finding.facts or id in self.saved):
                parts += ["", *_case_in_full(finding, self.saved.get(id, {}))]
        notes = [
            f"{finding.id}: on {wording.counted(count, 'case')}, {reason}"
            for finding in findings
            for reason, count in finding.reasons.items()
        ]
        if notes or self.notices:
            parts += ["", *map(text, [*notes, *self.notices])]
        untested = self._untested()
        if self.ok:
            conclusion = "No counterexample was found: evidence, not proof."
            if untested:
                count = wording.counted(len(untested), "claim")
                conclusion += f" No case met the premise of {count}."
            parts += ["", text(conclusion, "bold")]
        elif untested and self.exit_code == 3:
            conclusion = f"INCONCLUSIVE: no case met the premise of {', '.join(untested)}"
            parts += ["", text(f"{conclusion}, so nothing was tested there.", "bold")]
        return Group(*parts)

    def __repr__(self) -> str:
        trouble = [f for f in self.claims.values() if f.status in ("fails", "inconclusive")]
        shown = trouble or list(self.claims.values())
        more = f", and {len(shown) - 3} more" if len(shown) > 3 else ""
        return f"Search(ok={self.ok}, {', '.join(map(repr, shown[:3]))}{more})"

    def to_json(self) -> dict[str, Any]:
        claims = [each.to_json() | dict(self.saved.get(id, {})) for id, each in self.claims.items()]
        for document, finding in zip(claims, self.claims.values(), strict=True):
            if finding.length > MAX_SHORT_STEPS:  # a failing one is still in "counterexample"
                document["case"] = None
        return {"ok": self.ok, "seed": self.seed, "claims": claims, "notices": list(self.notices)}


def _table_row(finding: Finding) -> tuple[object, ...]:
    counts = {"skipped": finding.skipped, "undecided": finding.undecided}
    counts["decided at 60 digits"] = finding.rechecked
    return (
        finding.id,
        text(finding.status, STYLES[finding.status]),
        f"{finding.tried:,} + {finding.long_tried:,}",
        f"{finding.premise_met:,} + {finding.long_premise_met:,}",
        wording.slack(finding.verdict.slack if finding.verdict else None, finding.tightness),
        ", ".join(f"{name} {size:,}" for name, size in finding.largest.items()),
        ", ".join(f"{count:,} {what}" for what, count in counts.items() if count),
    )


def _case_in_full(finding: Finding, saved: Mapping[str, str]) -> Iterator[RenderableType]:
    verdict = finding.verdict
    if verdict is None or finding.case is None:
        return
    title = {"fails": "counterexample to", "holds": "tightest case for"}
    yield text(f"The {title.get(finding.status, 'undecided case of')} {finding.id}:", "bold")
    lines = json_text.laid_out(finding.case).splitlines()
    if finding.length > MAX_SHORT_STEPS:
        lines[8:] = [f" ... {finding.length:,} steps in all"]
    yield from (text(line if len(line) <= 300 else f"{line[:297]}...") for line in lines)
    facts = [("at", wording.place(verdict.where)), ("note", verdict.note)]
    if verdict.lhs is not None:
        facts.append(("sides", f"{wording.number(verdict.lhs)} and {wording.number(verdict.rhs)}"))
    if finding.status == "fails":
        facts.append(("judged", verdict.judged))
    if finding.status == "holds":
        facts.append(("tightness", wording.number(finding.tightness)))
    facts += [(name, wording.number(value)) for name, value in finding.facts.items()]
    facts += [("saved as", saved.get("file", "")), ("repeat with", saved.get("command", ""))]
    yield table((), [fact for fact in facts if fact[1]])
