"""The files that an audit writes."""

import warnings
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from auditor.audit.document import json_bytes
from auditor.audit.result import Audit
from auditor.reports.shared.results import stand_in_notice, write_results
from auditor.summary.summary import Summary
from auditor.system.outputs import write_outputs

if TYPE_CHECKING:
    from auditor.reports.audit.drift import DriftInWords


def audit_files(
    audit: Audit,
    document: Mapping[str, Any],
    *,
    pdf: bool,
    html: bool = False,
    xlsx: bool = False,
    drift: "DriftInWords | None" = None,
    materiality: Decimal | None = None,
) -> dict[str, bytes]:
    """By file name. Each renderer is imported only when asked for, since WeasyPrint alone takes most of a second."""
    files = {"audit.json": json_bytes(document)}
    summary = Summary(audit, materiality)
    if pdf:
        from auditor.reports.audit.pdf import printed_audit

        files |= printed_audit(summary, files["audit.json"], drift, html_taken=html)
    if html:
        from auditor.reports.audit.html import audit_html

        files["audit.html"] = audit_html(summary, drift)
    if xlsx:
        from auditor.reports.workbook.audit import audit_workbook

        files["audit.xlsx"] = audit_workbook(audit)
    return files


def write_audit(audit: Audit, folder: Path, *, pdf: bool, html: bool, xlsx: bool) -> list[Path]:
    """For a program: it prints nothing. Where HTML stands in for the PDF it warns, and an outdated PDF is removed."""
    files = audit_files(audit, audit.to_dict(), pdf=pdf, html=html, xlsx=xlsx)
    if not stand_in_notice(files):
        return write_outputs(folder, files)
    messages: list[str] = []
    written = write_results(folder, files, warn=messages.append)
    warnings.warn("\n".join(messages), stacklevel=3)
    return written
