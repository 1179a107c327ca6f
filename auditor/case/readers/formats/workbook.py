"""Excel workbooks. Each sheet that holds the table is read as if it had been saved as text."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Context

from auditor.case import limits
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.formats.sheet_cells import ERROR, UNCALCULATED, Sheet, read_apart, read_zipped
from auditor.case.readers.formats.xlsx import STRAY, examined
from auditor.case.readers.layout.grid import Column, Grid, is_total
from auditor.case.readers.layout.header import best_header, read_header, refuse_headerless
from auditor.case.readers.log import FileLog, Unreadable, library_reading, quoted
from auditor.core.errors import suggest

_CURE = "Open it in Excel, and save it again as .xlsx with no password, or as CSV."
_CALCULATE = "Open the workbook, have it calculate every formula (Ctrl+Alt+F9 in Excel), and save it again."
_NOT_AVAILABLE = f"{ERROR}#N/A"
_SUMMARY = re.compile(r"\b(?:summary|totals?|recap|pivot|charts?|ytd)\b", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(?:1899-12-3[01]|(1900-01-01)) ([0-9]{2})(:[0-9:.]+)")


def workbook_sheets(document: Document) -> dict[str, list[Sequence[str]]]:
    """The columns of each sheet that is shown and not empty, from row 1."""
    return {sheet.name: list(map(_as_typed, sheet.columns)) for sheet in _sheets(document)}


def read_workbook(document: Document) -> Iterator[Grid]:
    log = document.log
    found = {sheet.name: sheet for sheet in _sheets(document)}
    sheets = {name: list(map(_as_typed, sheet.columns)) for name, sheet in found.items()}
    tables = {}
    notes = []
    for name, columns in sheets.items():
        head = [list(row) for row in zip(*(column[: limits.HEADER_ROW + 1] for column in columns), strict=True)]
        own = log if len(sheets) == 1 else FileLog(log.journal, f"{log.name}/{name}", log.table, log.sha256)
        score, at = best_header(own, head)
        figures = sum(cell[:1].isdigit() for row in head for cell in row)
        # A sheet full of figures may be data under headings that we do not know, so it is not passed over in silence.
        if not own.settings.skip and (score >= 10 or len(sheets) == 1 or figures > limits.HEADER_ROW):
            tables[name] = (head, score, at)
        elif log.journal.parts.get(own.name, log.table) == log.table:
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
        own.layout = f"workbook, sheet '{name}'"
        own.sheet = name
        with suppress(Unreadable):
            if score < 2:
                refuse_headerless(own, head)
            titles, header, taken = read_header(own, head, at)
            cells = [Column(heading, column[taken:]) for heading, column in zip(header, sheets[name], strict=True)]
            grid = Grid(own, titles, cells, range(taken + 1, len(sheets[name][0]) + 1), notes=notes)
            _without_faults(grid)
            filled = (row for row in found[name].hidden if row in grid.rows and any(grid.cells(row - taken - 1)))
            grid.hidden = frozenset(filled)
            yield grid


def _sheets(document: Document) -> list[Sheet]:
    log = document.log
    with library_reading(log, "a workbook", _CURE):
        if document.data.startswith(b"PK"):
            book = examined(log, document.data)
            found = (read_zipped if book.measured else read_apart)(book.data, limits.CELLS)
            found = [sheet._replace(hidden=book.hidden.get(sheet.name, [])) for sheet in found]
        else:
            found = read_apart(document.data, limits.CELLS)
    log.within(sum(sheet.size for sheet in found), limits.CELLS, "cells", STRAY)
    wanted = log.settings.sheets
    names = [sheet.name for sheet in found]
    for name in sorted(set(wanted or ()) - set(names)):
        log.refuse(f"has no sheet '{name}', which inputs.toml names", suggest(name, names))
    sheets = []
    for sheet in (sheet for sheet in found if sheet.columns):
        if sheet.name in wanted if wanted else sheet.shown:
            sheets.append(sheet)
        else:
            log.remark(f"The {'' if sheet.shown else 'hidden '}sheet '{sheet.name}' is passed over.")
    if not sheets:
        log.refuse("is empty", "Give it a header row, or remove it.")
    return sheets


def _without_faults(grid: Grid) -> None:
    """A cell in error has no value, which in a schedule or on a bill is not the same as a blank."""
    log = grid.log
    for column in grid.columns:
        faults = {cell for cell in set(column.cells) if cell == UNCALCULATED or cell.startswith(f"{ERROR}#")}
        cells = list(column.cells) if faults else []
        for at in (at for at, cell in enumerate(cells) if cell in faults):
            cell = cells[at]
            name = quoted(column.heading.name)
            if any(is_total(text) for text in grid.cells(at)):
                log.remark(f"A row of totals has no value under {name}, and is not checked.")
                cells[at] = ""
            elif cell == _NOT_AVAILABLE and log.table in ("meters", "prices"):
                log.remark("Cells that hold the error #N/A are unknown.")
                cells[at] = "#N/A"
            elif column.heading.role and cell == UNCALCULATED:
                log.problem(
                    "a formula with no value",
                    grid.rows[at],
                    f"{name} is a formula that was never calculated",
                    _CALCULATE,
                )
            elif column.heading.role:
                message = f"{name} holds the error {cell.removeprefix(ERROR)}"
                log.problem("a cell in error", grid.rows[at], message, "Correct its formula, or type its value.")
        column.cells = cells or column.cells
    if log.failed:
        raise Unreadable


def _as_typed(cells: list[str | None]) -> Sequence[str]:
    typed = {cell: _typed(cell) for cell in set(cells)}
    return list(map(typed.__getitem__, cells))


def _typed(cell: str | None) -> str:
    """Excel keeps 15 digits of a number, and a time of day as a moment of the day before 1900."""
    if cell is None:
        return ""
    if len(cell) > 16 and re.fullmatch(r"-?[0-9]+\.[0-9]{9}", cell):
        return f"{Context(prec=15).create_decimal(cell).normalize():f}"
    if time := _TIME_OF_DAY.fullmatch(cell):
        return f"{int(time[2]) + 24 * bool(time[1]):02d}{time[3]}"
    return cell
