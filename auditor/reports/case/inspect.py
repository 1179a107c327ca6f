"""How each file of a case was read, for the terminal."""

from collections.abc import Iterator

from rich.padding import Padding
from rich.table import Table

from auditor.case.inputs import InputFile
from auditor.case.load import Inspection
from auditor.core.text import listed
from auditor.reports.shared.console import STYLES, PlainConsole, styled

_DISPUTES = "disputes.toml"


def print_inspection(found: Inspection) -> None:
    console = PlainConsole()
    faulty = {problem.file for problem in found.problems}
    for file in found.inputs:
        heading = styled(file.name, "bold") + styled(f"  {file.table}", "dim")
        console.print(heading + styled("  cannot be used", STYLES["overcharge"]) if file.name in faulty else heading)
        details = Table.grid(padding=(0, 2))
        details.add_column(style="dim", min_width=len("Overlaps"))
        details.add_column(overflow="fold")
        for label, text in _details(file, usable=file.name not in faulty):
            details.add_row(label, text)
        if details.row_count:
            console.print(Padding(details, (0, 0, 1, 2), expand=False))
    for note in found.case.notes if found.case else ():
        console.print(styled(f"Note, {note.month}: ", STYLES["undetermined"]) + styled(note.message))
    if _DISPUTES in found.passed_over:
        console.print(f"{_DISPUTES} is read only by 'swpa-audit dispute'.")
    if others := [name for name in found.passed_over if name != _DISPUTES]:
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
        "Rows": [f"{file.rows:,}" if file.rows else ""],
        "Span": [file.span],
        "Totals": [f"{name}: {total}" for name, total in file.totals],
        "Gaps": file.gaps or none,
        "Overlaps": file.overlaps or none,
        "Remarks": file.remarks,
    }
    for label, texts in parts.items():
        for at, text in enumerate(filter(None, texts)):
            yield "" if at else label, text
