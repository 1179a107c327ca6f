"""The user's folder of schedule files, as it is and as it would be after a change."""

from collections.abc import Sequence
from pathlib import Path

from auditor.audit.catalogue import catalogue
from auditor.core.errors import InputError, Problem
from auditor.rulebook.book import RuleBook
from auditor.rulebook.file import Loaded, read_schedule_file
from auditor.rulebook.load import book_of, schedule_paths, user_faults


def user_files(folder: Path) -> list[Loaded]:
    """None where the folder does not exist yet."""
    if folder.exists() and not folder.is_dir():
        raise InputError(
            [Problem(str(folder), "", "is not a folder", "Give --rules a folder for your schedule files.")]
        )
    return [read_schedule_file(path, from_user=True) for path in schedule_paths(folder)] if folder.exists() else []


def book_with(files: Sequence[Loaded]) -> RuleBook:
    """The book that these files would make. One that no command could load is an InputError."""
    book, problems = book_of(catalogue(), files)
    if problems := problems + user_faults(book, catalogue()):
        raise InputError(problems)
    return book
