"""What goes to the other party: dispute.pdf with its attachments, and dispute.html."""

from collections.abc import Iterable
from typing import Any

from auditor.core.text import listed
from auditor.dispute.model import Claim, Dispute, amount_of, interest_on
from auditor.reports.dispute import cover, words
from auditor.reports.dispute.exhibits import Numbered, exhibit_files, numbered
from auditor.reports.shared.evidence import Cell, csv_bytes, exhibit_table
from auditor.reports.shared.formats import sentence
from auditor.reports.shared.pdf import printed_report
from auditor.rulebook.book import Citation

# A page takes WeasyPrint about a third of a second. What is past these limits is in the attachments.
_MOST = {"causes": 20, "worked": 6, "exhibits": 8, "rows": 30}
_FIGURES = ("Number", "Our reference", "Month", "Invoice", "Charge", "Billed", "Right", "Amount", "Paid", "Interest")
CLAIM_TEXTS = ("The error", "Workings", "Provisions", "Official text", "Records", "Your answer")


def printed_letter(dispute: Dispute, *, html_taken: bool) -> dict[str, bytes]:
    attachments = _attachments(dispute)
    set_out = (claim for cause in dispute.causes for claim in cause.claims)
    exhibits = numbered(dispute, set_out)[: _MOST["exhibits"]]
    context = {**_context(dispute, exhibits), "most": _MOST, "attachments": list(attachments)}
    return printed_report("dispute", "dispute/letter.html.j2", context, attachments, html_taken=html_taken)


def letter_page(dispute: Dispute) -> bytes:
    """One file that needs no network or server, in which the claims can be filtered and sorted."""
    from auditor.reports.shared.browser import render_page

    claims = [*dispute.claims, *dispute.offsets]
    context = {
        **_context(dispute, numbered(dispute, claims)),
        "claims": claims,
        "table_of": lambda exhibit: exhibit_table(exhibit, beyond_band_only=True),
    }
    return render_page("dispute/browser.html.j2", context)


def _context(dispute: Dispute, exhibits: list[Numbered]) -> dict[str, Any]:
    behind: dict[str, list[int]] = {}
    for each in exhibits:
        for claim in each.claims:
            behind.setdefault(claim.finding.id, []).append(each.number)
    return {
        "d": dispute,
        "say": words,
        "cover": cover,
        "amount_of": amount_of,
        "interest_on": interest_on,
        "exhibits": exhibits,
        "exhibit_numbers": behind,
        "records_behind": lambda claim: records_behind(dispute, claim),
    }


def records_behind(dispute: Dispute, claim: Claim) -> str:
    invoice = "the invoices" if len(claim.billing.invoices) > 1 else "the invoice"
    return sentence(listed([invoice, *dispute.evidence.behind(claim.billing.sources)]))


def where_published(citations: Iterable[Citation]) -> str:
    return " ".join(dict.fromkeys(f"{each.schedule}: {each.published}." for each in citations if each.published))


def claim_texts(dispute: Dispute, claim: Claim) -> list[str]:
    """The last columns of a claim's row, in the attachment and in the workbook."""
    finding = claim.finding
    return [
        f"{finding.condition} {finding.cause}".strip(),
        f"{claim.workings} {words.put_right(claim)}".strip(),
        "; ".join(map(str, finding.citations)),
        where_published(finding.citations),
        records_behind(dispute, claim),
        words.answer(claim),
    ]


def _attachments(dispute: Dispute) -> dict[str, bytes]:
    files = {}
    if claims := [*dispute.claims, *dispute.offsets]:
        files["claims.csv"] = csv_bytes((*_FIGURES, *CLAIM_TEXTS), (_row(dispute, claim) for claim in claims))
    # A table that is cut short on paper is attached whole.
    long_tables: dict[str, tuple[tuple[str, ...], list[list[Cell]]]] = {
        "records-requested.csv": (
            ("Record", "It bears on"),
            [[each.need.record, words.would_settle(each)] for each in dispute.requests],
        ),
        "errors-of-unknown-size.csv": (
            ("Our reference", "The error", "Provisions"),
            [[f.id, f"{f.condition} {f.cause}".strip(), "; ".join(map(str, f.citations))] for f in dispute.unsized],
        ),
        "put-right.csv": (
            ("Our reference", "Charge", "How", "Amount"),
            [[each.finding.id, words.subject(each.finding), each.how, each.put_right] for each in dispute.closed],
        ),
    }
    files |= {name: csv_bytes(*table) for name, table in long_tables.items() if len(table[1]) > _MOST["rows"]}
    return files | exhibit_files(dispute)


def _row(dispute: Dispute, claim: Claim) -> list[Cell]:
    finding = claim.finding
    billing = claim.billing
    return [
        *(claim.label, finding.id, str(finding.month), "; ".join(billing.invoices), words.subject(finding)),
        *(billing.billed, billing.right, claim.amount, str(billing.paid or "")),
        "" if claim.interest is None else claim.interest,
        *claim_texts(dispute, claim),
    ]
