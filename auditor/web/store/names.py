"""Turns whatever an upload or a new case is called into one plain name that every system accepts."""

import os
import re
import unicodedata
from collections.abc import Iterable
from itertools import count

from auditor.core.text import printable

_MOST_BYTES = 120
_LONGEST_SUFFIX = 10
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*]')
# Windows takes these for devices, whatever follows the first dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def plain_name(given: str, fallback: str = "file") -> str:
    """A name with no folder in it, which is neither hidden nor a device."""
    last_part = re.split(r"[/\\]", given)[-1]
    name = _FORBIDDEN_ON_WINDOWS.sub("_", printable(unicodedata.normalize("NFC", last_part)))
    name = " ".join(name.split()).lstrip(". ").rstrip(". ")
    stem, suffix = os.path.splitext(name)
    if len(suffix) > _LONGEST_SUFFIX:
        stem = name
        suffix = ""
    name = stem.encode()[:_MOST_BYTES].decode(errors="ignore").rstrip(". ") + suffix
    return f"_{name}" if _DEVICE.match(name) else name or fallback


def free_name(name: str, taken: Iterable[str]) -> str:
    """The name, or else 'name (2).pdf' and so on. Letter case is ignored, as Windows and macOS ignore it."""
    used = {each.casefold() for each in taken}
    stem, suffix = os.path.splitext(name)
    candidates = (name if number == 1 else f"{stem} ({number}){suffix}" for number in count(1))
    return next(candidate for candidate in candidates if candidate.casefold() not in used)
