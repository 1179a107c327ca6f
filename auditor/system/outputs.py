"""Writes output files whole or not at all."""

import os
import signal
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from auditor.core.errors import SetupError

PARTIAL = ".partial"
# Each stays open until all are written, and a process may hold only so many.
_MOST_UNNAMED = 100
_OPEN_FILES = "/proc/self/fd"


def write_outputs(folder: Path, files: Mapping[str, bytes], outdated: Iterable[str] = ()) -> list[Path]:
    """Every file is written aside before any takes its name, so a full disk leaves the earlier set as it was.

    The files named in `outdated` are removed once the new ones stand.
    """
    targets = {folder / name: content for name, content in files.items()}
    try:
        with interrupts_held(), ExitStack() as cleanup:
            unnamed: dict[Path, BinaryIO] = {}
            for at, (target, content) in enumerate(targets.items()):
                target.parent.mkdir(parents=True, exist_ok=True)
                if target.is_dir():
                    raise IsADirectoryError(0, f"{target.name} is a folder")
                cleanup.callback(_remove, _aside(target))
                if at < _MOST_UNNAMED and (stream := _open_unnamed(target.parent)):
                    unnamed[target] = cleanup.enter_context(stream)
                    _fill(stream, content)
                else:
                    with _aside(target).open("wb") as named:
                        _fill(named, content)
            for target, stream in unnamed.items():
                _name(stream, _aside(target), targets[target])
            for target in targets:
                _aside(target).replace(target)
            for name in outdated:
                _remove(folder / name)
    except OSError as error:
        raise _unwritable(folder, error) from None
    return list(targets)


def check_writable(folder: Path) -> None:
    """Makes the folder and tries it, so that a long run does not fail only at its end."""
    from tempfile import TemporaryFile

    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C and a plain kill wait until the block ends."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM, signal.SIGHUP))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _unwritable(folder: Path, error: OSError) -> SetupError:
    reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
    cure = "Free some space or choose another folder with --out. Earlier results are unchanged."
    return SetupError(f"{folder}: cannot be written ({reason}). {cure}")


def _aside(target: Path) -> Path:
    return target.with_name(f".{target.name}.{os.getpid()}{PARTIAL}")


def _open_unnamed(folder: Path) -> BinaryIO | None:
    """On Linux a file can be written before it has a name, so that even kill -9 leaves nothing of it."""
    if hasattr(os, "O_TMPFILE"):
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


def _name(stream: BinaryIO, path: Path, content: bytes) -> None:
    try:
        # Python follows the link only when it is given a folder's descriptor, which an absolute path then ignores.
        os.link(f"{_OPEN_FILES}/{stream.fileno()}", path, src_dir_fd=stream.fileno())
    except OSError:
        with path.open("wb") as named:
            _fill(named, content)


def _fill(stream: BinaryIO, content: bytes) -> None:
    stream.write(content)
    stream.flush()
    os.fsync(stream.fileno())


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
