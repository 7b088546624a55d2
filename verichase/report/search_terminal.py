"""`claims`, `falsify` and `hunt` in the terminal."""

from collections.abc import Iterable, Iterator, Mapping

from rich.console import Group, RenderableType

from verichase.claims import Claim
from verichase.formats import json_text
from verichase.report import wording
from verichase.report.terminal import STYLES, table, text
from verichase.search.findings import Finding, Search

Saved = Mapping[str, Mapping[str, str]]
"""By claim, the "file" that its case went to and the "command" that repeats it."""


def claims(listed: Iterable[Claim]) -> RenderableType:
    def lines(each: Claim) -> Iterator[RenderableType]:
        yield text(f"{each.id}  ({each.place})", "bold")
        yield text(f"    {each.statement}")
        if each.constant:
            yield text(f"    constant: {each.constant}", "dim")

    return Group(*(line for each in listed for line in lines(each)))


def search(result: Search, saved: Saved) -> RenderableType:
    findings = result.claims.values()
    header = ("claim", "verdict", "tried", "met the premise", "slack", "")
    parts: list[RenderableType] = [table(header, map(_row, findings))]
    for id, place in saved.items():
        parts += ["", *_case(result.claims[id], place)]
    if result.ok:
        vacuous = sum(finding.status == "not-applicable" for finding in findings)
        unmet = f" No case met the premise of {wording.counted(vacuous, 'claim')}." * bool(vacuous)
        parts += ["", text(f"No counterexample was found: evidence, not proof.{unmet}", "bold")]
    return Group(*parts)


def _row(finding: Finding) -> tuple[object, ...]:
    notes = [f"{finding.skipped:,} skipped at a limit on the work"] * bool(finding.skipped)
    notes += [f"{finding.rechecked:,} decided at 60 digits"] * bool(finding.rechecked)
    return (
        finding.id,
        text(finding.status, STYLES[finding.status]),
        f"{finding.tried:,}",
        f"{finding.premise_met:,}",
        wording.slack(finding.verdict.slack if finding.verdict else None),
        ", ".join(notes),
    )


def _case(finding: Finding, place: Mapping[str, str]) -> Iterator[RenderableType]:
    verdict = finding.verdict
    if verdict is None or finding.case is None:
        return
    title = {"fails": "counterexample to", "holds": "tightest case for"}
    yield text(f"The {title.get(finding.status, 'undecided case of')} {finding.id}:", "bold")
    yield from map(text, json_text.laid_out(finding.case).splitlines())
    facts = [("at", wording.place(verdict.where)), ("note", verdict.note)]
    if verdict.lhs is not None:
        facts.append(("sides", f"{wording.number(verdict.lhs)} and {wording.number(verdict.rhs)}"))
    if finding.status == "holds":
        facts.append(("tightness", wording.number(finding.tightness)))
    facts += [(name, wording.number(value)) for name, value in finding.facts.items()]
    facts += [("saved as", place.get("file", "")), ("repeat with", place.get("command", ""))]
    yield table((), [fact for fact in facts if fact[1]])
