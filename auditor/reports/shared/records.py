"""The records that would settle what is undetermined. One that is wanted for many months is asked for once."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from auditor.audit.result import Finding, added
from auditor.core.charges import CHARGES, charge_name, charge_order
from auditor.core.clock import Month, month_runs
from auditor.core.needs import Need

_MONTH = r"(?:19|20)\d\d-(?:0[1-9]|1[0-2])"
# '2025-01, 2025-02 and 2025-04 to 2025-06' as whole words, so that no date or name is taken for one.
_MONTHS = re.compile(rf"(?<!\S){_MONTH}(?:(?:, | and | to ){_MONTH})*(?=[.,;]?(?:\s|$))(?! and \d+ more)")
_RUN = re.compile(rf"({_MONTH})(?: to ({_MONTH}))?")


@dataclass
class Record:
    """A request whose list of `months` stands between `before` and `after`. `missing` is the first need's."""

    before: str
    after: str
    missing: str = ""
    months: set[Month] = field(default_factory=set)
    findings: dict[str, Finding] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return f"{self.before}{month_runs(self.months, most=len(self.months))}{self.after}"

    @property
    def charges(self) -> list[str]:
        ids = {finding.charge for finding in self.findings.values() if finding.charge in CHARGES}
        return [charge_name(charge or "") for charge in sorted(ids, key=charge_order)]

    @property
    def billed(self) -> Decimal:
        return billed_in(self.findings.values())


def billed_in(findings: Iterable[Finding]) -> Decimal:
    """What the invoice lines behind these findings come to, each line once."""
    return added({id(line): line.amount for finding in findings for line in finding.lines}.values())


def without_months(text: str) -> str:
    return _MONTHS.sub("", text)


def records(
    findings: Iterable[Finding], also: Iterable[str] = (), wording: Callable[[Need], str] = lambda need: need.obtain
) -> list[Record]:
    """Those on which the most money waits come first. `also` are requests that belong to no finding."""
    wanted: dict[tuple[str, str], Record] = {}

    def add(request: str, missing: str = "") -> Record:
        before, months, after = _split(request)
        record = wanted.setdefault((before, after), Record(before, after, missing))
        record.months |= months
        return record

    for finding in findings:
        for need in finding.needs:
            add(wording(need), need.missing).findings[finding.id] = finding
    for request in also:
        add(request)
    return sorted(wanted.values(), key=lambda record: record.billed.copy_abs(), reverse=True)


def _split(request: str) -> tuple[str, set[Month], str]:
    """A request that names months in two places, or in none, stays as it is."""
    lists = list(_MONTHS.finditer(request))
    if len(lists) != 1:
        return request, set(), ""
    try:
        runs = [Month.parse(first).through(Month.parse(last or first)) for first, last in _RUN.findall(lists[0][0])]
    except ValueError:
        return request, set(), ""
    if not all(runs):
        return request, set(), ""
    return request[: lists[0].start()], {month for run in runs for month in run}, request[lists[0].end() :]
