"""The files that a dispute writes, and which of them are private."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from auditor.audit.document import json_bytes
from auditor.dispute.model import Dispute

# The reports, beside dispute.*, that show what dispute.json holds.
COMPANIONS = ("brief",)
_TO_SEND = ("dispute.pdf", "dispute-print.html", "dispute.html", "dispute.xlsx")


def is_private(name: str | PurePath) -> bool:
    return PurePath(name).name not in _TO_SEND


def dispute_files(
    dispute: Dispute, document: Mapping[str, Any], *, pdf: bool, html: bool = False, xlsx: bool = False
) -> dict[str, bytes]:
    """By file name. Each renderer is imported only when asked for."""
    files = {"dispute.json": json_bytes(document)}
    if pdf:
        from auditor.reports.dispute.brief import printed_brief
        from auditor.reports.dispute.letter import printed_letter

        files |= printed_letter(dispute, html_taken=html) | printed_brief(dispute)
    if html:
        from auditor.reports.dispute.letter import letter_page

        files["dispute.html"] = letter_page(dispute)
    if xlsx:
        from auditor.reports.dispute.workbook import dispute_workbook

        files["dispute.xlsx"] = dispute_workbook(dispute)
    return files
