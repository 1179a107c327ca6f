"""Writes a command's results, and leaves none from an earlier run to be taken for them."""

import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from auditor.core.text import listed, printable
from auditor.system.outputs import write_outputs

_REPORT_ENDINGS = (".pdf", ".html", "-print.html")


def _to_standard_error(message: str) -> None:
    for line in message.splitlines():
        print(printable(line), file=sys.stderr)


def write_results(
    folder: Path,
    files: Mapping[str, bytes],
    *,
    companions: Iterable[str] = (),
    warn: Callable[[str], None] = _to_standard_error,
) -> list[Path]:
    """Where a JSON file changes, the reports of its name are removed unless they are written again.

    `companions` are the stems of other reports that show the same result. A workbook may hold someone's own work, so
    it only draws a warning.
    """
    stems = [Path(name).stem for name in files if name.endswith(".json") and _differs(folder / name, files[name])]
    if stems:
        stems += companions

    def left_over(*endings: str) -> list[str]:
        names = (f"{stem}{ending}" for stem in stems for ending in endings)
        return [name for name in names if name not in files and (folder / name).is_file()]

    reports = left_over(*_REPORT_ENDINGS)
    workbooks = left_over(".xlsx")
    written = write_outputs(folder, files, reports)
    if removed := [folder / name for name in reports if not (folder / name).exists()]:
        warn(printable(f"Removed {listed(removed)}, which showed an earlier result."))
    for name in (*reports, *workbooks):
        if (folder / name).exists():
            warn(printable(f"Warning: {folder / name} shows an earlier result, not this one."))
    if notice := stand_in_notice(files):
        warn(notice)
    return written


def stand_in_notice(files: Mapping[str, bytes]) -> str:
    """How to get PDFs, if any of these files stands in for one. Otherwise it is empty."""
    pages = [content for name, content in files.items() if name.endswith(".html")]
    if not pages:
        return ""
    # The templates are loaded only by a run that made a report.
    from auditor.reports.shared.pdf import InPlaceOfPdf, no_pdf_notice

    return no_pdf_notice() if any(isinstance(page, InPlaceOfPdf) for page in pages) else ""


def _differs(path: Path, content: bytes) -> bool:
    """False where there is no earlier result, since a file beside none may not be ours."""
    with suppress(OSError):
        return path.read_bytes() != content
    return False
