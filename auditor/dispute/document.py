"""dispute.json. Keys may be added within a format; none is ever removed or changes its meaning."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from auditor.audit.document import citation_document, decimal_text, finding_document
from auditor.audit.result import Finding
from auditor.dispute.alternatives import Alternative
from auditor.dispute.exposure import Exposure
from auditor.dispute.interest import Period, Simple
from auditor.dispute.model import Claim, Dispute, amount_of
from auditor.dispute.record import Tracked
from auditor.dispute.requests import Request

FORMAT = 1
_FROM_THE_AUDIT = ("readings", "rule_book", "inputs", "program")


def dispute_document(dispute: Dispute) -> dict[str, Any]:
    audit = replace(dispute.audit, months=(), findings=()).to_dict()
    claimant, respondent = dispute.parties
    tracked = {each.id: each for each in dispute.record.claims}
    return {
        "format": FORMAT,
        "customer": dispute.audit.customer,
        "as_of": str(dispute.as_of),
        "reference": dispute.record.reference,
        "claimant": dispute.claimant,
        "parties": {"claimant": claimant.model_dump(), "respondent": respondent.model_dump()},
        "months": list(map(str, dispute.months)),
        "overcharges": decimal_text(dispute.overcharges),
        "undercharges": decimal_text(dispute.undercharges),
        "net": decimal_text(dispute.net),
        "interest": decimal_text(dispute.interest),
        "due_to_claimant": decimal_text(dispute.due),
        "claimed_under_every_reading": decimal_text(dispute.firm),
        "interest_basis": _basis(dispute),
        "interest_left_out": [claim.finding.id for claim in dispute.without_interest],
        "claims": [_claim(dispute, claim) for claim in dispute.claims],
        "offsets": [_claim(dispute, claim) for claim in dispute.offsets],
        "causes": [
            {
                "title": cause.title,
                "cause": cause.account,
                "kind": cause.claims[0].finding.kind,
                "months": list(map(str, cause.months)),
                "amount": decimal_text(cause.amount),
                "ids": [claim.finding.id for claim in cause.claims],
            }
            for cause in dispute.causes
        ],
        "materiality": _materiality(dispute),
        "closed": [
            {**_named(each.finding), "amount": decimal_text(each.put_right), "how": each.how}
            | _tracking(tracked.get(each.finding.id))
            | {"status": "credited"}
            for each in dispute.closed
        ],
        "not_pursued": [{**_named(each.finding), "amount": decimal_text(each.open)} for each in dispute.left_aside],
        "size_unknown": [finding_document(finding) for finding in dispute.unsized],
        "undetermined": [finding_document(finding) for finding in dispute.audit.of_kind("undetermined")],
        "violations": [finding_document(finding) for finding in dispute.audit.of_kind("violation")],
        "records_requested": [_request(each) for each in dispute.requests],
        "records_to_obtain": [_request(each) for each in dispute.to_obtain],
        "could_still_move": [_exposure(each) for each in dispute.exposures],
        "alternatives": [_alternative(each) for each in dispute.alternatives],
        "unknown_ids": list(dispute.unknown_ids),
        **{key: audit[key] for key in _FROM_THE_AUDIT},
    }


def _named(finding: Finding) -> dict[str, Any]:
    return {"id": finding.id, "rule": finding.rule, "month": str(finding.month), "charge": finding.charge}


def _tracking(tracked: Tracked | None) -> dict[str, Any]:
    return {
        "status": tracked.status if tracked else "open",
        "response": (tracked and tracked.response) or None,
        "responded": str(tracked.responded) if tracked and tracked.responded else None,
    }


def _basis(dispute: Dispute) -> dict[str, Any] | None:
    if dispute.basis is None:
        return None
    if isinstance(dispute.basis, Simple):
        return {"method": "simple", "about": str(dispute.basis), "percent": decimal_text(dispute.basis.percent)}
    table = {str(quarter): decimal_text(rate.percent) for quarter, rate in sorted(dispute.basis.rates.items())}
    return {"method": "quarterly", "about": str(dispute.basis), "percents": table}


def _materiality(dispute: Dispute) -> dict[str, Any] | None:
    def folded(claims: Sequence[Claim]) -> dict[str, Any]:
        minor = [claim for claim in claims if claim.minor]
        return {"count": len(minor), "amount": decimal_text(amount_of(minor))}

    if dispute.materiality is None:
        return None
    threshold = decimal_text(dispute.materiality)
    return {"threshold": threshold, "claims": folded(dispute.claims), "offsets": folded(dispute.offsets)}


def _claim(dispute: Dispute, claim: Claim) -> dict[str, Any]:
    finding = claim.finding
    billing = claim.billing
    no_date = dispute.basis and not claim.offset and claim.interest is None
    return {
        "number": claim.number,
        **_named(finding),
        "kind": finding.kind,
        "schedule": finding.schedule,
        "point": finding.point,
        "invoices": list(billing.invoices),
        "billed": decimal_text(billing.billed),
        "expected": decimal_text(billing.right),
        "amount": decimal_text(claim.amount),
        "credited": decimal_text(claim.standing.credited or None),
        "paid": str(billing.paid) if billing.paid else None,
        "interest": decimal_text(claim.interest),
        "interest_note": "Interest is left out: no payment date is on file." if no_date else None,
        "interest_periods": [_period(each) for each in claim.periods],
        "title": finding.title,
        "message": finding.message,
        "workings": claim.workings,
        "citations": [citation_document(citation) for citation in finding.citations],
        "sources": [str(source) for source in billing.sources],
        "holds_under_every_reading": claim.holds,
        "presumes": [need.missing for need in finding.presumes],
        "rests_on_the_bills": claim.rests_on_the_bills,
        "least": decimal_text(claim.least),
        "under_other_readings": [
            {"readings": effect.alternative.choices, "amount": decimal_text(effect.amount)} for effect in claim.effects
        ],
        "minor": claim.minor,
        **_tracking(claim.tracked),
    }


def _period(period: Period) -> dict[str, Any]:
    return {
        "from": str(period.start),
        "to": str(period.end),
        "days": period.days,
        "percent": decimal_text(period.percent),
        "origin": period.origin,
    }


def _request(request: Request) -> dict[str, Any]:
    first = next(need for need in request.findings[0].needs if need.identity == request.need.identity)
    return {"record": request.need.record, "missing": first.missing, "ids": [f.id for f in request.findings]}


def _exposure(exposure: Exposure) -> dict[str, Any]:
    return {
        "charge": exposure.charge,
        "months": list(map(str, exposure.months)),
        "billed": decimal_text(exposure.billed),
        "overcharge_at_most": decimal_text(exposure.over),
        "undercharge_at_most": decimal_text(exposure.under),
    }


def _alternative(alternative: Alternative) -> dict[str, Any]:
    return {
        "readings": alternative.choices,
        "meaning": alternative.interpretation.options[alternative.option],
        "overcharges": decimal_text(alternative.outcome.overcharges),
        "undercharges": decimal_text(alternative.outcome.undercharges),
        "net": decimal_text(alternative.outcome.net),
        "change": decimal_text(alternative.change),
        "made_undetermined": alternative.made_undetermined,
        "made_certain": alternative.made_certain,
    }
