"""The entries of inputs.toml that name one file, which is how the page stores the answers about it."""

from contextlib import suppress
from typing import Any

from auditor.case.questions import INPUTS, Choice
from auditor.core.errors import InputError
from auditor.core.tomlfile import parse_toml
from auditor.web.store.folder import Folder
from auditor.web.store.toml_text import rewritten


def answers_by_file(folder: Folder) -> dict[str, list[str]]:
    """For each file of the case, as inputs.toml writes them."""
    entries = []
    with suppress(InputError):
        entries = _entries(_data(folder.text(INPUTS)))
    return {
        name: [each for entry in entries if _names(entry, name) for each in _settings(entry)] for name in folder.names()
    }


def without_answers(text: str | None, name: str) -> str | None:
    data = _data(text)
    entries = _entries(data)
    if (others := [entry for entry in entries if not _names(entry, name)]) == entries:
        return text
    return rewritten(text or "", {key: value for key, value in (data | {"files": others}).items() if value != []})


def _data(text: str | None) -> dict[str, Any]:
    return parse_toml((text or "").encode(errors="replace"), INPUTS)


def _entries(data: dict[str, Any]) -> list[Any]:
    return data["files"] if isinstance(data.get("files"), list) else []


def _names(entry: Any, name: str) -> bool:
    """The file itself, or one of its sheets or members."""
    return isinstance(entry, dict) and f"{entry.get('match')}/".casefold().startswith(f"{name}/".casefold())


def _settings(entry: dict[str, Any]) -> list[str]:
    return Choice("", {key: value for key, value in entry.items() if key != "match"}).assignments
