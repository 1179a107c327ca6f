"""The files that a comparison writes."""

from auditor.audit.document import json_bytes
from auditor.compare.comparison import Comparison
from auditor.reports.compare.document import comparison_document


def comparison_files(comparison: Comparison, *, pdf: bool) -> dict[str, bytes]:
    """By file name. The renderer is imported only when asked for."""
    files = {"compare.json": json_bytes(comparison_document(comparison))}
    if pdf:
        from auditor.reports.compare.pdf import comparison_pdf

        files |= comparison_pdf(comparison, files["compare.json"])
    return files
