"""Numbers the claims and the offsets, cause by cause, and works out what each is worth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from auditor.dispute.alternatives import Alternative
from auditor.dispute.causes import root_causes
from auditor.dispute.credits import Standing
from auditor.dispute.interest import Basis, accrued
from auditor.dispute.model import Cause, Claim, Effect
from auditor.dispute.payments import Billing, Payments
from auditor.dispute.rates import require_rates
from auditor.dispute.record import Tracked


@dataclass(frozen=True)
class Numbering:
    payments: Payments
    as_of: date
    basis: Basis | None
    materiality: Decimal | None
    alternatives: Sequence[Alternative]
    tracked: Mapping[str, Tracked]

    def numbered(self, errors: Sequence[Standing], *, offset: bool) -> tuple[list[Claim], list[Cause]]:
        """The largest cause comes first, and the minor differences last."""
        billings = {error: self.payments.billing(error.finding) for error in errors}
        if self.basis and not offset and (days := [each.paid for each in billings.values() if each.paid]):
            # Asked for the longest span, so that one message names every quarter that the table lacks.
            require_rates(self.basis, min(days), self.as_of)
        roots = root_causes(error for error in errors if not self._is_minor(error))
        in_order = [*(error for root in roots for error in root.errors), *filter(self._is_minor, errors)]
        claims = {
            error: self._claim(number, offset, error, billings[error]) for number, error in enumerate(in_order, 1)
        }
        causes = [Cause(root.title, root.account, [claims[error] for error in root.errors]) for root in roots]
        return list(claims.values()), causes

    def _claim(self, number: int, offset: bool, error: Standing, billing: Billing) -> Claim:
        amount = error.open.copy_abs()
        periods = self.basis.periods(billing.paid, self.as_of) if self.basis and billing.paid and not offset else None
        name = error.finding.id
        return Claim(
            number=number,
            offset=offset,
            standing=error,
            billing=billing,
            periods=periods or [],
            interest=None if periods is None else accrued(amount, periods),
            effects=[Effect(each, each.outcome.amounts[name]) for each in self.alternatives if each.moves(name)],
            tracked=self.tracked.get(name),
            minor=self._is_minor(error),
        )

    def _is_minor(self, error: Standing) -> bool:
        return self.materiality is not None and error.open.copy_abs() < self.materiality
