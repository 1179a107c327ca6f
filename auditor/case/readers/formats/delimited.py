"""CSV, TSV and other separated text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from auditor.case import limits
from auditor.case.readers.formats.documents import Document, decoded
from auditor.case.readers.layout.grid import SURE, Column, Grid, best_header, read_header, refuse_headerless
from auditor.case.readers.layout.packed import packed_columns, worth_packing
from auditor.case.readers.log import FileLog

_SEPARATORS = {",": "CSV", "\t": "tab-separated", ";": "semicolon-separated", "|": "bar-separated", " ": "aligned text"}
_HEAD_CHARACTERS = 40_000
_WORTH_SIFTING = 200_000

Body = tuple[list[Sequence[str]], Sequence[int]]


def read_delimited(document: Document, node: str | None = None) -> Grid:
    """In a large file with a column of nodes, only the lines that mention `node` are split into cells."""
    log, text = document.log, decoded(document)
    if not text or text.isspace():
        log.refuse("is empty", "Give it a header row, or remove it.")
    separator, head, ends, at = _find_header(log, text[:_HEAD_CHARACTERS])
    titles, header, taken = read_header(log, head, at)
    log.layout = _SEPARATORS[separator]
    first = ends[taken - 1] + 1
    *_, body = [*text.split("\n", first - 1), ""][:first]
    numbers: Sequence[int] = range(first, first + body.count("\n") + 1)
    if node and len(body) > _WORTH_SIFTING and any(heading.role == "node" for heading in header):
        body, numbers = _lines_with(node, body, first) or (body, numbers)
    log.within(len(numbers), limits.ROWS, "rows")
    log.within(len(numbers) * len(header), limits.CELLS, "cells")
    if len(body) > limits.CELLS:
        log.within(body.count(separator), limits.CELLS, "cells")
    cells, rows = _even(body, separator, len(header), numbers) or _uneven(log, body, separator, len(header), numbers)
    columns = [Column(*pair) for pair in zip(header, cells, strict=True)]
    return Grid(log, titles, columns, rows, separator, has_commas=separator != "," or '"' in body)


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
    for separator in _SEPARATORS:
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
        refuse_headerless(log)
    return separator, [cells for _, cells in head], [end for end, _ in head], at


def _lines_with(word: str, body: str, first: int) -> tuple[str, list[int]] | None:
    if not body.isascii():
        return None
    lowered, word = body.lower(), word.lower()
    lines, numbers, position = [], [], 0
    while (found := lowered.find(word, position)) >= 0:
        start, end = body.rfind("\n", 0, found) + 1, body.find("\n", found) + 1 or len(body)
        first += body.count("\n", position, start)
        lines.append(body[start:end])
        numbers.append(first)
        first, position = first + 1, end
    return ("".join(lines).removesuffix("\n") + "\n", [*numbers, first]) if lines else None


def _even(body: str, separator: str, width: int, numbers: Sequence[int]) -> Body | None:
    """The usual file, with no quotes and the same count of cells in every row, split in one call."""
    if '"' in body or separator == " ":
        return None
    size, body = len(body), body.rstrip("\n")
    count = len(numbers) - (size - len(body))
    if worth_packing(size) and (columns := packed_columns(body, separator, width, count)):
        return columns, numbers[:count]
    # Each line's end becomes a cell of its own, which shows whether the rows are in step.
    cells = body.replace("\n", f"{separator}\n{separator}").split(separator)
    if not body or len(cells) != count * (width + 1) - 1 or cells[width :: width + 1].count("\n") != count - 1:
        return None
    return [cells[at :: width + 1] for at in range(width)], numbers[:count]


def _uneven(log: FileLog, body: str, separator: str, width: int, numbers: Sequence[int]) -> Body:
    records: list[list[str]] = []
    rows: list[int] = []
    done, sizes = 0, [width, width]
    try:
        # A space after a closing quote is harmless, but a quote that never closes would swallow the rows after it.
        for end, cells in _records(re.sub(r'" +(?=[,;|\t\n])', '"', body), separator, strict=True):
            row, done = numbers[done], end
            if not (filled := _filled(cells)):
                continue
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
