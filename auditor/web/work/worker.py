"""Runs the library in one process of its own, one job at a time.

The rule matcher is not thread-safe, and a damaged file can end the process that reads it. Neither may touch the server.
"""

import os
import threading
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from pebble import ProcessExpired, ProcessPool

from auditor.core.errors import InputError, SetupError
from auditor.core.version import VERSION
from auditor.system.workers import close_pool, worker_pool
from auditor.web.work.progress import Board, Progress

Result = TypeVar("Result")
# A task is a function of a module, which the worker imports. Its first argument is the board.
Task = Callable[..., Result]

MOST_MINUTES = 30
_RESULTS_REMEMBERED = 32
_WHICH_FILE = "If you have just added a file, it may be damaged: remove it, and obtain it again."

_board: Board


class Unfinished(Exception):
    """The job goes on. Ask for it again."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress


class Worker:
    """A job is a task with its arguments. They include the state of the files, so its result can be remembered.

    A failure is remembered too, so that a screen that reloads does not start it over and over.
    """

    def __init__(self) -> None:
        self._board = Board()
        self._pool: ProcessPool | None = None
        self._jobs: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def result(self, task: Task[Result], *arguments: Hashable, patience: float | None) -> Result:
        """Raises Unfinished after `patience` seconds, and otherwise InputError or SetupError if the job failed."""
        return self._outcome(self._job(task, arguments), patience)

    def once(self, task: Task[Result], *arguments: object) -> Result:
        """For a task that changes files, so that its result cannot be remembered. It waits for the end."""
        with self._lock:
            job = self._schedule(task, arguments)
        return self._outcome(job, None)

    def _outcome(self, job: Future[Result], patience: float | None) -> Result:
        if not wait([job], patience).done and not job.cancelled():
            raise Unfinished(self._board.read() if job.running() else Progress("Waiting for the work before it"))
        try:
            return job.result()
        except CancelledError:
            raise SetupError(f"The work was stopped before it was done. {_WHICH_FILE}") from None
        except TimeoutError:
            raise SetupError(f"The work was given up after {MOST_MINUTES} minutes. {_WHICH_FILE}") from None
        except (ProcessExpired, BrokenProcessPool):
            raise SetupError(f"The work ended abruptly, perhaps for lack of memory. {_WHICH_FILE}") from None

    def start(self, task: Task[Result], *arguments: Hashable) -> None:
        self._job(task, arguments)

    def stop_jobs(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                job.cancel()

    def close(self) -> None:
        if self._pool:
            close_pool(self._pool)

    def _job(self, task: Task[Result], arguments: tuple[Hashable, ...]) -> Future[Result]:
        key = (task, arguments)
        with self._lock:
            if key not in self._jobs:
                self._jobs[key] = self._schedule(task, arguments)
            self._jobs.move_to_end(key)
            for old in list(self._jobs)[:-_RESULTS_REMEMBERED]:
                self._jobs.pop(old).cancel()
            return self._jobs[key]

    def _schedule(self, task: Task[Result], arguments: tuple[object, ...]) -> Future[Result]:
        return self._live_pool().schedule(_run, [task, arguments], timeout=60 * MOST_MINUTES)

    def _live_pool(self) -> ProcessPool:
        if self._pool is None or not self._pool.active:
            self.close()
            self._pool = worker_pool(1, _set_up, self._board)
        return self._pool


def own_fault(error: BaseException) -> SetupError:
    """What the user is told of a fault in this program."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return SetupError(
        f"swpa-audit {VERSION} stopped on a fault of its own, and says nothing about the bills. Please report it:"
        f" {type(error).__name__}: {error} ({os.path.basename(place.filename)}, line {place.lineno})."
    )


def _set_up(board: Board) -> None:
    global _board
    _board = board


def _run(task: Task[Result], arguments: tuple[object, ...]) -> Result:
    _board.start("Starting")
    try:
        return task(_board, *arguments)
    except (InputError, SetupError):
        raise
    except Exception as error:
        # Not every exception can be sent to another process.
        raise own_fault(error) from None
