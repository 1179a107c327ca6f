"""What the worker is doing, in memory that the server can read at any time."""

import ctypes
from multiprocessing.sharedctypes import RawValue
from typing import NamedTuple

_MOST_LETTERS = 200


class Progress(NamedTuple):
    """`total` is 0 where the steps cannot be counted."""

    doing: str
    done: int = 0
    total: int = 0


class _Shared(ctypes.Structure):
    _fields_ = (("doing", ctypes.c_wchar * _MOST_LETTERS), ("done", ctypes.c_int), ("total", ctypes.c_int))


class Board:
    """It has no lock, since a worker that is stopped could never release one. A torn read shows for a moment only."""

    def __init__(self) -> None:
        self._shared = RawValue(_Shared)

    def read(self) -> Progress:
        return Progress(self._shared.doing, self._shared.done, self._shared.total)

    def start(self, doing: str) -> None:
        self._shared.doing = doing[: _MOST_LETTERS // 2]
        self.begin(0)

    def begin(self, count: int) -> None:
        """With `advance`, this makes the board a watcher of the library's long runs."""
        self._shared.done = 0
        self._shared.total = count

    def advance(self) -> None:
        self._shared.done += 1
