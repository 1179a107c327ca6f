"""Reads fixtures/second_reading: every schedule's figures, taken from the texts apart from the rule book."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from auditor.core.clock import Month

FOLDER = Path(__file__).parents[2] / "fixtures" / "second_reading"


@dataclass(frozen=True)
class Column:
    """A schedule's figures from one month on, as written in the table."""

    family: str
    schedule: str
    start: Month
    cells: dict[str, str]

    def __getitem__(self, name):
        return Decimal(self.cells[name])

    def get(self, name):
        """The figure, or zero where the schedule has none."""
        return Decimal(self.cells.get(name, 0))

    def __contains__(self, name):
        return name in self.cells

    def __str__(self):
        return f"{self.schedule}@{self.start}"


def _columns(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    names, *columns = zip(*(line.split() for line in lines if line and not line.startswith("#")), strict=True)
    for column in columns:
        cells = {name: cell for name, cell in zip(names, column, strict=True) if cell != "-"}
        yield Column(path.stem, cells.pop("schedule"), Month.parse(cells.pop("from")), cells)


COLUMNS = [column for path in sorted(FOLDER.glob("*.txt")) for column in _columns(path)]
