"""A folder whose files the page changes. Each change is whole or not made, and the earlier file is kept aside."""

import hashlib
import os
import posixpath
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from auditor.core.errors import InputError, Problem
from auditor.core.tomlfile import decode_toml
from auditor.system.outputs import Unwritable, write_outputs
from auditor.web.store.names import free_name

# The readers pass over it, since its name starts with a dot.
OWN_FOLDER = ".swpa-audit"
KEPT_ASIDE = f"{OWN_FOLDER}/kept-aside"
MOST_FILES = 20_000
_STAMP = "%Y%m%dT%H%M%S.%fZ"

Saved = Literal["added", "replaced", "unchanged"]

# Held from the reading of a file to the saving of its next version, so that two tabs cannot undo each other.
changing = threading.RLock()


class KeptFile(NamedTuple):
    """An earlier version of the file `name`. `path` is where it lies within the folder."""

    name: str
    since: datetime
    path: str


@dataclass(frozen=True)
class Folder:
    """Files are named by their path within `path`. No name or link may lead outside `boundary`, a resolved path."""

    path: Path
    boundary: Path

    def names(self) -> list[str]:
        """Every file, at any depth, that is not hidden."""
        names = list(islice(self._names_under(self.path, ()), MOST_FILES + 1))
        if len(names) > MOST_FILES:
            cure = "Give the case a folder of its own."
            raise InputError([Problem(self.path.name, "", f"holds more than {MOST_FILES:,} files", cure)])
        return sorted(names, key=str.casefold)

    def state(self, *, ignoring: str = "") -> str:
        """Changes whenever a file does, whoever changed it. Raises InputError if a link leads outside."""
        digest = hashlib.sha256()
        for name in self.names():
            path = self.locate(name)
            if name.casefold() == ignoring:
                continue
            with suppress(OSError):
                status = path.stat()
                digest.update(repr((name, status.st_size, status.st_mtime_ns, status.st_ctime_ns)).encode())
        return digest.hexdigest()

    def refuse_links(self) -> None:
        """Before other code is let loose on the folder."""
        for name in self.names():
            self.locate(name)

    def locate(self, name: str) -> Path:
        """The file's path. Raises InputError if it leads outside."""
        if not self._is_inside(self.path / name):
            message = "is a link to a place outside the folder that this page may use"
            raise InputError([Problem(name, "", message, "Remove the link, and put a copy of the file in its place.")])
        return self.path / name

    def spelling(self, name: str) -> str:
        """The name as the folder has it. The readers take Contract.toml for contract.toml."""
        folder, _, own = name.rpartition("/")
        spelt = (path.name for path in visible_entries(self.locate(folder)) if path.name.casefold() == own.casefold())
        return posixpath.join(folder, next(spelt, own))

    def read(self, name: str) -> bytes | None:
        """None if there is no such file."""
        path = self.locate(name)
        with _explained(name, "read"):
            return path.read_bytes() if path.is_file() else None

    def save(self, name: str, content: bytes) -> Saved:
        with changing:
            earlier = self.read(name)
            if earlier == content:
                return "unchanged"
            if earlier is not None:
                self._write(self._place_aside(name), earlier)
            self._write(name, content)
        return "added" if earlier is None else "replaced"

    def text(self, name: str) -> str | None:
        """A TOML file's text, with plain line ends. None if there is no such file."""
        content = self.read(self.spelling(name))
        try:
            return None if content is None else decode_toml(content)
        except UnicodeError:
            raise InputError([Problem(name, "", "is not text", "Remove it, or save it again as UTF-8.")]) from None

    def change(self, name: str, edit: Callable[[str | None], str | None]) -> bool:
        """Edits a TOML file as it is now, which may not be as the user last saw it. Returns whether it changed."""
        with changing:
            earlier = self.text(name)
            if (text := edit(earlier)) is None or text == earlier:
                return False
            name = self.spelling(name)
            line_end = "\r\n" if b"\r\n" in (self.read(name) or b"") else "\n"
            self.save(name, text.replace("\n", line_end).encode(errors="replace"))
        return True

    def keep(self, name: str) -> None:
        """Sets a copy aside, before other code changes the file."""
        with changing:
            copies = (self.read(each.path) for each in self.kept_aside() if each.name == name)
            if (content := self.read(name)) is not None and content != next(copies, None):
                self._write(self._place_aside(name), content)

    def remove(self, name: str) -> None:
        """Moves the file aside. A link is moved itself, and what it points to is not touched."""
        with changing, _explained(name, "removed"):
            self.locate(os.path.dirname(name))
            aside = self.locate(self._place_aside(name))
            aside.parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).replace(aside)

    def kept_aside(self) -> list[KeptFile]:
        """The latest first."""
        files = []
        for path in self._names_under(self.path / KEPT_ASIDE, ()):
            stamp, _, name = path.removeprefix(f"{KEPT_ASIDE}/").partition("/")
            with suppress(ValueError):
                since = datetime.strptime(stamp.partition(" ")[0], _STAMP).replace(tzinfo=UTC)
                if name and not os.path.islink(self.path / path):
                    files.append(KeptFile(name, since, path))
        return sorted(files, key=lambda file: (file.since, file.path), reverse=True)

    def kept_at(self, path: str) -> KeptFile | None:
        return next((each for each in self.kept_aside() if each.path == path), None)

    def restore(self, file: KeptFile, *, beside: bool) -> str:
        """Puts a copy back, in place of the present file or beside it. Returns the name that it got."""
        with changing:
            name = free_name(file.name, self.names()) if beside else self.spelling(file.name)
            self.save(name, self.read(file.path) or b"")
        return name

    def _place_aside(self, name: str) -> str:
        """Each version gets a folder of its own. The clock of Windows is too coarse to tell all of them apart."""
        kept = self.locate(KEPT_ASIDE)
        stamp = datetime.now(UTC).strftime(_STAMP)
        repeats = len(list(kept.glob(f"{stamp}*")))
        return f"{KEPT_ASIDE}/{stamp}{f' {repeats}' if repeats else ''}/{name}"

    def _write(self, name: str, content: bytes) -> None:
        path = self.locate(name)
        try:
            write_outputs(path.parent, {path.name: content})
        except Unwritable as error:
            raise InputError([Problem(name, "", error.reason, f"{error.cure}.")]) from None

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.boundary)

    def _names_under(self, folder: Path, above: tuple[str, ...]) -> Iterator[str]:
        """A link to a folder outside is listed like a file, so that it can be refused and removed."""
        real = os.path.realpath(folder)
        if real in above or not self._is_inside(folder):
            return
        for path in visible_entries(folder):
            if self._is_inside(path) and os.path.isdir(path):
                yield from self._names_under(path, (*above, real))
            else:
                yield path.relative_to(self.path).as_posix()


def visible_entries(folder: Path) -> list[Path]:
    """Empty if the folder is absent or cannot be read."""
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if not name.startswith(".")]
    except OSError:
        return []


@contextmanager
def _explained(name: str, done: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "If another program has it open, close it there and try again."
        raise InputError([Problem(name, "", f"cannot be {done} ({error.strerror})", cure)]) from None
