"""Runs jobs in local processes.

The standard pools fail every waiting job when one worker dies, or wait for it for ever. Here each worker has its own
pipe and one job at a time, so a death is seen at once and is known to concern that job only.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from auditor.core.errors import SetupError
from auditor.portfolio.job import Failed, Job, Outcome, run_job
from auditor.system.outputs import interrupts_held

Outcomes = Generator[tuple[Job, Outcome], None, None]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(jobs: Iterable[Job], size: int, warn: Callable[[str], None]) -> Outcomes:
    """Each job with its outcome, as they finish. A job whose worker dies is tried once more, in a new one."""
    waiting, second_tries = deque(jobs), set[str]()
    workers: dict[Connection, _Worker] = {}
    try:
        while waiting or workers:
            while waiting and len(workers) < size:
                with interrupts_held():
                    worker = _Worker(list(workers))
                    workers[worker.pipe] = worker
                worker.give(waiting.popleft())
            finished: list[tuple[Job, Outcome]] = []
            ready = wait(list(workers))
            for worker in [worker for pipe, worker in workers.items() if pipe in ready]:
                job, outcome = worker.job, worker.outcome()
                if outcome and waiting:
                    worker.give(waiting.popleft())
                else:
                    workers.pop(worker.pipe).stop()
                if not outcome and job.case not in second_tries:
                    warn(f"{job.case}: its worker died ({worker.ending}). Trying once more.")
                    second_tries.add(job.case)
                    waiting.append(job)
                else:
                    finished.append((job, outcome or died_twice(worker.ending)))
            yield from finished
    finally:
        for worker in workers.values():
            worker.stop()


def died_twice(ending: str) -> Failed:
    cure = "If memory ran short, use fewer --jobs. Otherwise run 'swpa-audit check' on this case alone."
    return Failed.because(f"Its worker died, and so did another that tried it ({ending}).", cure)


class _Worker:
    job: Job

    def __init__(self, others: Sequence[Connection]) -> None:
        forks = _may_fork()
        context = multiprocessing.get_context("fork") if forks else multiprocessing.get_context("spawn")
        try:
            self.pipe, theirs = context.Pipe()
            inherited = [*others, self.pipe] if forks else []
            self._process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
            self._process.start()
        except OSError as error:
            raise SetupError(f"A worker could not be started ({error.strerror}). Use fewer --jobs.") from None
        theirs.close()

    def give(self, job: Job) -> None:
        self.job = job
        # If it has died, the wait for its outcome tells so.
        with suppress(OSError):
            self.pipe.send(job)

    def outcome(self) -> Outcome | None:
        """None if the worker died."""
        try:
            outcome: Outcome = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join(timeout=1)
            return None
        return outcome

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    @property
    def ending(self) -> str:
        code = self._process.exitcode or 0
        return f"signal {-code}" if code < 0 else f"exit status {code}"


def _may_fork() -> bool:
    """A fork inherits the imports and the rule book, but is safe only in a process with one thread."""
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _serve(pipe: Connection, inherited: Sequence[Connection]) -> None:
    # With no copy of the parent's ends left open here, the parent's death closes the pipe and ends the loop.
    for other in inherited:
        other.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
    # The pool has the cores busy already.
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
    # Once it has freed one large block, glibc keeps what a case frees for the next, which spares many page faults.
    bytes(30 << 20)
    # Nearly all that an audit makes lives until it ends, so garbage is looked for only between cases, among the new.
    gc.disable()
    gc.freeze()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(pipe.recv()))
            gc.collect(0)
