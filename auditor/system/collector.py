"""Holds back Python's search for garbage."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Python's own figure is 700, at which a command spends a tenth of its start-up searching the modules that it imports.
_OBJECTS_BETWEEN_SEARCHES = 50_000


def collect_seldom() -> None:
    """For a process of our own, and not one that only imports us. Nothing is searched as it exits."""
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects which all live to its end, so that searching them only costs time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
