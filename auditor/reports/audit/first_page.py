"""What fits on the PDF's first page, above the lines to sign on. Heights are estimates, in points."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Literal, NamedTuple

from auditor.audit.result import Audit
from auditor.reports.shared.digest import Group, heading, worth

# Under the verdict and its figures.
_ROOM = 465
_LINE, _ROW_PADDING, _INDEX_FRAME, _PARAGRAPH = 12, 5, 85, 44
_MONTHS_CHART, _CHARGES_CHART, _CHARGE = 130, 65, 17
# Letters to a line: of the page, and of an index's columns.
_PAGE, _TITLE, _FINDING, _MONTHS, _AMOUNT = 105, 80, 40, 19, 15


class FirstPage(NamedTuple):
    """How many causes each index lists, and which chart follows them."""

    wrong: int
    undetermined: int
    chart: Literal["months", "charges", None]


def first_page(
    audit: Audit, wrong: Sequence[Group], undetermined: Sequence[Group], charges: int, by_month: bool
) -> FirstPage:
    """`charges` is the number of bars in the chart by charge; `by_month` says whether there is a chart by month."""
    above = _lines(audit.note[:600], _PAGE) + _lines(audit.customer[:200], _TITLE) - 1 + len(audit.schedules) // 6
    above += 2 * any(schedule.from_user for schedule in audit.schedules)
    room = _ROOM - _LINE * above - _INDEX_FRAME * bool(wrong) - (_INDEX_FRAME + _PARAGRAPH if undetermined else 60)
    # What is undetermined keeps a third of the room, however much is wrong.
    wrong_rows, taken = _fitting(wrong, room - _fitting(undetermined, room // 3)[1])
    open_rows, also = _fitting(undetermined, room - taken)
    # An index that is whole has no row for the rest.
    spare = (
        room - taken - also + (_LINE + _ROW_PADDING) * ((wrong_rows == len(wrong)) + (open_rows == len(undetermined)))
    )
    if by_month and spare >= _MONTHS_CHART:
        return FirstPage(wrong_rows, open_rows, "months")
    return FirstPage(
        wrong_rows, open_rows, "charges" if charges and spare >= _CHARGES_CHART + _CHARGE * charges else None
    )


def _lines(text: str, width: int) -> int:
    return len(wrap(text, width))


def _fitting(groups: Sequence[Group], room: int) -> tuple[int, int]:
    """How many rows fit, and their height. The first always does."""
    taken = 0
    for count, group in enumerate(groups):
        cells = (heading(group.findings), _FINDING), (group.months, _MONTHS), (worth(group.findings), _AMOUNT)
        height = _LINE * max(_lines(*cell) for cell in cells) + _ROW_PADDING
        # The last takes the place of the row that would hold the rest.
        if 0 < count < len(groups) - 1 and taken + height > room:
            return count, taken
        taken += height
    return len(groups), taken
