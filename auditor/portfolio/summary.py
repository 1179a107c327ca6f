"""The result of a portfolio: its cases ranked, the errors that repeat, and the checks across them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from auditor.audit.result import UNDETERMINED, VERIFIED, WRONG, added
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.errors import Problem
from auditor.engine.outcomes import Kind
from auditor.portfolio.brief import Brief, Cause, Tally
from auditor.portfolio.shares import AdderYear, SharedFinding, adder_years

UNUSABLE = 2
MISBILLED: tuple[Kind, ...] = ("overcharge", "undercharge")

Nature = Literal["misbilling", "violation", "undetermined"]
Standing = Literal["misbilled", "violation", "undetermined", "verified"]
_NATURES: dict[Kind, Nature] = {
    "overcharge": "misbilling",
    "undercharge": "misbilling",
    "violation": "violation",
    "undetermined": "undetermined",
}


class Ranked(NamedTuple):
    rank: int
    case: str
    brief: Brief

    @property
    def standing(self) -> Standing:
        """The gravest thing found."""
        if self.brief.tally(*MISBILLED).count:
            return "misbilled"
        if self.brief.tally("violation").count:
            return "violation"
        return "undetermined" if self.brief.tally("undetermined").count else "verified"


@dataclass(frozen=True)
class Repeat:
    """One rule's findings on one charge, at more than one customer. `found` has the largest first."""

    nature: Nature
    rule: str
    charge: str | None
    found: Sequence[tuple[Ranked, Cause]]

    @property
    def lead(self) -> Cause:
        return self.found[0][1]

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(entry.case for entry, _ in self.found))

    @property
    def customers(self) -> list[str]:
        return list(dict.fromkeys(entry.brief.customer for entry, _ in self.found))

    @property
    def months(self) -> list[Month]:
        return sorted({month for _, cause in self.found for month in cause.months})

    def tally(self, *kinds: Kind) -> Tally:
        """Of some kinds of finding, or by default of all."""
        return Tally.total(cause.tally for _, cause in self.found if not kinds or cause.kind in kinds)


@dataclass(frozen=True)
class Portfolio:
    """`failed` has the problems of each case that could not be audited; no total includes those."""

    ranking: Sequence[Ranked]
    failed: Mapping[str, Sequence[Problem]]
    repeats: Sequence[Repeat]
    adder: Sequence[AdderYear]

    def tally(self, *kinds: Kind) -> Tally:
        return Tally.total(entry.brief.tally(*kinds) for entry in self.ranking)

    def standing(self, standing: Standing) -> list[Ranked]:
        return [entry for entry in self.ranking if entry.standing == standing]

    def shared_findings(self, kind: Kind) -> list[SharedFinding]:
        return [finding for year in self.adder for finding in year.findings if finding.kind == kind]

    @property
    def billed(self) -> Decimal:
        return added(entry.brief.billed for entry in self.ranking)

    @property
    def billed_undetermined(self) -> Decimal:
        return added(entry.brief.billed_undetermined for entry in self.ranking)

    @property
    def months(self) -> list[Month]:
        return sorted({month for entry in self.ranking for month in entry.brief.months})

    @property
    def exit_status(self) -> int:
        """A case left unaudited outweighs a misbilling, since a script must not take the totals for complete."""
        statuses = {entry.brief.exit_status for entry in self.ranking}
        if self.failed:
            return UNUSABLE
        if WRONG in statuses or self.shared_findings("violation"):
            return WRONG
        return UNDETERMINED if UNDETERMINED in statuses or self.shared_findings("undetermined") else VERIFIED


def summarise(briefs: Mapping[str, Brief], failed: Mapping[str, Sequence[Problem]], *, complete: bool) -> Portfolio:
    """Nothing here depends on the order in which the cases finished."""
    order = sorted(briefs, key=lambda case: (*_weight(briefs[case]), case))
    ranking = [Ranked(rank, case, briefs[case]) for rank, case in enumerate(order, 1)]
    years = adder_years(briefs, complete=complete, missing=sorted(failed))
    return Portfolio(ranking, dict(sorted(failed.items())), _repeats(ranking), years)


def _weight(brief: Brief) -> tuple[Decimal | int, ...]:
    """Dollars in error, whichever way: an overcharge and an undercharge do not make a right bill."""
    wrong = brief.tally(*MISBILLED)
    rest = wrong.count, brief.tally("violation").count, brief.tally("undetermined").count
    return (wrong.at_least.copy_negate(), *(-count for count in rest))


def _repeats(ranking: Sequence[Ranked]) -> list[Repeat]:
    alike: dict[tuple[Nature, str, str | None], list[tuple[Ranked, Cause]]] = defaultdict(list)
    for entry in ranking:
        for cause in entry.brief.causes:
            alike[_NATURES[cause.kind], cause.rule, cause.charge].append((entry, cause))
    repeats = [
        Repeat(*key, sorted(found, key=lambda pair: pair[1].tally.at_least, reverse=True))
        for key, found in alike.items()
    ]
    return sorted(
        (repeat for repeat in repeats if len(repeat.customers) > 1),
        key=lambda r: (-len(r.customers), r.tally().at_least.copy_negate(), charge_order(r.charge), r.rule, r.nature),
    )
