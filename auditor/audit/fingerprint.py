"""Digests that tell whether the program, the rule book or an input has changed between two runs."""

import hashlib
import os
import stat
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib import import_module
from pathlib import Path

from auditor.audit.catalogue import rules_folder
from auditor.case.limits import FILE_BYTES
from auditor.rulebook.schedule import Schedule


@cache
def program_digest() -> str:
    """Covers the code of the package and of the rules, so it moves even where the version does not."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    own = [path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in _MAPPED]
    for path in [*sorted(own), *sorted(rules_folder().rglob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


# Inside the package only once it is installed; left out so that a checkout and a wheel agree.
_MAPPED = ("rules", "templates", "demo")


@lru_cache(maxsize=256)
def schedule_digest(schedule: Schedule) -> str:
    """Covers all that the schedule inherits, which the hash of its own file does not."""
    s = schedule
    content = (s.id, s.family, s.start, s.end, s.proposal, s.supersedes, s.aliases, s.doubts, s.adder_adjustments)
    tables = (sorted(s.rules.items()), sorted(s.terms.items()), sorted(s.sections.items()))
    return hashlib.sha256(repr((content, tables)).encode()).hexdigest()


def basis_digest(rules: Path | None, texts: Path | None) -> str:
    """Covers all that results rest on besides a case's own files."""
    patterns = ((rules, "*.[tT][oO][mM][lL]"), (texts, "*.[tT][xX][tT]"))
    own = [files_digest(_files(folder, pattern)) if folder else "" for folder, pattern in patterns]
    return hashlib.sha256(repr((_shipped_digest(), own)).encode()).hexdigest()


@cache
def _shipped_digest() -> str:
    """Taken once, as the code is loaded once: a process that outlives an upgrade is still the old program."""
    templates = Path(import_module("auditor.templates").__path__[0])
    data = _files(rules_folder(), "**/*.toml"), _files(templates, "**/*.j2"), _files(templates, "**/*.css")
    return " ".join((program_digest(), *map(files_digest, data)))


def _files(folder: Path, pattern: str) -> dict[str, Path]:
    return {path.relative_to(folder).as_posix(): path for path in folder.glob(pattern) if not os.path.isdir(path)}


def files_digest(files: Mapping[str, Path]) -> str:
    """Covers each file's name and content."""
    return hashlib.sha256(ascii([(name, _content(files[name])) for name in sorted(files)]).encode()).hexdigest()


def _content(path: Path) -> str:
    """What no reader would accept, such as a pipe or a huge file, is not opened."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode) or status.st_size > FILE_BYTES:
            return f"unread, changed at {status.st_mtime_ns}"
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        return f"unreadable ({error.errno})"
