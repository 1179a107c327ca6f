"""Which columns of a monthly statement hold its figures, and which say what each row is."""

from collections.abc import Callable, Sequence

from auditor.case.readers.layout.candidates import kind_of_cells
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.monthly.labels import Label
from auditor.case.readers.spellings.headings import squashed

Labeller = Callable[[str], Label]


def figure_columns(grid: Grid, label: Labeller, months: Column | None) -> list[Column]:
    """Beside a column for each product or point, figures that vary may be those of another, so they are taken too."""
    ignored = set(map(squashed, grid.log.settings.ignore))
    candidates = [
        column
        for column in grid.columns
        if column.heading.role in (None, "kwh", "peak_kw")
        and column is not months
        and squashed(column.heading.name) not in ignored
    ]
    side_by_side = any(label(each.heading.name).product or label(each.heading.name).point for each in candidates)

    def holds_figures(column: Column) -> bool:
        said = label(column.heading.name)
        if column.heading.role or said.product:
            return True
        varies = side_by_side and len(set(column.cells)) > 1 and any(len(cell) > 2 for cell in column.cells)
        return bool(said.says_something or (said.rest and varies)) and kind_of_cells(column.cells) == "number"

    return list(filter(holds_figures, candidates))


def label_columns(grid: Grid, label: Labeller, taken: Sequence[Column | None], *, across: bool) -> list[Column]:
    """Where the months run `across`, the first column holds labels whatever its words."""

    def holds_labels(column: Column) -> bool:
        if column.heading.role:
            return column.heading.role in ("point", "meter", "product", "unit", "channel")
        if kind_of_cells(column.cells) not in ("words", "product", "charge"):
            return False
        understood = any(said.says_something and not said.rest for said in map(label, set(column.cells)))
        return understood or (across and column is grid.columns[0])

    return [column for column in grid.columns if not any(column is each for each in taken) and holds_labels(column)]


def fill_down(labels: Sequence[Column]) -> None:
    """One merged cell in the first column names the point of several rows."""
    if len(labels) < 2:
        return
    cells = list(labels[0].cells)
    for at in range(1, len(cells)):
        if not cells[at].strip() and labels[1].cells[at].strip():
            cells[at] = cells[at - 1]
    labels[0].cells = cells
