"""The cells of a workbook as text. It imports nothing of ours, so that it can also be run as a script.

A damaged workbook can make either library loop or ask for all the memory there is. So one that has not been checked is
read in a process of its own, which takes it on standard input and answers in JSON.
"""

import io
import json
import os
import subprocess
import sys
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

UNCALCULATED = "a formula with no saved value"
ERROR = "error "

_MEMORY_BYTES = 2_000_000_000
_SECONDS = 60


class Sheet(NamedTuple):
    """`columns` is empty if the workbook has too many cells. `hidden` holds the numbers of the hidden rows."""

    name: str
    shown: bool
    size: int
    columns: list[list[str | None]]
    hidden: list[int]


@lru_cache(maxsize=4)
def read_apart(data: bytes, most_cells: int) -> list[Sheet]:
    """Raises ValueError with the library's reason."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "1"}
    command = [sys.executable, "-P", __file__, str(most_cells)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, env=environment, check=True)
    except subprocess.SubprocessError:
        raise ValueError("it takes more memory or time than any real workbook") from None
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise ValueError(answer)
    return [Sheet(*sheet) for sheet in answer]


def read_zipped(data: bytes, most_cells: int) -> list[Sheet]:
    import fastexcel

    book = fastexcel.read_excel(data)
    sheets = []
    for name in book.sheet_names:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        size = sheet.height * sheet.width
        most_cells -= size
        columns = sheet.to_polars().get_columns() if size and most_cells >= 0 else []
        sheets.append(Sheet(name, sheet.visible == "visible", size, [each.to_list() for each in columns], []))
    return sheets


def _read_xls(data: bytes, most_cells: int) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(kind: int, value: Any, *, numbers: bool) -> str | None:
        if kind == xlrd.XL_CELL_ERROR:
            return f"{ERROR}{xlrd.error_text_from_code.get(value, '#VALUE!')}"
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_000_000:
            # A time of day has no date, so it is the same under either of Excel's two calendars.
            moment = xlrd.xldate_as_datetime(round(value * 86400) / 86400, book.datemode * (value >= 2))
            return f"{moment:%Y-%m-%d %H:%M:%S}"
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return f"{Decimal(f'{round(value, 9):.15g}'):f}"
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "true" if value else "false"
        # A program that writes formulas without working them out leaves empty text as the result of each.
        return (value or (None if numbers else UNCALCULATED)) if kind == xlrd.XL_CELL_TEXT else None

    sheets = []
    for sheet in book.sheets():
        most_cells -= sheet.nrows * sheet.ncols
        columns = []
        for n in range(sheet.ncols if most_cells >= 0 else 0):
            kinds = sheet.col_types(n)
            numbers = xlrd.XL_CELL_NUMBER in kinds or bool(book.user_name.strip() not in ("", "None"))
            columns.append([text(*cell, numbers=numbers) for cell in zip(kinds, sheet.col_values(n), strict=True)])
        # A cell that is only formatted is no part of the table.
        filled = [column for column in columns if any(column)]
        height = max((max(n for n, cell in enumerate(column, 1) if cell) for column in filled), default=0)
        hidden = [n + 1 for n, row in sheet.rowinfo_map.items() if row.hidden]
        size = sheet.nrows * sheet.ncols
        sheets.append(Sheet(sheet.name, not sheet.visibility, size, [column[:height] for column in filled], hidden))
    return sheets


def _answer() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    data = sys.stdin.buffer.read()
    try:
        answer: list[Sheet] | str = (read_zipped if data.startswith(b"PK") else _read_xls)(data, int(sys.argv[1]))
    except BaseException as error:
        answer = str(error) or type(error).__name__
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _answer()
