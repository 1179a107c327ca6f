"""Puts dropped files into a case."""

import posixpath
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from auditor.case import limits
from auditor.case.readers.folder import is_clutter
from auditor.case.records import TABLES
from auditor.core import tomlfile
from auditor.core.errors import InputError, Problem
from auditor.web.store.folder import Folder, Saved, changing
from auditor.web.store.names import free_name, plain_name


class Upload(NamedTuple):
    """`name` is safe to use within a case's folder."""

    name: str
    content: bytes


def accepted(files: Iterable[tuple[str, bytes]]) -> list[Upload]:
    """The files under safe names that differ from each other. Raises InputError unless all are within the limits."""
    uploads: list[Upload] = []
    problems = []
    for given, content in files:
        name = free_name(_safe_name(given), (upload.name for upload in uploads))
        most = tomlfile.MAX_BYTES if name.lower().endswith(".toml") else limits.FILE_BYTES
        if len(content) > most:
            cure = "Check that it is the right file, or split it. Nothing was added."
            problems.append(Problem(name, "", f"is larger than {most // limits.MB} MB", cure))
        uploads.append(Upload(name, content))
    if not uploads:
        problems.append(Problem("", "", "No file was chosen", "Choose at least one."))
    if problems:
        raise InputError(problems)
    return uploads


def _safe_name(given: str) -> str:
    """A file from a folder that is named after a table keeps that folder, since it says what the file holds."""
    folders = [part.lower() for part in re.split(r"[/\\]", given)[:-1]]
    table = next((part for part in reversed(folders) if part in TABLES), "")
    return posixpath.join(table, plain_name(given))


def add_files(folder: Folder, uploads: Sequence[Upload]) -> dict[str, Saved]:
    """What became of each file, by the name that it has in the case."""
    outcomes: dict[str, Saved] = {}
    with changing:
        present = [name for name in folder.names() if not is_clutter(posixpath.basename(name))]
        for upload in uploads:
            name = _place(folder, upload, present)
            outcomes[name] = folder.save(name, upload.content)
    return outcomes


def _place(folder: Folder, upload: Upload, present: Sequence[str]) -> str:
    """A file takes the place of one with its name. If it is already in a subfolder, it is not added again."""
    wanted = upload.name.casefold()
    same_name = (name for name in present if name.casefold() == wanted)
    elsewhere = (name for name in present if name.casefold().endswith(f"/{wanted}"))
    same_file = (name for name in elsewhere if folder.read(name) == upload.content)
    return next(same_name, None) or next(same_file, upload.name)
