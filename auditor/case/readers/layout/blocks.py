"""An hourly sheet may hold several tables, one beneath another, and footnotes beneath the last."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile

from auditor.case import limits
from auditor.case.readers.layout.grid import Column, Grid, is_sentence, is_summary
from auditor.case.readers.layout.header import read_header
from auditor.case.readers.layout.packed import distinct
from auditor.case.readers.spellings.headings import CLOCK_ROLES, Heading, headings, squashed

_PAGE = re.compile(r"page [0-9]+(?: of [0-9]+)?|\(?continued\)?", re.IGNORECASE)


def read_blocks(grid: Grid, read: Callable[[Grid], None], names_one: Callable[[str], object] | None = None) -> None:
    """A table begins where the header comes again, or at a title that `names_one`, such as a point."""
    if grid.is_plain:
        read(grid)
        return
    grid.notes = [*grid.notes, *_footnotes(grid)]
    rows = 0
    for count, block in enumerate(_blocks(grid, names_one), 1):
        grid.log.within(count, limits.TABLES_IN_A_SHEET, "tables, one beneath another")
        grid.log.rows = 0
        block.stacked = block is not grid
        read(block)
        grid.log.rows = rows = rows + grid.log.rows


def _text(grid: Grid, at: int) -> str:
    return " ".join(" ".join(grid.cells(at))[:500].split())


def _is_title(grid: Grid, at: int) -> bool:
    """Blank, one cell, a label with its value, or a sentence that commas have split."""
    filled = list(filter(None, grid.cells(at)))
    return (
        is_sentence(filled)
        or len(filled) < 2
        or (len(filled) == 2 and not re.search("[0-9]", filled[0]) and ":" not in filled[1][2:])
    )


def _footnotes(grid: Grid) -> list[str]:
    last = range(len(grid.rows))[: -limits.HEADER_ROW : -1]
    return [text for at in takewhile(lambda at: _is_title(grid, at), last) if (text := _text(grid, at))]


def _blocks(grid: Grid, names_one: Callable[[str], object] | None) -> Iterator[Grid]:
    clocks = (column for column in grid.columns if column.heading.role in CLOCK_ROLES and not column.heading.hour)
    lead = next(clocks, grid.columns[0])
    count = len(grid.rows)
    name = squashed(lead.heading.name)
    titles = grid.titles
    header = [column.heading for column in grid.columns]
    start = 0
    worded = {cell for cell in distinct(lead.cells) if not cell[:1].isdigit()}
    for at in [at for at, cell in enumerate(lead.cells) if cell in worded] if worded else ():
        if at < start:
            continue
        again = bool(name) and (squashed(lead.cells[at]) == name or _is_header(grid, lead, at))
        if not again and not (names_one and at + 1 < count and _heads_rows(grid, at) and names_one(_text(grid, at))):
            continue
        above = range(at - 1, max(start, at - limits.HEADER_ROW) - 1, -1)
        first = min(takewhile(lambda n: _is_title(grid, n) and not is_summary(_text(grid, n)), above), default=at)
        if again:
            head = [grid.cells(n) for n in range(first, min(at + 2, count))]
            own, headed, taken = read_header(grid.log, head, at - first)
        else:
            own = [_text(grid, at)]
            headed = header
            taken = at - first + 1
        # A table's own titles take the place of those nearest to the first; the ones above are the whole sheet's.
        opening = start == first == 0
        new = [*titles, *own] if opening else [*titles[: max(len(titles) - len(own), 0)], *own]
        anew = first + taken < count and start < first and _times(grid, first + taken) == _times(grid, start)
        if headed == header and _unpaged(new) <= _unpaged(titles) and not anew:
            continue
        if not opening:
            grid.log.remark("It holds several tables, and each is read under its own titles and header.")
            yield _part(grid, titles, header, slice(start, first))
        grid.set_aside(range(first, min(first + taken, count)), "titles and header")
        titles = new
        header = headed
        start = first + taken
    yield _part(grid, titles, header, slice(start, count)) if start else grid


def _times(grid: Grid, at: int) -> list[str]:
    return [column.cells[at] for column in grid.having(*CLOCK_ROLES)]


def _is_header(grid: Grid, lead: Column, at: int) -> bool:
    """Another table's header may differ in a word, as in Delivered and Received."""
    [heading] = headings(grid.log.table, [lead.cells[at]], {})
    worded = [cell for cell in grid.cells(at) if cell[:1].isalpha()]
    return heading.role in CLOCK_ROLES and heading.role == lead.heading.role and len(worded) > 1


def _heads_rows(grid: Grid, at: int) -> bool:
    """A title that stands right above rows of figures."""
    figures = any(cell[:1].isdigit() for cell in grid.cells(at + 1)) and not _is_title(grid, at + 1)
    return figures and _is_title(grid, at) and not is_summary(_text(grid, at))


def _unpaged(titles: list[str]) -> set[str]:
    return {_PAGE.sub("", title).strip() for title in titles} - {""}


def _part(grid: Grid, titles: list[str], header: list[Heading], rows: slice) -> Grid:
    columns = [Column(heading, column.cells[rows]) for heading, column in zip(header, grid.columns, strict=False)]
    return replace(grid, titles=titles, columns=columns, rows=grid.rows[rows])
