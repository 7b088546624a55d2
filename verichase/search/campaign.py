"""A campaign splits a search into shards, has them run, and merges what they find."""

import hashlib
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

from verichase.core.progress import Progress
from verichase.formats.files import PathName
from verichase.search.adversary import AdversaryShard
from verichase.search.checkpoint import Checkpoint, ShardRecord
from verichase.search.result import Finding
from verichase.search.seeded import seeds_repeat
from verichase.search.shards import LongShard, Shard
from verichase.search.target import Target
from verichase.search.workers import Workers

_STEPS_PER_UPDATE = 25  # an application's update takes about as long as this many steps
_UPDATES_PER_SHARD = 4000


class Campaign:
    """The shards of one call of `falsify` or `hunt`."""

    def __init__(
        self, seed: int, workers: Workers, checkpoint: PathName | None, progress: Progress
    ) -> None:
        self._seed, self._workers, self._progress = seed, workers, progress
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint)

    def search(
        self, kind: type[Shard], target: Target, total: int, size: int
    ) -> dict[str, Finding]:
        """Run `total` examples in shards of `size`, and shrink each claim's first failure.

        The findings are merged in the order of the shards, whichever of them finishes first.
        """
        shards = [
            kind(target, self._seed_of(first), min(size, total - first))
            for first in range(0, total, size)
        ]
        found = {claim.id: Finding(claim.id) for claim in target.claims}
        if not shards:
            return found
        task = f"searching: {target.claims[0].id}"
        self._progress(task, 0, len(shards))
        with closing(self._in_order(shards)) as results:
            for done, (shard, findings) in enumerate(zip(shards, results, strict=True), start=1):
                for claim, finding in zip(target.claims, findings, strict=True):
                    if finding.counterexample and not found[claim.id].counterexample:
                        self._progress(f"shrinking: {claim.id}", done, len(shards))
                        finding = shard.shrunk(claim, finding)
                    found[claim.id] = found[claim.id].merged(finding)
                self._progress(task, done, len(shards))
                if all(finding.counterexample for finding in found.values()):
                    break
        return found

    def with_long_cases(
        self, found: dict[str, Finding], target: Target, steps: int, size: int
    ) -> dict[str, Finding]:
        """Go on with the claims that the short cases have neither refuted nor left undecided."""
        left = tuple(c for c in target.claims if _is_open(found[c.id]))
        if not left or not steps or target.strategy is not None:
            return found
        target, long = replace(target, claims=left), {}
        if left[0].about == "run":
            long = self.search(AdversaryShard, target, steps, size)
        elif target.domain.long:
            updates = -(-steps // _STEPS_PER_UPDATE)
            long = self.search(LongShard, target, updates, _UPDATES_PER_SHARD)
        return found | {id: found[id].merged(finding) for id, finding in long.items()}

    def notices(self) -> tuple[str, ...]:
        notices = dict.fromkeys(self._checkpoint.notices() if self._checkpoint else ())
        warning = "with this version of Hypothesis, a seed may draw other cases in another process"
        return tuple(notices) if seeds_repeat() else (*notices, warning)

    def _seed_of(self, first_example: int) -> int:
        return int.from_bytes(hashlib.sha256(f"{self._seed}/{first_example}".encode()).digest()[:8])

    def _in_order(self, shards: list[Shard]) -> Generator[list[Finding], None, None]:
        """Each shard's findings, from the checkpoint if it has them and otherwise from a worker."""
        checkpoint, target = self._checkpoint, shards[0].target
        files = checkpoint.files_for(shards) if checkpoint else []
        done = checkpoint.resume(target, files) if checkpoint else {}
        pending = {
            k: (shard.seed, shard.examples) for k, shard in enumerate(shards) if k not in done
        }
        run = partial(_run_shard, type(shards[0]), target, will_be_saved=bool(files))
        with closing(self._workers.run(run, pending)) as finished:
            for wanted in range(len(shards)):
                while wanted not in done:
                    k, record = next(finished)
                    done[k] = record.findings
                    if checkpoint and files:
                        checkpoint.save(files[k], record)
                yield done.pop(wanted)


def _is_open(finding: Finding) -> bool:
    return finding.status in ("holds", "not-applicable") or finding == Finding(finding.id)


def _run_shard(
    kind: type[Shard], target: Target, seed: int, examples: int, *, will_be_saved: bool
) -> ShardRecord:
    findings = kind(target, seed, examples)()
    return ShardRecord.of(target, findings) if will_be_saved else ShardRecord(findings)
