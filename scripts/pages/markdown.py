"""What the pages share."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Family, Schedule

TITLES: dict[Family, str] = {
    "peaking": "Hydro peaking power",
    "transmission": "Non-Federal transmission and interconnection",
    "excess_energy": "Excess energy",
}


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(" ".join(str(cell).replace("|", r"\|").split()) for cell in cells) + " |"

    body = [line(row) for row in rows]
    return "\n".join([line(head), line(["---"] * len(head)), *body]) if body else "None."


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def runs(book: RuleBook, chosen: Iterable[Schedule]) -> str:
    """Schedules by name, with three or more in succession as 'first to last'. A proposal is named apart."""
    wanted = set(chosen)
    if wanted == set(book.schedules):
        return "all"
    names = []
    for family in FAMILIES:
        for inside, group in groupby(book.of_family(family), lambda schedule: schedule in wanted):
            ids = [schedule.id for schedule in group]
            if inside:
                names += [f"{ids[0]} to {ids[-1]}"] if len(ids) > 2 else ids
        names += [s.id for s in book.schedules if s.proposal and s.family == family and s in wanted]
    return ", ".join(names)
