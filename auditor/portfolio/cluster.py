"""Runs jobs on a Dask cluster. Its workers read the cases by the same paths, and send the results back."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from auditor.audit.fingerprint import basis_digest
from auditor.core.errors import SetupError
from auditor.portfolio.job import Failed, Job, Outcome, run_job
from auditor.portfolio.pool import Outcomes, died_twice

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60

# A Dask worker may have several threads, and WeasyPrint is not safe among them.
_ONE_AT_A_TIME = threading.Lock()


def run_remote_job(job: Job) -> Outcome:
    options = job.options
    if not options.portfolio.is_dir():
        cure = "Put the portfolio on storage that every worker sees under the same path."
        return Failed.because(f"A Dask worker has no folder {options.portfolio}.", cure)
    if basis_digest(options.rules, options.texts) != options.basis:
        cure = "Install the same swpa-auditor on the workers, let them see --rules and --texts, and restart them."
        return Failed.because("A Dask worker has a different program or rule book.", cure)
    with _ONE_AT_A_TIME:
        return run_job(job)


def run_on_cluster(jobs: Iterable[Job], address: str, most: int | None, warn: Callable[[str], None]) -> Outcomes:
    """Each job with its outcome, as they finish. At most `most` are out at once; by default two for each thread."""
    client = _connect(address)
    try:
        yield from _Run(client, jobs, warn).outcomes(most)
    except OSError as error:
        cure = "Run the command again: finished cases are kept."
        raise SetupError(f"The Dask scheduler at {address} was lost ({error}). {cure}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _connect(address: str) -> Any:
    try:
        import distributed
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise SetupError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from None
    # It logs tracebacks for what is reported here in a sentence.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    client: Any = distributed.Client
    try:
        # A client that is given a malformed address hangs as it closes.
        get_address_host_port(address)
        return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = "Give the address that 'dask scheduler' prints, such as tcp://127.0.0.1:8786."
        raise SetupError(f"No Dask scheduler answers at {address} ({error}). {cure}") from None


class _Run:
    def __init__(self, client: Any, jobs: Iterable[Job], warn: Callable[[str], None]) -> None:
        self.client = client
        self.warn = warn
        self.waiting = deque(jobs)
        self.running: dict[Any, Job] = {}
        # Dask blames a worker's death on every job that it held, so each of those is tried again alone.
        self.suspects: deque[Job] = deque()
        self.threads: dict[str, int] = {}
        self.last_worker_seen = time.monotonic()
        self.stirred = threading.Event()

    def outcomes(self, most: int | None) -> Outcomes:
        alone = False
        while self.waiting or self.running or self.suspects:
            self._watch_workers()
            while self.waiting and len(self.running) < (most or 2 * sum(self.threads.values()) or 1):
                self._submit(self.waiting.popleft())
            if not self.running:
                alone = True
                self._submit(self.suspects.popleft())
            self.stirred.wait(timeout=1)
            self.stirred.clear()
            for future in [future for future in self.running if future.done()]:
                job = self.running.pop(future)
                if (outcome := _outcome(future)) or alone:
                    yield job, outcome or died_twice("on the Dask cluster")
                else:
                    self.suspects.append(job)

    def _submit(self, job: Job) -> None:
        future = self.client.submit(run_remote_job, job, pure=False)
        future.add_done_callback(lambda _: self.stirred.set())
        self.running[future] = job

    def _watch_workers(self) -> None:
        if self.client.status != "running":
            raise ConnectionError("the connection closed")
        before = self.threads
        self.threads = self.client.nthreads()
        for worker in sorted(before.keys() - self.threads.keys()):
            self.warn(f"The Dask worker {worker} has gone. Its cases pass to the others.")
        if self.threads:
            self.last_worker_seen = time.monotonic()
        elif time.monotonic() - self.last_worker_seen > NO_WORKER_SECONDS:
            cure = "Start one with 'dask worker', and run the command again: finished cases are kept."
            raise SetupError(f"The Dask cluster has had no worker for {NO_WORKER_SECONDS} seconds. {cure}")


def _outcome(future: Any) -> Outcome | None:
    """None where Dask gave the job up because its workers kept dying."""
    from distributed import KilledWorker

    if future.cancelled():
        raise ConnectionError("its jobs were cancelled")
    try:
        outcome: Outcome = future.result(timeout=NO_WORKER_SECONDS)
    except (KilledWorker, TimeoutError):
        return None
    except Exception as error:
        cure = "Install the same swpa-auditor on the scheduler and on every worker."
        return Failed.because(f"The cluster could not run it ({type(error).__name__}: {error}).", cure)
    return outcome
