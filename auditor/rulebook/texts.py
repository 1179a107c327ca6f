"""Finds a section's passage in the official text."""

import re
from pathlib import Path

from auditor.rulebook.schedule import Schedule

_NUMBERED = re.compile(r"^[#*\s-]*(\d+(?:\.\d+)*)\.[*\s]")
_LABEL = re.compile(r"^\*\*([A-Z][^*]*):\*\*\s*$")


class Texts:
    """A folder of official texts, one `<id>.txt` for each schedule."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._passages: dict[str, dict[str, str]] = {}

    def passage(self, schedule: Schedule, section: str) -> str | None:
        """The section's own text, or None where the folder lacks the file or the file lacks the section."""
        if schedule.id not in self._passages:
            path = self.folder / f"{schedule.id}.txt"
            text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
            self._passages[schedule.id] = _split(text)
        return self._passages[schedule.id].get(section)


def _split(text: str) -> dict[str, str]:
    lines: dict[str, list[str]] = {}
    current: list[str] = []
    for line in text.splitlines():
        if heading := _NUMBERED.match(line) or _LABEL.match(line):
            current = lines.setdefault(heading[1], [])
        current.append(re.sub(r"^[#\s-]*(?=\*\*|\d)|\*\*|</?(?:b|sup)>|\\(?=\$)", "", line).rstrip())
    return {section: "\n".join(body).strip() for section, body in lines.items()}
