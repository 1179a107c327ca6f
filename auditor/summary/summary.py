"""All that a report says of an audit, worked out once and only when it is asked for."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal

from auditor.audit.result import Audit, Finding, added
from auditor.core.charges import UNIDENTIFIED
from auditor.summary import totals
from auditor.summary.causes import MISBILLINGS, Cause, by_cause, is_minor
from auditor.summary.penalties import PenaltyRun, penalties_rightly_billed
from auditor.summary.ratchets import HeldDemand, demand_held_by_ratchets
from auditor.summary.records import WantedRecord, open_charges, records_to_obtain
from auditor.summary.scope import Scope, scope_of

# "right_as_billed" is where every charge is verified, and one that was not billed could not be ruled out.
Outcome = Literal["wrong", "violation", "right", "right_as_billed", "partly_checked", "not_checked"]


@dataclass(frozen=True)
class Summary:
    """Each finding is in just one of `errors`, `minor`, `questions`, `waiting` and `notes`.

    A misbilling of less than `materiality` dollars is minor. It counts in every total all the same.
    """

    audit: Audit
    materiality: Decimal | None = None

    @cached_property
    def errors(self) -> list[Cause]:
        """Misbillings and violations."""
        wrong = self.audit.of_kind(*MISBILLINGS, "violation")
        return by_cause(finding for finding in wrong if not is_minor(finding, self.materiality))

    @cached_property
    def minor(self) -> list[Finding]:
        return [finding for finding in self.audit.findings if is_minor(finding, self.materiality)]

    @cached_property
    def waiting(self) -> list[Finding]:
        """Undetermined only for want of a record: nothing on file speaks against the charge."""
        plain: set[str] = set()
        doubtful: set[str] = set()
        for charge in open_charges(self.audit):
            in_question = charge.row.in_question or charge.row.charge == UNIDENTIFIED
            (doubtful if in_question else plain).update(finding.id for finding in charge.findings)
        return [f for f in self.audit.of_kind("undetermined") if f.needs and f.id in plain and f.id not in doubtful]

    @cached_property
    def questions(self) -> list[Cause]:
        """Undetermined, and possibly an error."""
        waiting = {finding.id for finding in self.waiting}
        return by_cause(finding for finding in self.audit.of_kind("undetermined") if finding.id not in waiting)

    @cached_property
    def notes(self) -> list[Cause]:
        return by_cause(self.audit.of_kind("note"))

    @cached_property
    def records(self) -> list[WantedRecord]:
        return records_to_obtain(self.audit)

    @cached_property
    def penalties(self) -> list[PenaltyRun]:
        return penalties_rightly_billed(self.audit)

    @property
    def penalties_total(self) -> Decimal:
        return added(run.amount for run in self.penalties)

    @cached_property
    def held_demand(self) -> list[HeldDemand]:
        return demand_held_by_ratchets(self.audit)

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.audit)

    @cached_property
    def total(self) -> totals.Totals:
        return totals.grand_total(self.audit)

    @cached_property
    def unread(self) -> list[Finding]:
        """The bills that were set aside or are missing. What they come to is unknown, and is in no sum."""
        return totals.unread_bills(self.audit)

    @cached_property
    def settled(self) -> bool:
        """Whether the right amount of every charge is known."""
        known = all(row.expected is not None and row.status != "undetermined" for row in self.total.charges)
        sized = all(finding.amount is not None and not finding.needs for finding in self.total.findings)
        return known and sized and not self.audit.of_kind("undetermined")

    @property
    def exhaustive(self) -> bool:
        """Whether every charge that was not billed is ruled out as well."""
        return self.settled and not self.scope.untested

    @cached_property
    def presuming(self) -> list[Finding]:
        """The errors that take a record to be complete."""
        return [finding for finding in self.audit.of_kind(*MISBILLINGS, "violation") if finding.presumes]

    @cached_property
    def outcome(self) -> Outcome:
        if self.total.findings:
            return "wrong"
        if self.audit.of_kind("violation"):
            return "violation"
        if self.settled:
            return "right" if self.exhaustive else "right_as_billed"
        checked = any(row.assurance != "not_checked" for row in self.total.charges)
        return "partly_checked" if checked else "not_checked"
