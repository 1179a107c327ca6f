"""Runs jobs in local processes."""

import gc
import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool

from pebble import CONSTS, ProcessExpired

from auditor.case.readers.layout.packed import expect_many_files
from auditor.core.errors import SetupError
from auditor.portfolio.job import Failed, Job, Outcome, run_job
from auditor.system.outputs import interrupts_held
from auditor.system.workers import close_pool, worker_pool

# For one worker.
_MANY_CASES = 8

Outcomes = Generator[tuple[Job, Outcome], None, None]


def run_locally(jobs: Sequence[Job], size: int, warn: Callable[[str], None]) -> Outcomes:
    """Each job with its outcome, as they finish. A job whose worker dies is tried once more, in another."""
    # pebble looks this often whether it is to stop. Its own 0.1 s would end every run with that wait.
    CONSTS.sleep_unit = 0.02
    waiting = deque(jobs)
    running: dict[Future[Outcome], Job] = {}
    second_tries: set[str] = set()
    pool = worker_pool(min(size, len(jobs)) or 1, _set_up, len(jobs) >= _MANY_CASES * size)
    try:
        while waiting or running:
            # A job stands ready for each worker, and no more, so that results cannot pile up in memory.
            while waiting and len(running) < 2 * size:
                with interrupts_held():
                    running[pool.schedule(_run, [waiting[0]])] = waiting[0]
                waiting.popleft()
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                try:
                    yield job, future.result()
                except ProcessExpired as death:
                    ending = f"signal {-death.exitcode}" if death.exitcode < 0 else f"exit status {death.exitcode}"
                    if job.case in second_tries:
                        yield job, died_twice(ending)
                    else:
                        warn(f"{job.case}: its worker died ({ending}). Trying once more.")
                        second_tries.add(job.case)
                        waiting.append(job)
    except (OSError, BrokenProcessPool) as error:
        raise SetupError(f"The workers could not be kept running ({error}). Use fewer --jobs.") from None
    finally:
        close_pool(pool)


def died_twice(ending: str) -> Failed:
    cure = "If memory ran short, use fewer --jobs. Otherwise run 'swpa-audit check' on this case alone."
    return Failed.because(f"Its worker died, and so did another that tried it ({ending}).", cure)


def _set_up(many_cases: bool) -> None:
    # The pool has the cores busy already.
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
    if many_cases:
        expect_many_files()
    # Nearly all that an audit makes lives until it ends, so garbage is looked for only between cases, among the new.
    gc.disable()
    gc.freeze()


def _run(job: Job) -> Outcome:
    outcome = run_job(job)
    gc.collect(0)
    return outcome
