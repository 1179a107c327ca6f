"""Excel workbooks. Each sheet that holds the table is read as if it had been saved as text."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Context
from functools import lru_cache

from auditor.case import limits
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.layout.grid import Column, Grid, best_header, read_header, refuse_headerless
from auditor.case.readers.log import FileLog, Unreadable, library_reading
from auditor.core.errors import suggest

_CURE = "Open it in Excel, and save it again as .xlsx with no password, or as CSV."
_STRAY = "Delete any stray cell far below or to the right of the table, or split it."
_PLACE = re.compile(rb"<(?:\w+:)?(?:c|row)\s[^>]*?\br=[\"']([A-Za-z]*)([0-9]*)")
# The library reads an error such as #REF!, and a formula that was never worked out, as an empty cell.
_ERROR = re.compile(rb"\bt=\"e\"([^>]*>(?:<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)?<v>)")
_UNWORKED = re.compile(rb"<c ([^>]*?)(?: t=\"\w+\")?>(?:<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_SUMMARY = re.compile(r"\b(?:summary|totals?|recap|pivot|charts?|ytd)\b", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(?:1899-12-3[01]|(1900-01-01)) ([0-9]{2})(:[0-9:.]+)")


def workbook_sheets(document: Document) -> dict[str, list[Sequence[str]]]:
    log = document.log
    return _sheets(log, _checked(log, document.data) if document.data.startswith(b"PK") else document.data)


def read_workbook(document: Document) -> Iterator[Grid]:
    log = document.log
    sheets = workbook_sheets(document)
    tables, notes = {}, []
    for name, columns in sheets.items():
        head = [list(row) for row in zip(*(column[: limits.HEADER_ROW + 1] for column in columns), strict=True)]
        own = log if len(sheets) == 1 else FileLog(log.journal, f"{log.name}/{name}", log.table, log.sha256)
        score, at = best_header(own, head)
        figures = sum(cell[:1].isdigit() for row in head for cell in row)
        # A sheet full of figures may be data under headings that we do not know, so it is not passed over in silence.
        if not own.settings.skip and (score >= 10 or len(sheets) == 1 or figures > limits.HEADER_ROW):
            tables[name] = (head, score, at)
        else:
            log.remark(f"The sheet '{name}' is passed over.")
            notes += [] if own.settings.skip else [text for row in head if (text := " ".join(row)[:500].strip())]
    fullest = max((score for name, (_, score, _) in tables.items() if not _SUMMARY.search(name)), default=0)
    for name in [name for name in tables if _SUMMARY.search(name) and not log.settings.sheets]:
        if fullest >= max(tables[name][1], 10):
            log.remark(f"The sheet '{name}' is passed over as a summary of the others; the setting sheets decides it.")
            del tables[name]
    if not tables:
        refuse_headerless(log)
    log.layout = "workbook"
    for name, (head, score, at) in tables.items():
        own = log if len(sheets) == 1 else log.journal.open(f"{log.name}/{name}", log.table, log.sha256)
        own.layout, own.sheet = f"workbook, sheet '{name}'", name
        with suppress(Unreadable):
            if score < 2:
                refuse_headerless(own, head)
            titles, header, taken = read_header(own, head, at)
            cells = [Column(heading, column[taken:]) for heading, column in zip(header, sheets[name], strict=True)]
            yield Grid(own, titles, cells, range(taken + 1, len(sheets[name][0]) + 1), notes=notes)


def _checked(log: FileLog, data: bytes) -> bytes:
    """Applies the limits before the library sets memory aside, and turns cells in error into text that is refused."""
    import zipfile

    with library_reading(log, "a workbook", _CURE), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        log.within(sum(member.file_size for member in members), limits.WORKBOOK_UNPACKED_BYTES, "bytes once unpacked")
        parts = {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
        changed = False
        for name in [name for name in parts if b"sheetData" in parts[name][: limits.MB]]:
            width = height = 1
            for letters, digits in (place.groups() for place in _PLACE.finditer(parts[name])):
                height = max(height, int(digits[:12] or 0))
                width = max(width, _column_number(letters[:6]))
            log.within(max(width * height, parts[name].count(b"<c")), limits.CELLS, "cells", _STRAY)
            marked = _UNWORKED.sub(_unworked, _ERROR.sub(rb't="str"\1error ', parts[name]))
            changed, parts[name] = changed or marked != parts[name], marked
        if not changed:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for name, content in parts.items():
                rewritten.writestr(name, content)
        return copy.getvalue()


def _unworked(cell: re.Match[bytes]) -> bytes:
    if b't="str"' in cell[0]:
        return cell[0]
    return b'<c %s t="str"><v>a formula with no saved value</v></c>' % cell[1]


@lru_cache(maxsize=1 << 10)
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _sheets(log: FileLog, data: bytes) -> dict[str, list[Sequence[str]]]:
    """The columns of each sheet that is shown and not empty, from row 1."""
    from auditor.case.readers.formats.sheet_process import sheets_of

    with library_reading(log, "a workbook", _CURE):
        found = sheets_of(data, limits.CELLS)
    log.within(sum(height * width for _, _, height, width, _ in found), limits.CELLS, "cells", _STRAY)
    wanted, names, sheets = log.settings.sheets, [sheet[0] for sheet in found], {}
    for name in sorted(set(wanted or ()) - set(names)):
        log.refuse(f"has no sheet '{name}', which inputs.toml names", suggest(name, names))
    for name, shown, _, _, columns in found:
        if columns and (name in wanted if wanted else shown):
            sheets[name] = list(map(_as_typed, columns))
        elif columns:
            log.remark(f"The {'' if shown else 'hidden '}sheet '{name}' is passed over.")
    if not sheets:
        log.refuse("is empty", "Give it a header row, or remove it.")
    return sheets


def _as_typed(cells: list[str | None]) -> Sequence[str]:
    typed = {cell: _typed(cell) for cell in set(cells)}
    return list(map(typed.__getitem__, cells))


def _typed(cell: str | None) -> str:
    """Excel keeps 15 digits of a number, and a time of day as a moment of the day before 1900."""
    if cell is None or cell == "error #N/A":
        return "#N/A" if cell else ""
    if len(cell) > 16 and re.fullmatch(r"-?[0-9]+\.[0-9]{9}", cell):
        return f"{Context(prec=15).create_decimal(cell).normalize():f}"
    if time := _TIME_OF_DAY.fullmatch(cell):
        return f"{int(time[2]) + 24 * bool(time[1]):02d}{time[3]}"
    return cell
