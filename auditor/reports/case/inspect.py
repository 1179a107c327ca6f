"""How each file of a case was read, for the terminal."""

from collections.abc import Iterator, Sequence

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from auditor.case.inputs import InputFile, RowUse
from auditor.case.invoices import InvoiceLine
from auditor.case.load import Inspection
from auditor.case.records import Cover
from auditor.core.money import dollars, number, price
from auditor.core.text import listed, printable
from auditor.reports.shared.console import STYLES, PlainConsole, styled

_DISPUTES = "disputes.toml"
_LINES_SHOWN = 200


def print_inspection(found: Inspection) -> None:
    console = PlainConsole()
    faulty = {problem.file for problem in found.problems}
    reasons = {each.name: each.reason for each in found.sorted}
    for file in found.inputs:
        heading = styled(file.name, "bold") + styled(f"  {file.table}", "dim")
        console.print(heading + styled("  cannot be used", STYLES["overcharge"]) if file.name in faulty else heading)
        details = Table.grid(padding=(0, 2))
        details.add_column(style="dim", min_width=len("Questions"))
        details.add_column(overflow="fold")
        if file.name in reasons:
            details.add_row("Taken for", styled(f"{file.table}: {reasons[file.name]}"))
        for label, text in _details(file, usable=file.name not in faulty):
            details.add_row(label, styled(printable(text)))
        if details.row_count:
            console.print(Padding(details, (0, 0, 1, 2), expand=False))
        if file.lines:
            console.print(Padding(_lines(file.lines), (0, 0, 1, 2), expand=False))
    # What a reader assumed stands among its file's remarks already.
    for note in (note for note in found.case.notes if note.name != "assumed-layout") if found.case else ():
        console.print(styled(f"Note, {note.month}: ", STYLES["undetermined"]) + styled(note.message))
    if _DISPUTES in found.passed_over:
        console.print(f"{_DISPUTES} is read only by 'swpa-audit dispute'.")
    unread = [each for each in found.sorted if each.table is None]
    for each in unread:
        cure = f" {each.question.cure}" if each.question and each.name not in faulty else ""
        console.print(styled(printable(f"{each.name} is passed over: {each.reason}.{cure}")))
    told = {_DISPUTES, *(each.name for each in unread)}
    if others := [name for name in found.passed_over if name not in told]:
        console.print(f"Not input, and not read: {listed(others)}.")


def _details(file: InputFile, *, usable: bool) -> Iterator[tuple[str, str]]:
    if file.layout == "TOML":
        return
    none = ("none",) if file.rows and usable else ()
    parts = {
        "Layout": [file.layout],
        "Zone": [file.zone],
        "Times": [file.hour_convention],
        "Units": [file.units],
        "Columns": list(_columns(file)),
        "Rows": [_rows(use) for use in file.row_uses],
        "Span": [file.span],
        "Covers": [_cover(cover) for cover in file.covers],
        "Totals": [f"{name}: {total}" for name, total in file.totals],
        "Gaps": file.gaps or none,
        "Overlaps": file.overlaps or none,
        "Remarks": file.remarks,
        "Questions": [f"{question.text} {question.cure}" for question in file.questions if not question.blocking],
    }
    for label, texts in parts.items():
        for at, text in enumerate(filter(None, texts)):
            yield "" if at else label, text


def _columns(file: InputFile) -> Iterator[str]:
    """The columns that were used on one line, and the others on a line for each reason."""
    used = [use for use in file.columns if use.fate == "used"]
    if used:
        yield "used: " + ", ".join(
            use.name if use.name == use.reason else f"{use.name} as {use.reason}" for use in used
        )
    for fate, reason in dict.fromkeys((use.fate, use.reason) for use in file.columns if use.fate != "used"):
        names = [use.name for use in file.columns if (use.fate, use.reason) == (fate, reason)]
        yield f"{fate}: {listed(names, len(names))} ({reason})"


def _rows(use: RowUse) -> str:
    numbers = ", ".join(map(str, use.first)) + (", …" if use.rows > len(use.first) else "")
    where = f" (row{'s' if use.rows > 1 else ''} {numbers})" if use.first else ""
    return f"{use.rows:,} {use.fate}{': ' if use.reason else ''}{use.reason}{where}"


def _cover(cover: Cover) -> str:
    products = f", for {listed(sorted(cover.products))} only" if cover.products else ""
    basis = "as inputs.toml says" if cover.declared else "by its first and last rows; the setting covers decides it"
    return f"{cover.first} to {cover.last}{products}, {basis}"


def _lines(lines: Sequence[InvoiceLine]) -> Table:
    """The lines read from a bill, to set beside the paper."""
    more = len(lines) - _LINES_SHOWN
    caption = f"{more:,} more lines are in the output of --json." if more > 0 else None
    table = Table(box=None, padding=(0, 1), pad_edge=False, header_style="dim", caption=caption)
    table.add_column("Month", no_wrap=True)
    table.add_column("Wording, and what it is read as", overflow="fold")
    for heading in ("Quantity", "Rate", "Amount"):
        table.add_column(heading, justify="right", no_wrap=True)
    for line in lines[:_LINES_SHOWN]:
        quantity = "" if line.quantity is None else number(line.quantity)
        rate = "" if line.rate is None else price(line.rate)
        table.add_row(str(line.month), _wording(line), quantity, rate, dollars(line.amount))
    return table


def _wording(line: InvoiceLine) -> Text:
    read_as = [
        "" if line.charge == line.wording else line.charge or "no single charge",
        f"at {line.point}" if line.point else "",
        f"billed in {line.billed_in}" if line.billed_in else "",
    ]
    text = styled(printable(line.wording))
    if any(read_as):
        text += styled(f" ({printable(', '.join(filter(None, read_as)))})", "dim")
    return text + styled(" in doubt", STYLES["undetermined"]) if line.doubts else text
