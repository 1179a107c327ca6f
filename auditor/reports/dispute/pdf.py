"""dispute.pdf, and what dispute.html shares with it."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from auditor.core.clock import Month, month_runs
from auditor.core.exhibits import Exhibit, Ratchet
from auditor.dispute.model import Claim, Dispute, amount_of, interest_on
from auditor.reports.dispute import words as dispute_words
from auditor.reports.shared.evidence import Cell, csv_bytes, evidence_files
from auditor.reports.shared.formats import how_read
from auditor.reports.shared.pdf import render_pdf
from auditor.summary.causes import by_cause

# A page takes WeasyPrint about a third of a second. What is past these limits keeps its row or its total.
_MOST = {"causes": 30, "worked": 12, "exhibits": 10, "rows": 30, "inputs": 14}
_COLUMNS = (
    *("Number", "Id", "Month", "Invoice", "Charge", "Billed", "Right", "Amount", "Paid", "Interest", "Status"),
    *("Finding", "Workings", "Provisions", "Evidence", "Readings", "Response"),
)


class Numbered(NamedTuple):
    number: int
    month: Month
    exhibit: Exhibit
    claims: list[Claim]


def dispute_context(dispute: Dispute) -> dict[str, Any]:
    audit = dispute.audit
    return {
        "d": dispute,
        "say": dispute_words,
        "amount_of": amount_of,
        "interest_on": interest_on,
        "period": month_runs((month.month for month in audit.months), most=4),
        "priced_under": list(dict.fromkeys(name for month in audit.months for name in month.schedules)),
        "breaches": by_cause(audit.of_kind("violation")),
    }


def dispute_pdf(dispute: Dispute, json_bytes: bytes) -> bytes:
    everything = [*dispute.claims, *dispute.offsets]
    findings = [*(claim.finding for claim in everything), *dispute.unsized]
    inputs = ((file.name, " ".join(how_read(file)), file.sha256) for file in dispute.inputs)
    attachments = {
        "dispute.json": json_bytes,
        "claims.csv": csv_bytes(_COLUMNS, (list(_row(claim)) for claim in everything)),
        "inputs.csv": csv_bytes(("File", "How it was read", "SHA-256"), inputs),
        **evidence_files((finding.month, exhibit) for finding in findings for exhibit in finding.exhibits),
    }
    told = (claim for cause in dispute.causes for claim in cause.claims)
    exhibits = _one_of_each(exhibits_of(told))[: _MOST["exhibits"]]
    context = {**dispute_context(dispute), "most": _MOST, "exhibits": exhibits, "attachments": list(attachments)}
    return render_pdf("dispute/pdf.html.j2", context, attachments)


def exhibits_of(claims: Iterable[Claim]) -> list[Numbered]:
    """The evidence behind these claims, each piece once."""
    found: dict[int, Numbered] = {}
    for claim in claims:
        for exhibit in claim.finding.exhibits:
            if getattr(exhibit, "hours", True):
                first = Numbered(len(found) + 1, claim.finding.month, exhibit, [])
                found.setdefault(id(exhibit), first).claims.append(claim)
    return list(found.values())


def _one_of_each(exhibits: Iterable[Numbered]) -> list[Numbered]:
    """A ratchet is drawn once for all the months that one peak sets. A line that is not owed at all needs none."""
    kept: dict[object, Numbered] = {}
    for each in exhibits:
        if claims := [claim for claim in each.claims if claim.finding.items]:
            shown = each.exhibit
            key = (shown.point, shown.set_by, shown.demand, shown.step_kw) if isinstance(shown, Ratchet) else id(shown)
            earlier = kept.get(key, Numbered(len(kept) + 1, each.month, shown, []))
            latest = each if each.month > earlier.month else earlier
            kept[key] = latest._replace(number=earlier.number, claims=[*earlier.claims, *claims])
    return list(kept.values())


def _row(claim: Claim) -> Iterator[Cell]:
    finding, billing = claim.finding, claim.billing
    yield from (
        claim.label,
        finding.id,
        str(finding.month),
        "; ".join(billing.invoices),
        dispute_words.subject(finding),
    )
    yield from (billing.billed, billing.right, claim.amount, str(billing.paid or ""))
    yield from ("" if claim.interest is None else claim.interest, claim.status, finding.message, finding.effect)
    yield from ("; ".join(map(str, each)) for each in (finding.citations, billing.sources))
    yield f"{dispute_words.mark([claim])}. {dispute_words.under_other_readings(claim)}".strip()
    yield claim.tracked.response if claim.tracked else ""
