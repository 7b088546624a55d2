"""Running many calls of one function: in this process, on many cores, or on a Dask cluster."""

import pickle
import time
import warnings
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from verichase.core import validation
from verichase.core.errors import InconclusiveError, InputError
from verichase.core.usercode import pickled

T = TypeVar("T")

_WAIT_FOR_A_WORKER = 30  # seconds for which a cluster may have no worker
_MAX_DEATHS = 3  # of workers in a row, with no call finished in between

Calls = Mapping[int, tuple[object, ...]]
"""The arguments of each call, by the call's number."""

Results = Generator[tuple[int, T], None, None]
"""Each call's number and result, in the order in which they finish."""


@dataclass(frozen=True)
class Workers:
    """A number of processes, or the address of a cluster. The choice never changes a result."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        validation.whole(self.jobs, "jobs", least=1, most=4096)
        if self.scheduler is not None and self.jobs > 1:
            raise InputError("give either jobs or a scheduler, not both")

    def run(self, function: Callable[..., T], calls: Calls) -> Results[T]:
        """Make the calls. One whose worker dies is made again, and closing cancels the rest."""
        if self.scheduler is not None:
            return _on_cluster(pickled(function), calls, self.scheduler)
        if self.jobs > 1 and len(calls) > 1:
            return _on_cores(pickled(function), calls, self.jobs)
        return ((k, function(*arguments)) for k, arguments in calls.items())


def _call(function: bytes, k: int, arguments: tuple[object, ...]) -> tuple[int, Any]:
    return k, pickle.loads(function)(*arguments)


def _on_cores(function: bytes, calls: Calls, jobs: int) -> Results[Any]:
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    pending, deaths = dict(calls), 0
    while pending:
        pool = Parallel(jobs, return_as="generator_unordered", batch_size=1)
        finished = None
        try:
            finished = pool([delayed(_call)(function, *call) for call in pending.items()])
            for k, result in finished:
                del pending[k]
                deaths = 0
                yield k, result
        except TerminatedWorkerError:
            if (deaths := deaths + 1) == _MAX_DEATHS:
                raise InconclusiveError(f"a worker died {_MAX_DEATHS} times in a row") from None
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of the cancelled calls
                if finished is not None:
                    finished.close()


def _on_cluster(function: bytes, calls: Calls, address: str) -> Results[Any]:
    try:
        from distributed import Client, KilledWorker, wait
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError('a scheduler needs Dask: in the checkout, pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    with client, client.as_current():
        running = {client.submit(_call, function, *call, pure=False) for call in calls.items()}
        last_seen = time.monotonic()
        try:
            while running:
                with suppress(TimeoutError):
                    wait(running, timeout=1, return_when="FIRST_COMPLETED")
                # A result that the cluster still holds would be computed again if its worker died.
                done = [future for future in running if future.done()]
                results = [future.result() for future in done]
                running.difference_update(done)
                client.cancel(done)
                yield from results
                if results or client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _WAIT_FOR_A_WORKER:
                    raise InconclusiveError(
                        f"the cluster at {address} has had no worker for {_WAIT_FOR_A_WORKER} s"
                    )
        except KilledWorker:
            raise InconclusiveError("one shard killed every worker that tried it") from None
        except (CancelledError, OSError, RuntimeError) as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | CommClosedError
            ):
                raise
            raise InconclusiveError(f"the scheduler at {address} has gone") from None
