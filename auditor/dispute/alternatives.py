"""Runs the audit again under each other reading of the schedules, and follows every finding through it."""

import gc
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Protocol

from auditor.audit.result import Audit, Finding, added
from auditor.audit.run import audit_case
from auditor.case.model import Case
from auditor.core.clock import Month
from auditor.core.interpretations import INTERPRETATIONS, Interpretation
from auditor.core.money import EXACT, ZERO
from auditor.dispute.credits import is_priced
from auditor.rulebook.book import RuleBook
from auditor.system.collector import collector_paused

Account = tuple[Month, str | None]


class Watcher(Protocol):
    """Is told how many readings are to be tried, and of each that has been."""

    def begin(self, count: int, /) -> None: ...
    def advance(self) -> None: ...


class Outcome(NamedTuple):
    """What an audit comes to. `amounts` gives the size that each finding of the first audit has in it.

    That is 0 for one that falls away, and None for one that becomes undetermined.
    """

    overcharges: Decimal
    undercharges: Decimal
    amounts: Mapping[str, Decimal | None]
    undetermined: frozenset[Account]
    by_charge: Mapping[str | None, Decimal]

    @property
    def net(self) -> Decimal:
        return EXACT.subtract(self.overcharges, self.undercharges)


@dataclass(frozen=True)
class Alternative:
    """One other option of a reading. With `within`, the question arises only under that other alternative."""

    reading: Interpretation
    option: str
    used: str
    outcome: Outcome
    base: Outcome
    within: "Alternative | None" = None

    def __str__(self) -> str:
        own = f"{self.reading.name} = {self.option}"
        return f"{self.within} and {own}" if self.within else own

    @property
    def matters(self) -> bool:
        return self.outcome != (self.within.outcome if self.within else self.base)

    @property
    def change(self) -> Decimal:
        """In overcharges less undercharges."""
        return EXACT.subtract(self.outcome.net, self.base.net)

    @property
    def charges_moved(self) -> list[str]:
        mine, theirs = self.outcome.by_charge, self.base.by_charge
        return [charge for charge in {**theirs, **mine} if charge and mine.get(charge) != theirs.get(charge)]

    @property
    def made_undetermined(self) -> int:
        return len(self.outcome.undetermined - self.base.undetermined)

    @property
    def made_certain(self) -> int:
        return len(self.base.undetermined - self.outcome.undetermined)


def alternatives(
    case: Case, book: RuleBook, audit: Audit, left_out: Collection[str] = (), watcher: Watcher | None = None
) -> list[Alternative]:
    """Every other option of each reading that a rule consulted; no other can change the audit.

    The findings whose ids are `left_out` count in no total.
    """
    months, base = [month.month for month in audit.months], _outcome(audit, audit, left_out)
    used = {name: reading.default for name, reading in INTERPRETATIONS.items()} | case.contract.original.readings
    arisen = [chosen.reading.name for chosen in audit.readings]

    def others(names: Iterable[str]) -> list[tuple[str, str]]:
        return [(name, option) for name in names for option in INTERPRETATIONS[name].options if option != used[name]]

    def tried(name: str, option: str, within: Alternative | None) -> tuple[Alternative, list[str]]:
        """With the readings that this run alone consulted."""
        outer = {within.reading.name: within.option} if within else {}
        again = audit_case(case, book, months, readings={**outer, name: option})
        opened = [each.reading.name for each in again.readings if each.reading.name not in {*arisen, name}]
        return Alternative(
            INTERPRETATIONS[name], option, used[name], _outcome(audit, again, left_out), base, within
        ), opened

    found = []
    if watcher:
        watcher.begin(len(others(arisen)))
    with collector_paused():
        for choice in others(arisen):
            outer, opened = tried(*choice, None)
            inner = (tried(*further, outer)[0] for further in others(opened))
            found += [outer, *(each for each in inner if each.matters)]
            # Only what these runs made is searched, not the case and the first audit each time.
            gc.collect(0)
            if watcher:
                watcher.advance()
    return found


def _outcome(first: Audit, again: Audit, left_out: Collection[str]) -> Outcome:
    undetermined = frozenset(
        (f.month, f.charge) for f in again.findings if f.kind not in ("note", "violation") and not is_priced(f)
    )
    amounts = _followed(first, again, undetermined)
    totals = {"overcharge": again.overcharges, "undercharge": again.undercharges}
    for finding in filter(is_priced, first.findings):
        if finding.id in left_out:
            totals[finding.kind] = EXACT.subtract(totals[finding.kind], amounts.pop(finding.id) or ZERO)
    by_charge: dict[str | None, Decimal] = defaultdict(Decimal)
    for finding in filter(is_priced, again.findings):
        by_charge[finding.charge] = added([by_charge[finding.charge], finding.amount])
    return Outcome(totals["overcharge"], totals["undercharge"], amounts, undetermined, dict(by_charge))


def _followed(first: Audit, again: Audit, undetermined: frozenset[Account]) -> dict[str, Decimal | None]:
    """A finding is followed by its id. Where the same dollars come back under another cause, it takes those."""
    before, after = ({(f.id, f.kind): f for f in audit.findings if is_priced(f)} for audit in (first, again))
    amounts: dict[str, Decimal | None] = {f.id: _size(after[key]) for key, f in before.items() if key in after}
    gone: dict[tuple[Account, str], list[Finding]] = defaultdict(list)
    come: dict[tuple[Account, str], list[Finding]] = defaultdict(list)
    for findings, others, into in ((before, after, gone), (after, before, come)):
        for f in (f for key, f in findings.items() if key not in others):
            into[(f.month, f.charge), f.kind].append(f)
    for (account, kind), lost in gone.items():
        left = added(map(_size, come[account, kind]))
        for finding in lost:
            share = left if finding is lost[-1] else min(left, _size(finding))
            amounts[finding.id] = None if not share and account in undetermined else share
            left = EXACT.subtract(left, share)
    return amounts


def _size(finding: Finding) -> Decimal:
    return added([finding.amount]).copy_abs()
