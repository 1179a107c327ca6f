"""dispute.html: the dispute in one file that needs no network or server."""

import hashlib
from base64 import b64encode

from markupsafe import Markup

from auditor.dispute.explain import steps_from
from auditor.dispute.model import Dispute
from auditor.reports.dispute_pdf import dispute_context, exhibits_of
from auditor.reports.evidence import exhibit_table
from auditor.reports.markup import render_markup


def dispute_html(dispute: Dispute) -> bytes:
    script, claims = render_markup("browser.js", {}), [*dispute.claims, *dispute.offsets]
    exhibits = exhibits_of(claims)
    context = {
        **dispute_context(dispute),
        "claims": claims,
        "exhibits": exhibits,
        "numbers": {id(each.exhibit): each.number for each in exhibits},
        "id": id,
        "table_of": lambda exhibit: exhibit_table(exhibit, beyond_band_only=True),
        "tree": lambda fact: steps_from([fact])[0],
        "script": Markup(script),
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return render_markup("dispute_browser.html.j2", context).encode()
