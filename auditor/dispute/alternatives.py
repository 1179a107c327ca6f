"""Runs the audit again under each other interpretation of the schedules, and follows every finding through it."""

import gc
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Protocol

from auditor.audit.result import Audit, Finding, added
from auditor.audit.run import rerun
from auditor.core.clock import Month
from auditor.core.interpretations import INTERPRETATIONS, Interpretation
from auditor.core.money import EXACT, ZERO
from auditor.dispute.credits import is_priced

Account = tuple[Month, str | None]
_OPPOSITE = {"overcharge": "undercharge", "undercharge": "overcharge"}


class Watcher(Protocol):
    """Hears how many options are to be tried, and of each that has been."""

    def begin(self, count: int, /) -> None: ...
    def advance(self) -> None: ...


class Outcome(NamedTuple):
    """What a dispute comes to on one audit. `amounts` gives what is open, in it, of each finding of the first audit.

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
    """One other option of an interpretation. With `within`, the question arises only under that other alternative."""

    interpretation: Interpretation
    option: str
    used: str
    outcome: Outcome
    base: Outcome
    within: "Alternative | None" = None

    @property
    def choices(self) -> dict[str, str]:
        return {each.interpretation.name: each.option for each in (self.within, self) if each}

    def __str__(self) -> str:
        return " and ".join(f"{name} = {option}" for name, option in self.choices.items())

    @property
    def matters(self) -> bool:
        return self.outcome != (self.within.outcome if self.within else self.base)

    def moves(self, finding_id: str) -> bool:
        """Whether it gives the finding another size, which the alternative that it stands within does not."""
        earlier = [self.base, self.within.outcome] if self.within else [self.base]
        return all(self.outcome.amounts.get(finding_id) != each.amounts.get(finding_id) for each in earlier)

    @property
    def change(self) -> Decimal:
        """In overcharges less undercharges."""
        return EXACT.subtract(self.outcome.net, self.base.net)

    @property
    def charges_moved(self) -> list[str]:
        after = self.outcome.by_charge
        before = self.base.by_charge
        return [charge for charge in {**before, **after} if charge and after.get(charge) != before.get(charge)]

    @property
    def made_undetermined(self) -> int:
        return len(self.outcome.undetermined - self.base.undetermined)

    @property
    def made_certain(self) -> int:
        return len(self.base.undetermined - self.outcome.undetermined)


def alternatives(
    audit: Audit,
    deductions: Mapping[str, Decimal],
    left_aside: Collection[str],
    watcher: Watcher | None = None,
) -> list[Alternative]:
    """Every other option of each interpretation that a rule consulted; no other can change the audit.

    `deductions` are what has been put right of each finding. The findings that are `left_aside` count in no total.
    """
    base = _outcome(audit, audit, deductions, left_aside)
    arisen = {chosen.interpretation.name: chosen.option for chosen in audit.interpretations}
    used = {name: each.default for name, each in INTERPRETATIONS.items()} | arisen

    def others(names: Iterable[str]) -> list[tuple[str, str]]:
        return [(name, option) for name in names for option in INTERPRETATIONS[name].options if option != used[name]]

    def alternative(name: str, option: str, again: Audit, within: Alternative | None = None) -> Alternative:
        outcome = _outcome(audit, again, deductions, left_aside)
        return Alternative(INTERPRETATIONS[name], option, used[name], outcome, base, within)

    def tried(name: str, option: str) -> list[Alternative]:
        """The option, and with it each option of the interpretations that it alone brings up."""
        again = rerun(audit, {name: option})
        outer = alternative(name, option, again)
        opened = others(
            each.interpretation.name for each in again.interpretations if each.interpretation.name not in arisen
        )
        inner = (alternative(further, choice, rerun(again, {further: choice}), outer) for further, choice in opened)
        return [outer, *(each for each in inner if each.matters)]

    found = []
    if watcher:
        watcher.begin(len(others(arisen)))
    for choice in others(arisen):
        found += tried(*choice)
        # The collector is paused, since it would search the whole case again and again. This frees the rerun.
        gc.collect(0)
        if watcher:
            watcher.advance()
    return found


def _outcome(first: Audit, again: Audit, deductions: Mapping[str, Decimal], left_aside: Collection[str]) -> Outcome:
    undetermined = frozenset(
        (f.month, f.charge) for f in again.findings if f.kind not in ("note", "violation") and not is_priced(f)
    )
    amounts = _followed(first, again, undetermined)
    totals = {"overcharge": again.overcharges, "undercharge": again.undercharges}
    for finding in filter(is_priced, first.findings):
        size = amounts[finding.id]
        if size is None:
            continue
        repaid = deductions.get(finding.id, ZERO)
        still_open = ZERO if finding.id in left_aside else max(size - repaid, ZERO)
        totals[finding.kind] -= size - still_open
        # What was repaid beyond the error would be owed back.
        totals[_OPPOSITE[finding.kind]] += max(repaid - size, ZERO)
        amounts[finding.id] = still_open
    by_charge: dict[str | None, Decimal] = defaultdict(Decimal)
    for finding in filter(is_priced, again.findings):
        by_charge[finding.charge] += finding.amount or ZERO
    return Outcome(totals["overcharge"], totals["undercharge"], amounts, undetermined, dict(by_charge))


def _followed(first: Audit, again: Audit, undetermined: frozenset[Account]) -> dict[str, Decimal | None]:
    """A finding is followed by its id. Where the same dollars come back under another cause, it takes those."""
    before = {(f.id, f.kind): f for f in first.findings if is_priced(f)}
    after = {(f.id, f.kind): f for f in again.findings if is_priced(f)}
    amounts: dict[str, Decimal | None] = {f.id: _size(after[key]) for key, f in before.items() if key in after}
    new = _by_account(f for key, f in after.items() if key not in before)
    for (account, kind), lost in _by_account(f for key, f in before.items() if key not in after).items():
        left = added(map(_size, new[account, kind]))
        for finding in lost:
            share = left if finding is lost[-1] else min(left, _size(finding))
            amounts[finding.id] = None if not share and account in undetermined else share
            left -= share
    return amounts


def _by_account(findings: Iterable[Finding]) -> dict[tuple[Account, str], list[Finding]]:
    found: dict[tuple[Account, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        found[(finding.month, finding.charge), finding.kind].append(finding)
    return found


def _size(finding: Finding) -> Decimal:
    return (finding.amount or ZERO).copy_abs()
