"""A dispute. Its reports format it and compute nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from auditor.audit.result import Audit, Finding, added
from auditor.case.inputs import InputFile
from auditor.core.clock import Month
from auditor.core.money import EXACT, ZERO
from auditor.dispute.alternatives import Alternative
from auditor.dispute.credits import Closed
from auditor.dispute.interest import Basis, Period
from auditor.dispute.payments import Billing
from auditor.dispute.record import Claimant, Party, Record, Status, Tracked
from auditor.dispute.requests import Request, without_hint

SOUTHWESTERN = "Southwestern Power Administration"


class Effect(NamedTuple):
    """What a claim would be under another reading: 0 if it falls away, None if it becomes undetermined."""

    alternative: Alternative
    amount: Decimal | None


@dataclass(frozen=True)
class Claim:
    """One misbilling of known size. `amount` has no sign. An `offset` is one in the respondent's favour.

    `interest` is None where none is asked or no payment date is known. A `minor` one is below the materiality
    threshold: it counts in every total, and is not told by itself.
    """

    number: int
    offset: bool
    finding: Finding
    amount: Decimal
    billing: Billing
    periods: Sequence[Period]
    interest: Decimal | None
    effects: Sequence[Effect]
    tracked: Tracked | None
    minor: bool

    @property
    def label(self) -> str:
        return f"{'Offset' if self.offset else 'Claim'} {self.number}"

    @property
    def status(self) -> Status:
        return self.tracked.status if self.tracked else "open"

    @property
    def weakened_by(self) -> list[Effect]:
        return [effect for effect in self.effects if (effect.amount or ZERO) < self.amount]

    @property
    def holds(self) -> bool:
        """Whether no other reading makes it smaller."""
        return not self.weakened_by

    @property
    def least(self) -> Decimal:
        """The part of it that is proven under every reading."""
        return min((effect.amount or ZERO for effect in self.weakened_by), default=self.amount)


@dataclass(frozen=True)
class Cause:
    """One mistake and the claims that follow from it, numbered in a run."""

    title: str
    told: str
    claims: Sequence[Claim]

    @property
    def amount(self) -> Decimal:
        return amount_of(self.claims)

    @property
    def months(self) -> list[Month]:
        return sorted({claim.finding.month for claim in self.claims})


def amount_of(claims: Sequence[Claim]) -> Decimal:
    return added(claim.amount for claim in claims)


def interest_on(claims: Sequence[Claim]) -> Decimal:
    return added(claim.interest for claim in claims)


@dataclass(frozen=True)
class Dispute:
    """`claims` favour the claimant and `offsets` the respondent; `causes` holds those of both that are not minor.

    `unsized` are errors that are proven but of unknown size, and `not_pursued` the claims that the user left out.
    Neither is in any total. `warnings` are for the user, and are not shown to the other side.
    """

    audit: Audit = field(repr=False)
    record: Record = field(repr=False)
    as_of: date
    claimant: Claimant
    basis: Basis | None
    materiality: Decimal | None
    claims: Sequence[Claim]
    offsets: Sequence[Claim]
    causes: Sequence[Cause]
    closed: Sequence[Closed]
    unsized: Sequence[Finding]
    not_pursued: Sequence[Finding]
    requests: Sequence[Request]
    alternatives: Sequence[Alternative]
    other_months: Sequence[Month]
    unknown_ids: Sequence[str]
    warnings: Sequence[str]

    @property
    def by_customer(self) -> bool:
        return self.claimant == "customer"

    @cached_property
    def parties(self) -> tuple[Party, Party]:
        """The claimant and the respondent, each with a name."""
        customer, southwestern = (
            party.model_copy(update={"name": party.name or name})
            for party, name in ((self.record.customer, self.audit.customer), (self.record.southwestern, SOUTHWESTERN))
        )
        return (customer, southwestern) if self.by_customer else (southwestern, customer)

    @cached_property
    def inputs(self) -> tuple[InputFile, ...]:
        """How each file was read, without the settings that would change that."""
        return tuple(replace(file, remarks=tuple(map(without_hint, file.remarks))) for file in self.audit.inputs)

    @property
    def overcharges(self) -> Decimal:
        return amount_of(self.claims if self.by_customer else self.offsets)

    @property
    def undercharges(self) -> Decimal:
        return amount_of(self.offsets if self.by_customer else self.claims)

    @property
    def net(self) -> Decimal:
        """Positive where the customer was billed too much, whoever the claimant is."""
        return EXACT.subtract(self.overcharges, self.undercharges)

    @property
    def interest(self) -> Decimal:
        return interest_on(self.claims)

    @property
    def without_interest(self) -> list[Claim]:
        """The claims whose interest is left out for want of a payment date."""
        return [claim for claim in self.claims if self.basis and claim.interest is None]

    def for_claimant(self, net: Decimal) -> Decimal:
        """Overcharges less undercharges, as a balance in the claimant's favour."""
        return net if self.by_customer else EXACT.minus(net)

    @property
    def due(self) -> Decimal:
        """Claims less offsets, with interest. Negative where the balance favours the respondent."""
        return EXACT.add(self.for_claimant(self.net), self.interest)

    @property
    def firm(self) -> Decimal:
        """How much of what is claimed is proven under every reading."""
        return added(claim.least for claim in self.claims)

    def to_dict(self) -> dict[str, Any]:
        """The content of dispute.json."""
        from auditor.dispute.document import dispute_document

        return dispute_document(self)
