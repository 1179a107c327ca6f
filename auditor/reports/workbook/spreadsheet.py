"""Sheets of rows in an .xlsx file. Only a `Formula` is ever written as one, so users' text stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from textwrap import wrap
from typing import Any, Literal, NamedTuple, TypeAlias

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from auditor.core.text import printable
from auditor.core.version import REPORT_KEYWORD
from auditor.reports.shared.formats import UNKNOWN, clipped
from auditor.reports.shared.pdf import FIXED_DATE

Style = Literal["text", "prose", "money", "number", "date"]

_STYLES: dict[str, dict[str, Any]] = {
    # The prefix keeps a cell text even after someone edits it.
    "text": {"quote_prefix": True},
    "prose": {"quote_prefix": True, "text_wrap": True},
    "money": {"num_format": "#,##0.00;-#,##0.00", "align": "right", "indent": 1},
    "number": {"align": "right", "indent": 1},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
_HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f4e79", "valign": "top"}
_LIVE = {"bg_color": "#eaf1f8"}
_LONGEST_TEXT = 32_000
_LINE_HEIGHT = 15
_TALLEST_ROW = 409
_OWN_ROW = re.compile(r"\[([^\]]+)\]")


class Column(NamedTuple):
    heading: str
    style: Style = "text"
    width: float = 14


class Formula(NamedTuple):
    """`text` has no leading '=', and '[Heading]' in it is that column's cell in the same row.

    `value` is what a viewer shows until it recalculates. Never put users' text into `text`.
    """

    text: str
    value: Decimal | int | str


# None is unknown; "" is an empty cell.
Cell: TypeAlias = str | Decimal | int | date | Formula | None


class Book:
    """Sheets stand in the order in which they are added."""

    def __init__(self, title: str) -> None:
        self._stream = io.BytesIO()
        self._file = Workbook(self._stream, {"in_memory": True})
        self._file.set_properties(
            {"title": clipped(printable(title), 200), "keywords": REPORT_KEYWORD, "created": FIXED_DATE}
        )
        self.sheets: dict[str, Sheet] = {}
        self.formats = {
            (name, live): self._file.add_format({"valign": "top", **style, **(_LIVE if live else {})})
            for name, style in _STYLES.items()
            for live in (False, True)
        }

    def sheet(self, name: str, about: str, columns: Sequence[Column]) -> "Sheet":
        """`name` is one word, so that a formula need not quote it. `about` is printed above the headings."""
        page = self._file.add_worksheet(name)
        page.write_string(0, 0, _text(about), self._file.add_format({"italic": True, "font_color": "#55616f"}))
        for index, column in enumerate(columns):
            align = {"align": "right", "indent": 1} if column.style in ("money", "number") else {}
            page.write_string(1, index, column.heading, self._file.add_format({**_HEADING, **align}))
            page.set_column(index, index, max(column.width, len(column.heading) + 3) + 2 * bool(align))
        page.freeze_panes(2, 0)
        page.repeat_rows(1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        self.sheets[name] = Sheet(self, name, about, page, columns)
        return self.sheets[name]

    def close(self) -> bytes:
        self._file.close()
        return self._stream.getvalue()


class Sheet:
    """Rows are numbered as the spreadsheet shows them."""

    FIRST_ROW = 3

    def __init__(self, book: Book, name: str, about: str, page: Any, columns: Sequence[Column]) -> None:
        self.name = name
        self.about = about
        self.next_row = self.FIRST_ROW
        self._formats = book.formats
        self._page = page
        self._columns = columns
        self._letters = {column.heading: xl_col_to_name(index) for index, column in enumerate(columns)}

    def add(self, *cells: Cell) -> int:
        """Writes the next row and gives its number. Cells left off the end stay empty."""
        row = self.next_row
        for index, cell in enumerate(cells):
            place = (row - 1, index)
            style = self._formats[self._columns[index].style, isinstance(cell, Formula)]
            if isinstance(cell, Formula):
                text = _OWN_ROW.sub(lambda found: f"{self._letters[found[1]]}{row}", cell.text)
                value = cell.value if isinstance(cell.value, str) else float(cell.value)
                self._page.write_formula(*place, text.replace(f"{self.name}!", ""), style, value)
            elif isinstance(cell, date):
                self._page.write_datetime(*place, cell, style)
            elif isinstance(cell, Decimal | int):
                self._page.write_number(*place, float(cell), style)
            elif cell != "":
                self._page.write_string(*place, UNKNOWN if cell is None else _text(cell), style)
        # LibreOffice does not make a row taller for text that wraps.
        prose = ((cell, column) for cell, column in zip(cells, self._columns, strict=False) if column.style == "prose")
        lines = max((len(wrap(cell, int(c.width))) for cell, c in prose if isinstance(cell, str)), default=1)
        if lines > 1:
            self._page.set_row(row - 1, min(lines * _LINE_HEIGHT, _TALLEST_ROW))
        self.next_row += 1
        return row

    def add_all(self, rows: Iterable[Sequence[Cell]]) -> range:
        first = self.next_row
        for row in rows:
            self.add(*row)
        return range(first, self.next_row)

    def cell(self, heading: str, row: int) -> str:
        """A reference for a formula on any sheet."""
        return f"{self.name}!{self._letters[heading]}{row}"

    def span(self, heading: str, rows: range | None = None) -> str:
        """A reference to some rows of a column, or to all that have been written."""
        rows = rows or range(self.FIRST_ROW, max(self.next_row, self.FIRST_ROW + 1))
        return f"{self.cell(heading, rows[0])}:{self._letters[heading]}{rows[-1]}"

    def sum_of(self, heading: str, rows: Sequence[int]) -> str:
        """A formula that adds up some rows of a column."""
        run = range(rows[0], rows[-1] + 1)
        if list(rows) == list(run):
            return f"SUM({self.span(heading, run)})"
        return "+".join(self.cell(heading, row) for row in rows)


def _text(text: str) -> str:
    plain = clipped(printable(text), _LONGEST_TEXT)
    # XlsxWriter would take <r>…</r> for its own rich-text XML and copy it in unescaped.
    return f"{plain} " if plain.startswith("<r>") else plain
