"""Pools of worker processes, which end when the process that started them does."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import wait
from typing import Any

from pebble import ProcessPool

# Set to anything, it starts workers as Windows and macOS do.
SPAWN = "SWPA_AUDIT_SPAWN"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_pool(size: int, set_up: Callable[..., None], *arguments: object) -> ProcessPool:
    """A worker's death fails only the job that it held, and another worker takes its place."""
    context: Any = multiprocessing.get_context("fork" if _may_fork() else "spawn")
    return ProcessPool(size, initializer=_start, initargs=[set_up, *arguments], context=context)


def close_pool(pool: ProcessPool) -> None:
    """Jobs that are still running are dropped."""
    pool.stop()  # type: ignore[no-untyped-call]
    pool.join()


def _may_fork() -> bool:
    """A fork inherits the imports and the rule book, but is safe only in a process with one thread."""
    try:
        return sys.platform == "linux" and not os.environ.get(SPAWN) and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _start(set_up: Callable[..., None], *arguments: object) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    set_up(*arguments)


def _end_with_parent() -> None:
    """A process that is killed cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
