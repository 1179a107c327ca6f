"""The folder of official texts that `--texts` names."""

import codecs
import logging
from pathlib import Path

from auditor.core.errors import InputError, Problem
from auditor.rulebook.schedule import Schedule
from auditor.rulebook.texts.outline import passages

_log = logging.getLogger(__name__)


class Texts:
    """One `<id>.txt` for each schedule; a second copy, such as `<id>.scan.txt`, serves where that is absent.

    A schedule is quoted from its own text alone: that of the schedule it extends prints other rates.
    Only a derived schedule, which has the same rates, falls back on the text that it was derived from.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self._files = {p.name.lower(): p for p in sorted(folder.iterdir()) if p.suffix.lower() == ".txt"}
        except OSError as error:
            cure = "Check the path given to --texts."
            raise InputError([Problem(str(folder), "", f"cannot be read ({error.strerror})", cure)]) from None
        if not self._files:
            cure = "Give --texts the folder that holds the official texts, each named for its schedule."
            raise InputError([Problem(str(folder), "", "holds no .txt file", cure)])
        self._passages: dict[Schedule, dict[str, str]] = {}
        self._warned: set[Problem] = set()

    def path(self, schedule: Schedule) -> Path | None:
        """The schedule's text, if the folder has it."""
        own = self._named(schedule.id.lower())
        if own is None and schedule.derived and schedule.extends:
            return self._named(schedule.extends.lower())
        return own

    def _named(self, name: str) -> Path | None:
        copies = (path for file, path in self._files.items() if file.rsplit(".", 2)[0] == name)
        return self._files.get(f"{name}.txt") or next(copies, None)

    def passage(self, schedule: Schedule, section: str) -> str | None:
        """The section's own text. Where there is none, the audit goes on without it, and a warning says why."""
        if (problem := self.problem(schedule, section)) and problem not in self._warned:
            self._warned.add(problem)
            _log.warning("%s", problem)
        return self.passages(schedule).get(section)

    def problem(self, schedule: Schedule, section: str) -> Problem | None:
        """Why the section cannot be quoted, or None if it can."""
        if section in self.passages(schedule):
            return None
        if path := self.path(schedule):
            cure = f"Check the text, or give the section a printed_heading in {schedule.file}."
            return Problem(str(path), "", f"has no section '{section}', so it is cited without its passage", cure)
        message = f"has no {schedule.id}.txt, so {schedule.id} is cited without its passages"
        return Problem(str(self.folder), "", message, "Save its official text there under that name.")

    def passages(self, schedule: Schedule) -> dict[str, str]:
        """Every section that can be found, with no warning for the rest."""
        if schedule not in self._passages:
            path = self.path(schedule)
            self._passages[schedule] = passages(_read(path), schedule.sections) if path else {}
        return self._passages[schedule]


def _read(path: Path) -> str:
    try:
        return decoded(path.read_bytes())
    except OSError as error:
        cure = "Make it a readable text file, or take it out of the folder."
        raise InputError([Problem(str(path), "", f"cannot be read ({error.strerror})", cure)]) from None


def decoded(data: bytes) -> str:
    """UTF-8, UTF-16 with its mark, or else the Western code page."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
