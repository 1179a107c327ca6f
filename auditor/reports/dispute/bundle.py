"""The files that a dispute writes."""

from collections.abc import Mapping
from typing import Any

from auditor.audit.document import json_bytes
from auditor.dispute.model import Dispute


def dispute_files(
    dispute: Dispute, document: Mapping[str, Any], *, pdf: bool, html: bool = False, xlsx: bool = False
) -> dict[str, bytes]:
    """By file name. Each renderer is imported only when asked for."""
    files = {"dispute.json": json_bytes(document)}
    if pdf:
        from auditor.reports.dispute.pdf import dispute_pdf

        files["dispute.pdf"] = dispute_pdf(dispute, files["dispute.json"])
    if html:
        from auditor.reports.dispute.html import dispute_html

        files["dispute.html"] = dispute_html(dispute)
    if xlsx:
        from auditor.reports.dispute.workbook import dispute_workbook

        files["dispute.xlsx"] = dispute_workbook(dispute)
    return files
