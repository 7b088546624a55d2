import os
from pathlib import Path

import pytest

from verichase import InconclusiveError, InputError, Variant, at_most, claim, falsify, hunt
from verichase.search import searches
from verichase.search.shards import Shard


@pytest.fixture(autouse=True)
def small_shards(monkeypatch):
    monkeypatch.setattr(searches, "FALSIFY_SHARD", 15)
    monkeypatch.setattr(searches, "HUNT_SHARD", 30)


@pytest.mark.slow
def test_an_interrupted_campaign_resumes_from_its_finished_shards(tmp_path, monkeypatch):
    expected = falsify("lemma-3.3", examples=60, steps=0).to_json()
    run, seeds = Shard.__call__, []

    def interrupted_once(shard):
        seeds.append(shard.seed)
        if len(seeds) == 3:
            raise KeyboardInterrupt
        return run(shard)

    monkeypatch.setattr(Shard, "__call__", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        falsify("lemma-3.3", examples=60, steps=0, checkpoint=tmp_path)
    resumed = falsify("lemma-3.3", examples=60, steps=0, checkpoint=tmp_path).to_json()
    assert resumed == expected | {"notices": ["checkpoint: 2 shards reused, 0 discarded"]}
    assert len(seeds) == 5 and seeds[2] == seeds[3]


def test_a_checkpoint_is_not_reused_for_another_variant_and_damage_is_named(tmp_path):
    class Level(Variant):
        def __init__(self, level):
            self.level = level

        def cover_level(self, eps):
            return self.level

    assert falsify("eq-3.1", variant=Level(1), examples=15, checkpoint=tmp_path).ok
    assert not falsify("eq-3.1", variant=Level(2), examples=15, checkpoint=tmp_path).ok
    for file in tmp_path.iterdir():
        file.write_text("{")
    with pytest.raises(InputError, match="delete it"):
        falsify("eq-3.1", variant=Level(1), examples=15, checkpoint=tmp_path)


def dies_once(marker):
    """A claim that ends the first worker to judge it."""
    parent, marker = os.getpid(), str(marker)

    @claim("fatal")
    def fatal(analysis):
        if os.getpid() != parent and not Path(marker).exists():
            Path(marker).touch()
            os._exit(1)
        return at_most(analysis.run.upward, analysis.run.total)

    return fatal


@pytest.mark.slow
def test_a_worker_that_dies_loses_no_shard(tmp_path):
    fatal = dies_once(tmp_path / "died")
    assert (
        falsify(fatal, examples=60, steps=0, jobs=2).to_json()
        == falsify(fatal, examples=60, steps=0).to_json()
    )
    assert (tmp_path / "died").exists()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results_even_if_a_worker_dies(tmp_path):
    distributed = pytest.importorskip("distributed")
    fatal = dies_once(tmp_path / "died")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **loopback) as cluster:
        for search, arguments in (
            (falsify, [fatal, "theorem-1.1-as-printed"]),
            (hunt, ["eq-3.11"]),
        ):
            there = search(*arguments, examples=90, steps=2000, scheduler=cluster.scheduler_address)
            assert there.to_json() == search(*arguments, examples=90, steps=2000).to_json()
    assert (tmp_path / "died").exists()


def test_a_bad_scheduler_is_bad_input():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="cannot reach the scheduler"):
        falsify("lemma-3.3", scheduler="nonsense://127.0.0.1:1")
    with pytest.raises(InputError, match="not both"):
        falsify("lemma-3.3", scheduler="127.0.0.1:1", jobs=2)


@pytest.mark.slow
def test_a_cluster_repeats_only_running_shards_and_says_when_it_is_gone(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("verichase.search.workers._WAIT_FOR_A_WORKER", 2)
    timeouts = pytest.importorskip("dask").config.get("distributed.comm.timeouts")
    monkeypatch.setitem(timeouts, "connect", "5s")  # or closing waits 30 s for the scheduler
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        where = {"scheduler": cluster.scheduler_address, "examples": 300, "steps": 0}
        held = []

        def watch(task, done, total):
            held.append(sum(each.state == "memory" for each in cluster.scheduler.tasks.values()))

        assert falsify("lemma-3.3", progress=watch, **where) and max(held) < 10

        def close_the_scheduler(task, done, total):
            if done == 3:
                cluster.sync(cluster.scheduler.close)

        with pytest.raises(InconclusiveError, match="has gone"):
            falsify("lemma-3.3", progress=close_the_scheduler, checkpoint=tmp_path, **where)
        assert len(list(tmp_path.iterdir())) >= 3

    with (
        distributed.LocalCluster(n_workers=0, **loopback) as cluster,
        pytest.raises(InconclusiveError, match="no worker"),
    ):
        falsify("lemma-3.3", scheduler=cluster.scheduler_address)
