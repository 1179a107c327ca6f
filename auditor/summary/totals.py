"""An audit's charges added up, by charge or by period."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from auditor.audit.result import Audit, BilledSplit, ChargeResult, Finding, added
from auditor.core.charges import charge_order
from auditor.core.checks import CHECKS, Check, CheckResult
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import EXACT
from auditor.summary.causes import MISBILLINGS, net_of, size

# The findings that a bill was set aside or is not on file.
_UNREAD = ("bill-set-aside", "bill-missing")


def unread_bills(audit: Audit) -> list[Finding]:
    return [finding for finding in audit.findings if finding.rule in _UNREAD]


class Comparison(NamedTuple):
    billed: Decimal
    expected: Decimal

    @property
    def difference(self) -> Decimal:
        return EXACT.subtract(self.billed, self.expected)


@dataclass(frozen=True)
class Totals:
    """Several charges as one row, with their misbillings. `key` is a charge's id, a month or a year.

    A row is `partial` if a bill of its months could not be read, so that its sums leave that bill out.
    """

    key: Hashable
    charges: Sequence[ChargeResult]
    findings: Sequence[Finding]
    partial: bool = False

    @property
    def billed(self) -> Decimal:
        return added(charge.billed for charge in self.charges)

    @cached_property
    def split(self) -> BilledSplit:
        return BilledSplit(*(added(c.billed for c in self.charges if c.assurance == p) for p in BilledSplit._fields))

    @cached_property
    def compared(self) -> Comparison | None:
        """Of the charges whose right amount is settled. None if there is none."""
        settled = [c for c in self.charges if c.expected is not None and c.status != "undetermined"]
        return Comparison(added(c.billed for c in settled), added(c.expected for c in settled)) if settled else None

    @cached_property
    def checks(self) -> dict[Check, Counter[CheckResult]]:
        """How each check came out on the charges that were billed."""
        return {check: Counter(c.checks[check] for c in self.charges if is_billed(c)) for check in CHECKS}

    @property
    def net(self) -> Figure | None:
        return net_of(self.findings)


def is_billed(charge: ChargeResult) -> bool:
    return bool(charge.lines or charge.billed)


def _gathered(audit: Audit, key: Callable[[Month, str | None], Hashable]) -> dict[Hashable, Totals]:
    charges: dict[Hashable, list[ChargeResult]] = defaultdict(list)
    findings: dict[Hashable, list[Finding]] = defaultdict(list)
    for month in audit.months:
        for charge in month.charges:
            charges[key(month.month, charge.charge)].append(charge)
    for finding in audit.of_kind(*MISBILLINGS):
        findings[key(finding.month, finding.charge)].append(finding)
    partial = [key(finding.month, None) for finding in unread_bills(audit)]
    keys = dict.fromkeys([*charges, *findings, *filter(None, partial)])
    return {each: Totals(each, charges[each], findings[each], each in partial) for each in keys}


def by_charge(audit: Audit) -> list[Totals]:
    """A misbilling that concerns no one charge, such as a wrong total, stands under the key None."""
    rows = _gathered(audit, lambda _, charge: charge)
    return [rows[key] for key in sorted(rows, key=lambda key: charge_order(str(key)))]


def by_period(audit: Audit, most_months: int) -> list[Totals]:
    """By month, or by year where there are more months than that."""
    yearly = len(audit.months) > most_months
    rows = _gathered(audit, lambda month, _: month.year if yearly else month)
    return [rows[key] for key in sorted(rows, key=str)]


def grand_total(audit: Audit) -> Totals:
    charges = [charge for month in audit.months for charge in month.charges]
    return Totals("Total", charges, audit.of_kind(*MISBILLINGS), bool(unread_bills(audit)))


def monthly_errors(audit: Audit) -> list[tuple[Month, Decimal, Decimal]]:
    """What is proved of each month's overcharges and undercharges, both as positive sums."""
    sums: dict[tuple[Month, str], Decimal] = defaultdict(Decimal)
    for finding in audit.of_kind(*MISBILLINGS):
        key = finding.month, finding.kind
        sums[key] = EXACT.add(sums[key], size(finding))
    return [(m.month, sums[m.month, "overcharge"], sums[m.month, "undercharge"]) for m in audit.months]
