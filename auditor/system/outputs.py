"""Writes output files whole or not at all."""

import errno
import os
import shutil
import signal
import stat
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from auditor.core.errors import SetupError
from auditor.core.text import listed

PARTIAL = ".partial"
# Each stays open until all are written, and a process may hold only so many.
_MOST_UNNAMED = 100
_OPEN_FILES = "/proc/self/fd"
# In seconds.
_PAUSES = (0.05, 0.2)
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_UNCHANGED = "Earlier results are unchanged."


class Unwritable(SetupError):
    """`reason` follows the path in a sentence, and `cure` names no flag. `state` says what became of earlier files."""

    def __init__(self, path: Path, reason: str, cure: str, state: str = _UNCHANGED) -> None:
        super().__init__(path, reason, cure, state)
        self.path = path
        self.reason = reason
        self.cure = cure
        self.state = state

    def __str__(self) -> str:
        return f"{self.path} {self.reason}. {self.cure}, or choose another folder with --out. {self.state}"


def write_outputs(folder: Path, files: Mapping[str, bytes], outdated: Iterable[str] = ()) -> list[Path]:
    """Replaces every file or none. Each is written aside first, so a full disk leaves the earlier set as it was.

    The files named in `outdated` are removed once the new ones stand.
    """
    targets = {folder / name: content for name, content in files.items()}
    with interrupts_held(), ExitStack() as cleanup:
        try:
            _write_aside(targets, cleanup)
        except OSError as error:
            raise _unwritable(folder, error) from None
        _put_in_place(list(targets), cleanup)
        for name in outdated:
            _remove(folder / name)
    return list(targets)


def _write_aside(targets: Mapping[Path, bytes], cleanup: ExitStack) -> None:
    unnamed: dict[Path, BinaryIO] = {}
    for target, content in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_dir():
            raise Unwritable(target, "cannot be replaced: it is a folder", "Move it")
        cleanup.callback(_remove, _aside(target))
        if len(unnamed) < _MOST_UNNAMED and (stream := _open_unnamed(target.parent)):
            cleanup.callback(_close, stream)
            unnamed[target] = stream
            _fill(stream, content)
        else:
            with _aside(target).open("wb") as named:
                _fill(named, content)
    for target, stream in unnamed.items():
        _name(stream, _aside(target), targets[target])


def _put_in_place(targets: Sequence[Path], cleanup: ExitStack) -> None:
    """Windows refuses to replace a file that a program has open, and nothing shows that for sure but the attempt.

    So the earlier files are copied first, and those already replaced are put back if a later one is refused.
    """
    replaced: list[Path] = []
    try:
        # Nothing follows the last, so it never has to be put back.
        for target in filter(Path.exists, targets[:-1]):
            cleanup.callback(_remove, _earlier(target))
            _copy(target, _earlier(target))
        for target in targets:
            _replace(_aside(target), target)
            replaced.append(target)
    except OSError as error:
        raise _irreplaceable(target, error, _put_back(replaced)) from None
    except KeyboardInterrupt:
        # Windows cannot hold Ctrl-C back.
        if len(replaced) < len(targets):
            _put_back(replaced)
        raise


def _put_back(replaced: Sequence[Path]) -> list[Path]:
    """Returns those that could not be put back."""
    stuck = []
    for target in replaced:
        try:
            if _earlier(target).exists():
                _replace(_earlier(target), target)
            else:
                target.unlink()
        except OSError:
            stuck.append(target)
    return stuck


def _replace(source: Path, target: Path) -> None:
    """On Windows a virus scanner holds a new file for a moment, so a refusal is tried again."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _copy(source: Path, copy: Path) -> None:
    """The copy has the date of its source. It is never read-only, since Windows could not then remove it."""
    status = source.stat()
    shutil.copyfile(source, copy)
    with suppress(OSError):
        copy.chmod(status.st_mode | stat.S_IWRITE)
        os.utime(copy, ns=(status.st_atime_ns, status.st_mtime_ns))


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


def _unwritable(folder: Path, error: OSError) -> Unwritable:
    reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror or error
    cure = "Free some space" if error.errno in _FULL else "Put that right"
    return Unwritable(folder, f"cannot be written ({reason})", cure)


def _irreplaceable(target: Path, error: OSError, stuck: Sequence[Path]) -> Unwritable:
    state = f"{listed(stuck)} could not be put back as before." if stuck else _UNCHANGED
    if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
        reason = "cannot be replaced: it is open in another program, such as Excel or a PDF reader, or it is read-only"
        return Unwritable(target, reason, "Close it and try again", state)
    general = _unwritable(target, error)
    return Unwritable(target, general.reason, general.cure, state)


def _aside(target: Path) -> Path:
    return target.with_name(f".{target.name}.{os.getpid()}{PARTIAL}")


def _earlier(target: Path) -> Path:
    return target.with_name(f".{target.name}.{os.getpid()}.earlier{PARTIAL}")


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


def _close(stream: BinaryIO) -> None:
    """After a failed write, closing tries the write again and would hide the first error."""
    with suppress(OSError):
        stream.close()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
