"""Writes a command's results, and leaves none from an earlier run to be taken for them."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from auditor.core.text import listed, printable
from auditor.system.outputs import write_outputs


def write_results(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Where a JSON file changes, the PDF and HTML of its name go unless they are written again.

    A workbook may hold someone's own work, so it only draws a warning.
    """
    stems = [Path(name).stem for name in files if name.endswith(".json") and _differs(folder / name, files[name])]

    def left(*kinds: str) -> list[str]:
        names = (f"{stem}.{kind}" for stem in stems for kind in kinds)
        return [name for name in names if name not in files and (folder / name).is_file()]

    removed, kept = left("pdf", "html"), left("xlsx")
    written = write_outputs(folder, files, removed)
    if gone := [folder / name for name in removed if not (folder / name).exists()]:
        print(printable(f"Removed {listed(gone)}, which showed an earlier result."), file=sys.stderr)
    for name in (name for name in (*removed, *kept) if (folder / name).exists()):
        print(printable(f"Warning: {folder / name} shows an earlier result, not this one."), file=sys.stderr)
    return written


def _differs(path: Path, content: bytes) -> bool:
    """False where there is no earlier result, since a file beside none may not be ours."""
    with suppress(OSError):
        return path.read_bytes() != content
    return False
