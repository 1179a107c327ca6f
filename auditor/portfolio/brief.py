"""What a portfolio keeps of one audit: enough to rank and compare, and small, since it keeps one for every case."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from auditor.audit.result import Audit, Finding, added
from auditor.case.model import Case
from auditor.core.clock import Month
from auditor.core.money import ZERO
from auditor.engine.outcomes import Kind
from auditor.rulebook.book import Citation

ADDER = "regulation_adder"


@dataclass(frozen=True)
class Tally:
    """Findings and their dollars, without sign. `at_least` adds to `known` what is proved of the `unknown` ones."""

    count: int = 0
    known: Decimal = ZERO
    unknown: int = 0
    at_least: Decimal = ZERO

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "Tally":
        each = list(findings)
        known = added(finding.amount for finding in each).copy_abs()
        proved = added(finding.at_least if finding.amount is None else finding.amount for finding in each).copy_abs()
        return cls(len(each), known, sum(finding.amount is None for finding in each), proved)

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        each = list(tallies)
        known = added(tally.known for tally in each)
        at_least = added(tally.at_least for tally in each)
        return cls(sum(tally.count for tally in each), known, sum(tally.unknown for tally in each), at_least)


@dataclass(frozen=True)
class Cause:
    """A case's findings of one kind, rule and charge. `example` is the id of the largest, which is told."""

    kind: Kind
    rule: str
    charge: str | None
    tally: Tally
    months: tuple[Month, ...]
    example: str
    title: str
    message: str
    citation: Citation | None


@dataclass(frozen=True)
class AdderShare:
    """A case's part in one year's regulation adder.

    Each of `ratios` is MW over MW, and their product is the share; there is none where the share is not on file.
    The year's cost is stated whole, or as `mwh` at a `price`.
    `citations` is empty where no audited month of the year owed the adder.
    """

    year: int
    ratios: tuple[tuple[Decimal, Decimal], ...]
    total_cost: Decimal | None
    mwh: Decimal | None
    price: Decimal | None
    billed: Decimal
    citations: tuple[Citation, ...]


@dataclass(frozen=True)
class Brief:
    customer: str
    note: str
    exit_status: int
    months: tuple[Month, ...]
    billed: Decimal
    billed_undetermined: Decimal
    causes: tuple[Cause, ...]
    shares: tuple[AdderShare, ...]
    # The schedules used that came from the user's own files.
    own_schedules: tuple[str, ...]

    def tally(self, *kinds: Kind) -> Tally:
        return Tally.total(cause.tally for cause in self.causes if cause.kind in kinds)


def brief_of(case: Case, audit: Audit) -> Brief:
    return Brief(
        customer=audit.customer,
        note=audit.note,
        exit_status=audit.exit_status,
        months=tuple(month.month for month in audit.months),
        billed=audit.billed,
        billed_undetermined=audit.billed_undetermined,
        causes=tuple(_causes(audit)),
        shares=tuple(_shares(case, audit)),
        own_schedules=tuple(schedule.id for schedule in audit.schedules if schedule.from_user),
    )


def _causes(audit: Audit) -> Iterator[Cause]:
    alike: dict[tuple[Kind, str, str | None], list[Finding]] = defaultdict(list)
    for finding in audit.findings:
        if finding.kind != "note":
            alike[finding.kind, finding.rule, finding.charge].append(finding)
    for (kind, rule, charge), findings in alike.items():
        lead = max(findings, key=lambda finding: (finding.amount or finding.at_least or ZERO).copy_abs())
        months = tuple(sorted({finding.month for finding in findings}))
        cited = _unquoted(lead.citations[0]) if lead.citations else None
        yield Cause(kind, rule, charge, Tally.of(findings), months, lead.id, lead.title, lead.message, cited)


def _shares(case: Case, audit: Audit) -> Iterator[AdderShare]:
    entries = {entry.year: entry for entry in case.events.regulation_adder}
    rows = [(month.month.year, row) for month in audit.months for row in month.charges if row.charge == ADDER]
    for year in sorted({*entries, *(year for year, row in rows if row.items)}):
        own = [row for of, row in rows if of == year]
        entry = entries.get(year)
        cited = dict.fromkeys(citation for row in own for item in row.items for citation in item.origin.citations)
        ratios: tuple[tuple[Decimal, Decimal], ...] = ()
        if entry and entry.customer_mw is not None and entry.total_mw:
            ratios = ((entry.customer_mw, entry.total_mw),)
            if entry.node_mw is not None and entry.node_members_mw:
                ratios = ((entry.customer_mw, entry.node_members_mw), (entry.node_mw, entry.total_mw))
        cost = (entry.total_cost, entry.mwh, entry.price) if entry else (None, None, None)
        yield AdderShare(year, ratios, *cost, added(row.billed for row in own), tuple(map(_unquoted, cited)))


def _unquoted(cited: Citation) -> Citation:
    """The official passage is long, and stands in the case's own results."""
    return replace(cited, quote=None)
