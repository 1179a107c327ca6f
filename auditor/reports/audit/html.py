"""audit.html: the whole audit in one file that needs no network or server."""

from typing import TYPE_CHECKING

from auditor.core.exhibits import Deviations, Exhibit
from auditor.reports.audit.overview import overview
from auditor.reports.shared.browser import render_page
from auditor.reports.shared.evidence import Table, exhibit_table
from auditor.summary.causes import RANK, by_cause, size
from auditor.summary.summary import Summary

if TYPE_CHECKING:
    from auditor.reports.audit.drift import DriftInWords


def audit_html(summary: Summary, drift: "DriftInWords | None" = None) -> bytes:
    exhibits = {month.month: month.exhibits for month in summary.audit.months}
    anchors = {id(each): f"exhibit-{month}-{n}" for month, all_of in exhibits.items() for n, each in enumerate(all_of)}
    context = {
        **overview(summary, len(anchors) + len(exhibits)),
        "drift": drift,
        "rank": RANK,
        "size": size,
        "by_cause": by_cause,
        "exhibits": exhibits,
        "anchor": lambda exhibit: anchors.get(id(exhibit)),
        "table_of": _table,
    }
    return render_page("audit/browser.html.j2", context)


def _table(exhibit: Exhibit) -> tuple[str, Table]:
    """What the rows are, and the rows. Years of hours inside the band would make the page too heavy to open."""
    if isinstance(exhibit, Deviations):
        return "Hours beyond the band", exhibit_table(exhibit, beyond_band_only=True)
    return "Rows", exhibit_table(exhibit)
