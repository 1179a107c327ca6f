"""The multiplier that a meter export prints, and whether its reads include it."""

import re
from decimal import Decimal

from auditor.case.questions import Choice, Question, Typed
from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.numbers import is_blank, parse_number
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.headings import VALUE_ROLES

_WHICH = Question("By how much are its reads to be multiplied?", typed=Typed("multiplier", 1))
_UNAPPLIED = re.compile(
    r"\b(?:not|never) (?:yet |been )*(?:applied|included|multiplied)|unmultiplied|\braw\b|must be multiplied"
)
_APPLIED = re.compile(r"\b(?:applied|includes?|included|already|multiplied)\b")
_MULTIPLIER = re.compile(
    r"(?:multiplier|meter constant)(?: of| is| \(?(?:not )?applied)?\W{0,5}([0-9][0-9,.]*[0-9]|[0-9])", re.IGNORECASE
)


def multiplier_of(grid: Grid, cell: str, mark: str) -> Decimal:
    """Some exports print a multiplier that they have applied and some one that they have not, so one must say."""
    log = grid.log
    if log.settings.multiplier:
        return log.settings.multiplier
    titled = _MULTIPLIER.search(" ".join((*grid.titles, *grid.notes)))
    printed = (titled[1] if titled else "1") if is_blank(cell) else cell
    try:
        factor = parse_number(printed, mark)
    except ValueError as error:
        log.refuse(f"the multiplier {quoted(printed)} {error}", _WHICH)
    if factor != 1 and not (log.settings.columns.get("multiplier") and factor > 0):
        about = (text for text in (*grid.titles, *grid.notes) if re.search("(?i)multipl|constant", text))
        said = " ".join((*about, *(each.heading.name for each in grid.having("multiplier", *VALUE_ROLES)))).lower()
        if factor > 0 and _UNAPPLIED.search(said):
            return factor
        if _APPLIED.search(said) and not re.search(r"\b(?:not|be|before)\b", said):
            log.remark("It says that its reads include the multiplier", _WHICH)
            return Decimal(1)
        column = grid.column("multiplier")
        apply = {"columns": {"multiplier": column.heading.name}} if column else {"multiplier": factor}
        choices = (Choice("they include it", {"multiplier": 1}), Choice("they do not", apply))
        cure = Question("Do its reads include the multiplier?", choices[: 1 + (factor > 0)])
        log.refuse(f"gives a multiplier of {printed.strip()}, and does not say whether its reads include it", cure)
    return factor
