"""Looks into an .xlsx file for what the library does not tell: its size, its errors and its hidden rows."""

import io
import posixpath
import re
import zipfile
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from auditor.case import limits
from auditor.case.readers.formats.sheet_cells import ERROR, UNCALCULATED
from auditor.case.readers.log import FileLog

STRAY = "Delete any stray cell far below or to the right of the table, or split it."

_PLACE = re.compile(rb"<(?:\w+:)?(c|row)\s[^>]*?\br=[\"']([A-Za-z]*)([0-9]*)")
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_HIDDEN = re.compile(
    rb"<(?:\w+:)?row\s(?=[^>]*\b(?:hidden=[\"'](?:1|true)|ht=[\"']0(?:\.0*)?[\"']))[^>]*?\br=[\"']([0-9]{1,9})"
)
_STRUCK = re.compile(rb"<(?:\w+:)?strike\b(?!\s+val=[\"'](?:0|false))")
_FORMULA = rb"(?:<(?:\w+:)?f\b[^>]*/>|<(?:\w+:)?f\b[^>]*>[^<]*</(?:\w+:)?f>)"
# The library reads an error such as #REF!, and a formula that was never worked out, as an empty cell.
_ERROR = re.compile(rb"\bt=[\"']e[\"']([^>]*>\s*%s?\s*<(?:\w+:)?v>)" % _FORMULA)
_CALCULATED = re.compile(
    rb"<((?:\w+:)?)c (?P<own>[^>]*)>\s*%s\s*(?:<\1v ?/>|<\1v>(?P<value>[^<]*)</\1v>)?\s*</\1c>" % _FORMULA
)
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")


class Examined(NamedTuple):
    """In `data`, each error and each formula with no value is text that says so. `hidden` holds rows by sheet.

    It is `measured` if every cell states its place, so that its size is known before the library sets memory aside.
    """

    data: bytes
    hidden: dict[str, list[int]]
    measured: bool


def examined(log: FileLog, data: bytes) -> Examined:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        log.within(sum(member.file_size for member in members), limits.WORKBOOK_UNPACKED_BYTES, "bytes once unpacked")
        parts = {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    if "xl/workbook.xml" not in parts:
        log.assume("Hidden rows and cells in error are found only in .xlsx and .xls files, and it is neither.")
        return Examined(data, {}, measured=False)
    names = _sheet_names(parts)
    sheets = {name: content for name, content in parts.items() if b"sheetData" in content[: limits.MB]}
    placed = [_is_measured(log, content) for content in sheets.values()]
    measured = all(placed) and sheets.keys() >= names.keys()
    counts = re.findall(rb"[cC]ount\s*=\s*[\"']([0-9]+)", parts.get("xl/sharedStrings.xml", b"")[:2000])
    measured = measured and bool(names) and all(len(count) < 9 for count in counts)
    struck = _struck_styles(parts.get("xl/styles.xml", b""))
    hidden = {names.get(name, ""): _hidden_rows(each, struck) for name, each in sheets.items()}
    marked = _marked(log, sheets, unworked=bool(_TO_BE_CALCULATED.search(parts["xl/workbook.xml"])))
    if marked == sheets:
        return Examined(data, hidden, measured)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
        for name, content in (parts | marked).items():
            rewritten.writestr(name, content)
    return Examined(copy.getvalue(), hidden, measured)


def _struck_styles(styles: bytes) -> list[int]:
    """The numbers of the cell styles whose font is struck through."""

    def members(tag: bytes, member: bytes) -> list[bytes]:
        inside = re.split(rb"</?(?:\w+:)?%s\b" % tag, styles, maxsplit=2)[1:2]
        return re.split(rb"<(?:\w+:)?%s\b" % member, b"".join(inside))[1:]

    fonts = {b"%d" % n for n, font in enumerate(members(b"fonts", b"font")) if _STRUCK.search(font)}
    used = (re.findall(rb"fontId=[\"']([0-9]+)", style) for style in members(b"cellXfs", b"xf"))
    return [n for n, font in enumerate(used) if not fonts.isdisjoint(font)]


def _hidden_rows(sheet: bytes, struck: list[int]) -> list[int]:
    """A row with no height is hidden too, and one with a cell struck through is as doubtful."""
    rows = _HIDDEN.findall(sheet) if b"hidden=" in sheet or b'ht="0' in sheet else []
    if struck:
        styles = b"|".join(b"%d" % n for n in struck)
        cell = rb"<(?:\w+:)?c\s(?=[^>]*\bs=[\"'](?:%s)[\"'])[^>]*?\br=[\"'][A-Z]+([0-9]{1,9})[^>]*(?<!/)>" % styles
        rows += re.findall(cell, sheet)
    return sorted(set(map(int, rows)))


def _sheet_names(parts: dict[str, bytes]) -> dict[str, str]:
    """Each worksheet's name, by its part."""

    def tags(part: str, name: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{name}\s([^>]*)>", parts.get(part, b"").decode("utf-8", "replace"))
        return [{key: unescape(value) for key, _, value in re.findall(r"(\w+)=([\"'])(.*?)\2", tag)} for tag in found]

    links = tags("xl/_rels/workbook.xml.rels", "Relationship")
    targets = {
        link.get("Id"): link.get("Target", "") for link in links if not link.get("Type", "").endswith("chartsheet")
    }
    sheets = (sheet for sheet in tags("xl/workbook.xml", "sheet") if sheet.get("id") in targets)
    return {posixpath.join("xl", targets[sheet["id"]]).lstrip("/"): sheet.get("name", "") for sheet in sheets}


def _is_measured(log: FileLog, sheet: bytes) -> bool:
    width = height = 1
    placed = 0
    for tag, letters, digits in (place.groups() for place in _PLACE.finditer(sheet)):
        height = max(height, int(digits[:12] or 0))
        width = max(width, _column_number(letters[:6]))
        placed += tag == b"c"
    cells = sum(1 for _ in _CELL.finditer(sheet))
    log.within(max(width * height, cells), limits.CELLS, "cells", STRAY)
    return placed == cells


@lru_cache(maxsize=1 << 10)
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _marked(log: FileLog, sheets: dict[str, bytes], *, unworked: bool) -> dict[str, bytes]:
    """A program that cannot work formulas out asks Excel to, and meanwhile stores nothing, or 0, as each result."""
    with_formulas = [sheet for sheet in sheets.values() if b"</f>" in sheet or b":f>" in sheet]
    results = {cell["value"] for sheet in with_formulas for cell in _CALCULATED.finditer(sheet)}
    placeholders = {None, b"", b"0"} if unworked and results <= {None, b"", b"0"} else {None, b""}
    if unworked and b"0" in results - placeholders:
        log.assume("It was never calculated in a spreadsheet, so a formula's result of 0 may be a placeholder.")

    def marked(cell: re.Match[bytes]) -> bytes:
        if cell["value"] not in placeholders or (not cell["value"] and b't="str"' in cell["own"]):
            return cell[0]
        own = re.sub(rb"\s*\bt=[\"']\w+[\"']", b"", cell["own"])
        return b'<%sc %s t="str"><%sv>%s</%sv></%sc>' % (cell[1], own, cell[1], UNCALCULATED.encode(), cell[1], cell[1])

    errors = rb't="str"\1' + ERROR.encode()
    return {
        name: _ERROR.sub(errors, _CALCULATED.sub(marked, sheet) if sheet in with_formulas else sheet)
        for name, sheet in sheets.items()
    }
