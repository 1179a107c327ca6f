"""The last step of reading: each file is weighed against the rest of the case."""

from dataclasses import replace

from auditor.case.model import Case
from auditor.case.readers.log import Journal
from auditor.case.readers.plausibility.far_dates import doubt_far_dates
from auditor.case.readers.plausibility.sizes import size_doubts
from auditor.case.readers.plausibility.uncovered import ask_about_covers


def weighed(case: Case, journal: Journal) -> Case:
    """The case with all the doubts on its own files, and with the accounts and notes that now tell of them."""
    lines = doubt_far_dates(case, journal)
    ask_about_covers(case, journal)
    doubts = [*size_doubts(case, journal), *journal.doubts, *case.doubts]
    return replace(
        case,
        invoices=lines,
        doubts=doubts,
        inputs=[*journal.inputs(), *case.inputs],
        notes=[*journal.all_notes(), *case.notes],
    )
