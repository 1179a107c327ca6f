"""CSV, TSV and other separated text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from auditor.case import limits
from auditor.case.readers.formats.documents import Document, decoded
from auditor.case.readers.layout.candidates import NUMBER, names_by_number
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.header import SURE, best_header, read_header, refuse_headerless
from auditor.case.readers.layout.packed import packed_columns, worth_packing
from auditor.case.readers.log import FileLog

_SEPARATORS = {",": "CSV", "\t": "tab-separated", ";": "semicolon-separated", "|": "bar-separated", " ": "aligned text"}
_UNREAD = {
    "an EDI file (ANSI X12)": r"ISA([^\w\s])[0-9]{2}\1|GS([*|^~])[A-Z]{2}\2|ST([*|^~])8[0-9]{2}\3",
    "an EDI file (EDIFACT)": r"UNA:\+|UNB\+UNO",
    "a CMEP file (California Metering Exchange Protocol)": r"\"?(?:MEP[A-Z]{2}|MLA)[0-9]{2}\"?,",
    "JSON": r"(?:\[\s*)?\{\s*\"",
}
OTHER_LOCATIONS = "other locations"
_HEAD_CHARACTERS = 40_000
_WORTH_SIFTING = 200_000

Body = tuple[list[Sequence[str]], Sequence[int]]


def read_delimited(document: Document, node: str | None = None) -> Grid:
    """In a large file with a column of nodes, only the lines that mention `node` are split into cells."""
    log = document.log
    text = decoded(document)
    if not text or text.isspace():
        log.refuse("is empty", "Give it a header row, or remove it.")
    if name := unread_format(text):
        wanted = "the bill as a PDF, or its lines as CSV or .xlsx" if log.table == "invoices" else "it as CSV or .xlsx"
        also = ", with a row for each interval, or as Green Button XML" if log.table == "meters" else ""
        log.refuse(f"is {name}, which is not read", f"Ask its sender for {wanted}{also}.")
    separator, head, ends, at = _find_header(log, text[:_HEAD_CHARACTERS])
    titles, header, taken = read_header(log, head, at)
    log.layout = _SEPARATORS[separator]
    first = ends[taken - 1] + 1 if taken else 1
    *_, body = [*text.split("\n", first - 1), ""][:first]
    del text
    numbers: Sequence[int] = range(first, first + body.count("\n") + 1)
    log.account.rows("set aside", "titles and header", range(1, first))
    other_nodes = 0
    if node and len(body) > _WORTH_SIFTING and any(heading.role == "node" for heading in header):
        lines = len(numbers) - body.endswith("\n")
        body, numbers = _lines_with(node, body, first) or (body, numbers)
        other_nodes = lines - len(numbers) + body.endswith("\n")
        log.account.unnumbered("set aside", OTHER_LOCATIONS, other_nodes)
    log.within(len(numbers), limits.ROWS, "rows")
    log.within(len(numbers) * len(header), limits.CELLS, "cells")
    if len(body) > limits.CELLS:
        log.within(body.count(separator), limits.CELLS, "cells")
    cells, rows = _even(body, separator, len(header), numbers) or _uneven(log, body, separator, len(header), numbers)
    log.account.total = first - 1 + other_nodes + len(rows)
    columns = [Column(*pair) for pair in zip(header, cells, strict=True)]
    return Grid(log, titles, columns, rows, separator, has_commas=separator != "," or '"' in body)


def unread_format(text: str) -> str | None:
    """The name of a format that is known, and that no reader takes."""
    return next((name for name, opening in _UNREAD.items() if re.match(opening, text[:2000].lstrip())), None)


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each record's cells, with the count of lines up to its end."""
    if separator == " ":
        for count, line in enumerate(text.split("\n"), 1):
            yield count, re.split(r" {2,}" if "  " in line.strip() else " ", line.strip())
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    for cells in reader:
        yield reader.line_num, cells


def _find_header(log: FileLog, text: str) -> tuple[str, list[list[str]], list[int], int]:
    best: tuple[int, str, list[tuple[int, list[str]]], int] = (0, "", [], 0)
    usual = _usual_separator(text)
    for separator in [usual] if names_by_number(log.settings.columns) else _SEPARATORS:
        if best[0] >= (10 if separator == " " else SURE) or separator not in text:
            continue
        try:
            head = list(islice(_records(text, separator), limits.HEADER_ROW + 1))
        except csv.Error:
            continue
        score, at = best_header(log, (cells for _, cells in head))
        # Any sentence splits at its spaces, so that needs more proof.
        if score > best[0] and (
            separator != " " or (score >= SURE - 1 and not re.search(r"[,;|\t]\S", "".join(head[at][1])))
        ):
            best = (score, separator, head, at)
    score, separator, head, at = best
    if score < 2:
        with suppress(csv.Error):
            head = list(islice(_records(text, usual), limits.HEADER_ROW))
        refuse_headerless(log, [cells for _, cells in head])
    return separator, [cells for _, cells in head], [end for end, _ in head], at


def _usual_separator(text: str) -> str:
    """Where no header tells it. A comma comes last, since it may stand within numbers."""
    lines = text.split("\n", limits.HEADER_ROW)[: limits.HEADER_ROW]
    return next((mark for mark in "\t;|," if sum(mark in line for line in lines) * 2 >= len(lines)), " ")


def _lines_with(word: str, body: str, first: int) -> tuple[str, list[int]] | None:
    if not body.isascii():
        return None
    lowered = body.lower()
    word = word.lower()
    lines = []
    numbers = []
    position = 0
    while (found := lowered.find(word, position)) >= 0:
        start = body.rfind("\n", 0, found) + 1
        end = body.find("\n", found) + 1 or len(body)
        first += body.count("\n", position, start)
        lines.append(body[start:end])
        numbers.append(first)
        first = first + 1
        position = end
    return ("".join(lines).removesuffix("\n") + "\n", [*numbers, first]) if lines else None


def _even(body: str, separator: str, width: int, numbers: Sequence[int]) -> Body | None:
    """The usual file, with no quotes and the same count of cells in every row, split in one call."""
    if '"' in body or separator == " ":
        return None
    # The usual single line feed at the end is left for polars, which spares a copy of a long text.
    trimmed = body.rstrip("\n") if body.endswith("\n\n") else body
    count = len(numbers) - (len(body) - len(trimmed)) - trimmed.endswith("\n")
    if worth_packing(len(body)) and (columns := packed_columns(trimmed, separator, width, count)):
        return columns, numbers[:count]
    body = trimmed.removesuffix("\n")
    # Each line's end becomes a cell of its own, which shows whether the rows are in step.
    cells = body.replace("\n", f"{separator}\n{separator}").split(separator)
    if not body or len(cells) != count * (width + 1) - 1 or cells[width :: width + 1].count("\n") != count - 1:
        return None
    return [cells[at :: width + 1] for at in range(width)], numbers[:count]


def _uneven(log: FileLog, body: str, separator: str, width: int, numbers: Sequence[int]) -> Body:
    records: list[list[str]] = []
    rows: list[int] = []
    done = 0
    sizes = [width, width]
    try:
        # A space after a closing quote is harmless, but a quote that never closes would swallow the rows after it.
        for end, cells in _records(re.sub(r'" +(?=[,;|\t\n])', '"', body), separator, strict=True):
            row = numbers[done]
            done = end
            if not (filled := _filled(cells)):
                continue
            if filled > width and log.table != "invoices" and not any(map(NUMBER.fullmatch, cells)):
                # A title between two tables may hold any number of commas.
                cells = [" ".join(cells)]
            if any(map(str.strip, cells[width:])) or (separator == " " and 2 < filled < width):
                cure = 'Put quotes round any cell that holds the separator, such as "1,234".'
                log.problem("the wrong count of cells", row, f"has {len(cells)} cells under {width} headings", cure)
                continue
            sizes = [sizes[1], len(cells)]
            records.append(cells[:width] + [""] * (width - len(cells)))
            rows.append(row)
    except csv.Error:
        log.refuse("has a quotation mark that is not closed, or is out of place", "Correct the cell.", numbers[done])
    if (
        len(rows) > 1
        and 1 < sizes[1] < sizes[0]
        and not body.endswith("\n")
        and "total" not in str(records[-1]).lower()
    ):
        cure = "Obtain the whole file; if it is whole, end its last row with a line break."
        log.problem("a cut", rows[-1], "ends part-way through a row, so the file may be cut short", cure)
    return list(zip(*records, strict=True)) or [()] * width, rows


def _filled(cells: Iterable[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))
