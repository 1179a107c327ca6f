"""Parts a file into its bills, and finds what each says of itself: its number, its month and its standing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from auditor.case.readers.formats.pages import Line, joined, overlap
from auditor.case.readers.invoices.pdf.labels import printed_kind
from auditor.case.readers.invoices.sections import is_credit_note
from auditor.case.readers.spellings.bill_facts import Facts, bare_month, heading_month, labelled_facts
from auditor.case.readers.spellings.dates import dates_in, months_in, stamp_or_none
from auditor.case.readers.spellings.statuses import is_southwestern, party_meaning
from auditor.core.clock import Month

_AMOUNT_LAST = re.compile(r"(?:\$ ?[0-9][0-9,.]*|[0-9][.,][0-9]{2}|[0-9],[0-9]{3})\W{0,2}(?:CR|USD)?$", re.IGNORECASE)
_NOTICE = re.compile(
    r"\b(?:will|shall|effective|notice|beginning with|starting|new rates?|appl(?:y|ies|ied)|payments?|ratchet\w*)\b",
    re.IGNORECASE,
)
_OWN_NUMBER = re.compile(r"(?:.{0,60}[-–—,;] )?(?:\S+ ){0,2}(?:invoice|bill|statement|credit)", re.IGNORECASE)
_OF_ANOTHER = re.compile(
    r"\b(?:on|to|of|for|see|ref\w*|against|cancels|corrects|supersedes) (?:invoice|bill)", re.IGNORECASE
)
_REPLACES = re.compile(
    r"\b(?:replaces|supersedes|in place of|in lieu of|replacement (?:of|for))(?: (?:our|the|original))*"
    r"(?: (?:invoice|bill|statement))?(?: no\.?| number)? ?[:#]? ?([a-z0-9][\w./-]*[0-9][\w-]*)",
    re.IGNORECASE,
)
_REVISED = re.compile(
    r"\W*(?:corrected|revised|amended|reissued|replacement) (?:invoice|bill|statement)\b", re.IGNORECASE
)
_NOT_A_BILL = re.compile(
    r"\W*(?:(?:pro.?forma|draft|void(?:ed)?|cancell?ed)(?: (?:invoice|bill|statement)\b.*)?"
    r"|this is not (?:a bill|an invoice).*)\W*",
    re.IGNORECASE,
)
_RUNS_ON = re.compile(r"\b(?:month|period)(?: of| from| ending| ended)?$")
_PAYEE = re.compile(
    r"(?:remit(?: payment)? to|(?:make checks? )?payable to|vendor|supplier): ([^0-9]{3,80})", re.IGNORECASE
)
_PAGE_COUNT = re.compile(r"\bpage [0-9]{1,3} of ([0-9]{1,3})\b", re.IGNORECASE)
_LONGEST_LABEL = 25


@dataclass
class Part:
    """The lines of one bill. `texts` holds each line that has no amount, and each label with what stands beneath it."""

    lines: list[Line] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    # That of the part before, where this one goes on in the same page.
    number_above: str | None = None

    def facts(self) -> Facts:
        stated = [text for text in self.texts if not _NOTICE.search(text)]
        numbers = (labelled_facts([text]).invoice for text in stated if _gives_own_number(text))
        return labelled_facts(stated)._replace(invoice=next(filter(None, numbers), None))

    def titled_month(self) -> Month | None:
        """The month that the bill's head names with no label."""
        head = [phrase for line in self._head() for phrase in _phrases(line)]
        titled = next(filter(None, map(heading_month, head)), None)
        return titled or bare_month(head) or bare_month(line.text for line in self._head())

    def _head(self) -> Iterator[Line]:
        return (line for line in self.lines[:25] if not _has_amount(line) and not _NOTICE.search(line.text))

    def _titles(self) -> Iterator[str]:
        return (phrase for line in self._head() for phrase in _phrases(line))

    @property
    def is_credit_note(self) -> bool:
        return any(map(is_credit_note, self._titles()))

    @property
    def is_revised(self) -> bool:
        return any(map(_REVISED.match, self._titles()))

    @property
    def disclaimer(self) -> str | None:
        """The words that say that it asks for no payment."""
        return next(filter(_NOT_A_BILL.fullmatch, self._titles()), None)

    @property
    def other_payee(self) -> str | None:
        """Whom it asks to be paid, if it nowhere names Southwestern."""
        if any(is_southwestern(phrase) for line in self.lines for phrase in _phrases(line)):
            return None
        named = (found[1] for title in self._titles() if (found := _PAYEE.fullmatch(title)))
        return next((name for name in named if not party_meaning(name, beside_southwestern=False, alone=True)), None)

    @property
    def replaces(self) -> list[str]:
        return [found[1] for line in self.lines for found in _REPLACES.finditer(line.text)]

    @property
    def lacks_pages(self) -> bool:
        counts = [int(found[1]) for line in self.lines if (found := _PAGE_COUNT.search(line.text))]
        return max(counts, default=0) > len({line.page for line in self.lines})

    def bears_out(self, month: Month) -> bool:
        """Whether two figures agree on a month: its name, its first or last day, or a date of issue in the next."""
        stamps = (stamp_or_none(text) for line in self.lines for text in dates_in(line.text))
        days = [stamp.date for stamp in stamps if stamp]
        ends = [day for day in days if day in (month.first_day, month.last_day)]
        issued = next((Month.of(day) for day in days if day not in ends), None)
        undated = (line.text for line in self.lines if not dates_in(line.text))
        names = [named for text in undated for named, _ in months_in(text) if named == month]
        return len(ends) + len(names) + (issued == month.shift(1)) > 1


def _phrases(line: Line) -> list[str]:
    return [joined(phrase).text for phrase in line.phrases]


def _has_amount(line: Line) -> bool:
    return bool(_AMOUNT_LAST.search(line.text[-40:]))


def _gives_own_number(text: str) -> bool:
    """'Correction to invoice B-76' gives the number of another bill."""
    return bool(_OWN_NUMBER.match(text)) and not _OF_ANOTHER.search(text)


def _texts(line: Line, below: Line | None) -> list[str]:
    """Each phrase, alone and with the next; and each label with what stands beneath it, as in a box."""
    phrases = _phrases(line)
    if _has_amount(line) and len(phrases) < 3 and not printed_kind(phrases[0]):
        # A charge's wording may name a month or a bill of its own.
        return []
    labels = [word for word in map(joined, line.phrases) if not re.search("[0-9]", word.text)]
    values = list(map(joined, below.phrases)) if below and below.page == line.page else []
    boxed = [f"{a.text} {b.text}" for a in labels for b in values if overlap(a, b) > 0 and len(a.text) < _LONGEST_LABEL]
    # The title 'Invoice' may stand above an address, whose house number is not the bill's.
    boxed = [text for text in boxed if not re.fullmatch(r"(?i)(?:invoice|bill|statement) [0-9]+ .*", text)]
    if values and _RUNS_ON.search(line.text):
        boxed.append(f"{phrases[-1]} {values[0].text}")
    return [*(" ".join(phrases[n : n + 4]) for n in range(min(len(phrases), 8))), *boxed]


def parts_of(lines: Sequence[Line]) -> list[Part]:
    """Another bill begins where another number is given, or after a total where another month is."""
    texts = [_texts(line, below) for line, below in zip(lines, [*lines[1:], None], strict=True)]
    cuts = [0]
    number: str | None = None
    month: Month | str | None = None
    last_amount = -1
    closed = False
    serviced = Part([], [text for each in texts for text in each]).facts().rank > 0
    for at, line in enumerate(lines):
        own = Part([line], texts[at]).facts()
        named: Month | str | None = (own.month if own.rank or not serviced else None) or (
            None if _has_amount(line) else heading_month(line.text)
        )
        named = named or (" ".join(dates_in(line.text)) if own.straddles else None)
        start = _start(lines, at, last_amount)
        renumbered = bool(own.invoice and number and own.invoice != number)
        if start > cuts[-1] and (renumbered or (named and month and named != month and closed)):
            cuts.append(start)
            number = None
            month = None
        number = number or own.invoice
        month = month or named
        if _has_amount(line):
            closed = closed and line.page == lines[last_amount].page and start <= cuts[-1] < last_amount
            closed = closed or printed_kind(re.sub(r"\S*[0-9]\S*", "", line.text)) == "total"
            last_amount = at
    # What follows the last amount is a page of terms, unless it has a number of its own.
    cuts = [cut for cut in cuts if not cut or cut <= last_amount or number]
    ends = zip(cuts, [*cuts[1:], len(lines)], strict=True)
    parts = [Part(list(lines[a:b]), [text for each in texts[a:b] for text in each]) for a, b in ends]
    for above, part in pairwise(parts):
        if above.lines[-1].page == part.lines[0].page:
            part.number_above = above.facts().invoice or above.number_above
    return parts


def _start(lines: Sequence[Line], at: int, last_amount: int) -> int:
    """Where the bill that a line heads begins: at the top of its page, unless another's total stands between."""
    top = at
    while top and lines[top - 1].page == lines[at].page:
        top -= 1
    amounts = sum(map(_has_amount, lines[top:at]))
    # A bill's head may hold its own amount due, above its number.
    return top if amounts < 2 else last_amount + 1
