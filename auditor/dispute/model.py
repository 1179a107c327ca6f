"""A dispute. Its reports format it and compute nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from auditor.audit.result import Audit, ChosenInterpretation, Finding, added
from auditor.core.cached import cached_property
from auditor.core.clock import Month
from auditor.core.money import EXACT, ZERO
from auditor.dispute.alternatives import Alternative
from auditor.dispute.credits import Standing
from auditor.dispute.evidence import Evidence
from auditor.dispute.exposure import Exposure
from auditor.dispute.interest import Basis, Period
from auditor.dispute.payments import Billing
from auditor.dispute.record import Claimant, Party, Record, Status, Tracked
from auditor.dispute.requests import Request
from auditor.summary.scope import Scope, scope_of

SOUTHWESTERN = "Southwestern Power Administration"


class Effect(NamedTuple):
    """What a claim would be under another interpretation: 0 if it falls away, None if it becomes undetermined."""

    alternative: Alternative
    amount: Decimal | None


@dataclass(frozen=True)
class Claim:
    """What is open of one misbilling of known size. An `offset` is one in the other party's favour.

    `interest` is None where none is asked or no payment date is known. A `minor` one is below the materiality
    threshold: it counts in every total, and is not set out by itself. `effects` and `tracked` are private.
    """

    number: int
    offset: bool
    standing: Standing
    billing: Billing
    periods: Sequence[Period]
    interest: Decimal | None
    effects: Sequence[Effect]
    tracked: Tracked | None
    minor: bool

    @property
    def finding(self) -> Finding:
        return self.standing.finding

    @property
    def amount(self) -> Decimal:
        """It has no sign."""
        return self.standing.open.copy_abs()

    @property
    def workings(self) -> str:
        """How the right amount comes about, if it is known, and what the error comes to."""
        if not self.finding.items or self.rests_on_the_bills:
            return self.finding.effect
        workings = self.finding.workings
        return f"{workings[:1].upper()}{workings[1:]}. {self.finding.effect}"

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
    def rests_on_the_bills(self) -> bool:
        """Whether its size is worked out from billed figures that no record confirms."""
        return self.billing.right is None

    @property
    def presumed(self) -> bool:
        return bool(self.finding.presumes) or self.rests_on_the_bills

    @property
    def holds(self) -> bool:
        """Whether it presumes no record, and no other interpretation makes it smaller."""
        return not self.presumed and not self.weakened_by

    @property
    def least(self) -> Decimal:
        """The part of it that is proven under every interpretation, with nothing presumed."""
        if self.presumed:
            return ZERO
        return min((effect.amount or ZERO for effect in self.weakened_by), default=self.amount)


@dataclass(frozen=True)
class Cause:
    """One mistake and the claims that follow from it, numbered in a run."""

    title: str
    account: str
    claims: Sequence[Claim]

    @property
    def amount(self) -> Decimal:
        return amount_of(self.claims)

    @property
    def months(self) -> list[Month]:
        return months_of(self.claims)


def amount_of(claims: Sequence[Claim]) -> Decimal:
    return added(claim.amount for claim in claims)


def interest_on(claims: Sequence[Claim]) -> Decimal:
    return added(claim.interest for claim in claims)


def months_of(claims: Sequence[Claim]) -> list[Month]:
    return sorted({claim.finding.month for claim in claims})


@dataclass(frozen=True)
class Dispute:
    """`claims` favour the claimant and `offsets` the other party; `causes` holds those of both that are not minor.

    `unsized` are errors that are proven but of unknown size, and `left_aside` the claims that the user left out.
    Neither is in any total. `requests` are the records that the other party holds, and `to_obtain` all others.

    `to_obtain`, `alternatives`, `exposures` and `warnings` are private, and so is all of `left_aside` but its sum.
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
    closed: Sequence[Standing]
    unsized: Sequence[Finding]
    left_aside: Sequence[Standing]
    requests: Sequence[Request]
    to_obtain: Sequence[Request]
    alternatives: Sequence[Alternative]
    exposures: Sequence[Exposure]
    other_months: Sequence[Month]
    unknown_ids: Sequence[str]
    warnings: Sequence[str]

    @property
    def by_customer(self) -> bool:
        return self.claimant == "customer"

    @cached_property
    def parties(self) -> tuple[Party, Party]:
        """The claimant and the other party, each with a name."""
        customer, southwestern = (
            party.model_copy(update={"name": party.name or name})
            for party, name in ((self.record.customer, self.audit.customer), (self.record.southwestern, SOUTHWESTERN))
        )
        return (customer, southwestern) if self.by_customer else (southwestern, customer)

    @property
    def months(self) -> list[Month]:
        return [month.month for month in self.audit.months]

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.audit)

    @property
    def checked_in_full(self) -> bool:
        """Whether every charge on the bills was determined, with no record presumed."""
        return not (self.exposures or self.scope.presumed)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.audit)

    @property
    def relied_on(self) -> list[ChosenInterpretation]:
        """The interpretations on which the claims, the offsets and the errors of unknown size rest.

        One that only says how to judge a difference counts where another option would change a claim or an offset.
        """
        claims = [*self.claims, *self.offsets]
        behind = {name for finding in (*(c.finding for c in claims), *self.unsized) for name in finding.interpretations}
        moving = {effect.alternative.interpretation.name for claim in claims for effect in claim.effects}
        return [
            chosen
            for chosen in self.audit.interpretations
            if chosen.interpretation.name in (behind if chosen.interpretation.computes else behind & moving)
        ]

    @property
    def not_pursued(self) -> list[Finding]:
        return [each.finding for each in self.left_aside]

    @property
    def left_aside_total(self) -> Decimal:
        return added(each.open for each in self.left_aside).copy_abs()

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

    def gain_and_loss(self, exposure: Exposure) -> tuple[Decimal | None, Decimal | None]:
        """The most that it could add to the claimant's balance, and take from it. None is no known limit."""
        return (exposure.over, exposure.under) if self.by_customer else (exposure.under, exposure.over)

    @property
    def due(self) -> Decimal:
        """Claims less offsets, with interest. Negative where the balance favours the other party."""
        return EXACT.add(self.for_claimant(self.net), self.interest)

    @property
    def firm(self) -> Decimal:
        """How much of what is claimed is proven under every interpretation, with nothing presumed."""
        return added(claim.least for claim in self.claims)

    def to_dict(self) -> dict[str, Any]:
        """The content of dispute.json."""
        from auditor.dispute.document import dispute_document

        return dispute_document(self)
