"""The month of service of a line that gives none of its own."""

from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.spellings.bill_facts import Facts, bare_month, heading_month
from auditor.case.readers.spellings.wording import CORRECTING, words_of
from auditor.core.clock import Month


class BillMonths:
    """A section's heading holds until its subtotal. A bill's month holds until another bill gives one."""

    def __init__(self, grid: Grid, facts: Facts) -> None:
        self.grid, self.log = grid, grid.log
        self.section: Month | None = None
        self.bill, self.labelled, self.straddles = facts.month, bool(facts.month), facts.straddles and not facts.month
        # The headings since the last line, and whether a total stands before them.
        self.above: list[str] = []
        self.closed = False
        if not self.bill and grid.titles:
            self.bill = heading_month(grid.titles[-1])

    def heading(self, text: str, facts: Facts) -> None:
        if facts.month or facts.straddles:
            if facts.month or not any(map(heading_month, self.above)):
                self.section, self.bill, self.labelled, self.straddles = None, facts.month, True, not facts.month
            self.above = [str(self.bill)] if self.bill else []
            return
        month = heading_month(text)
        self.section = month or (self.section if self.above else None)
        if month and words_of(text).isdisjoint(CORRECTING) and (self.closed or not self.labelled):
            self.bill, self.labelled = month, False
        self.above.append(text)

    def header_again(self) -> None:
        """The rows above it are another bill's titles."""
        if not any(map(heading_month, self.above)) and (month := bare_month(self.above)):
            self.log.assume("Its month of service is taken from its title; the setting month decides it.", month)
            self.section, self.bill = None, month

    def total(self, closing: bool) -> None:
        self.section, self.above, self.closed = None, [], closing

    def line(self, own: Month | None) -> None:
        """`own` is a month that the lines beneath take too."""
        self.above, self.closed, self.bill = [], False, own or self.bill

    def month(self) -> Month | None:
        return self.section or self.log.settings.month or self.bill

    def of_file(self) -> Month:
        log, grid = self.log, self.grid
        setting = log.setting('month, as in month = "2025-07"')
        if self.straddles:
            log.refuse("gives a period of service that is not within one calendar month", setting)
        for source, texts in (("title", grid.titles), *(("name", [place]) for place in places_in_name(log))):
            if month := bare_month(texts):
                log.assume(f"Its month of service is taken from its {source}; the setting month decides it.")
                return month
        cure = f"Add a column 'month'. {setting}"
        return log.refuse("does not say which one calendar month of service it is for", cure)
