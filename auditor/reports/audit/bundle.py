"""The files that an audit writes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from auditor.audit.document import json_bytes
from auditor.audit.result import Audit

if TYPE_CHECKING:
    from auditor.reports.audit.drift import DriftTold


def audit_files(
    audit: Audit,
    document: Mapping[str, Any],
    *,
    pdf: bool,
    html: bool = False,
    xlsx: bool = False,
    drift: "DriftTold | None" = None,
) -> dict[str, bytes]:
    """By file name. Each renderer is imported only when asked for, since WeasyPrint alone takes most of a second."""
    files = {"audit.json": json_bytes(document)}
    if pdf:
        from auditor.reports.audit.pdf import audit_pdf

        files["audit.pdf"] = audit_pdf(audit, files["audit.json"], drift)
    if html:
        from auditor.reports.audit.html import audit_html

        files["audit.html"] = audit_html(audit, drift)
    if xlsx:
        from auditor.reports.workbook.audit import audit_workbook

        files["audit.xlsx"] = audit_workbook(audit)
    return files
