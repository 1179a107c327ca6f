"""dispute.html: the dispute in one file that needs no network or server."""

from auditor.dispute.model import Dispute
from auditor.reports.dispute.pdf import dispute_context, exhibits_of
from auditor.reports.shared.browser import render_page
from auditor.reports.shared.evidence import exhibit_table


def dispute_html(dispute: Dispute) -> bytes:
    claims = [*dispute.claims, *dispute.offsets]
    exhibits = exhibits_of(claims)
    context = {
        **dispute_context(dispute),
        "claims": claims,
        "exhibits": exhibits,
        "numbers": {id(each.exhibit): each.number for each in exhibits},
        "id": id,
        "table_of": lambda exhibit: exhibit_table(exhibit, beyond_band_only=True),
    }
    return render_page("dispute/browser.html.j2", context)
