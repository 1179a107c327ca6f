"""The files that `compare` writes: compare.json and the impact report."""

from auditor.audit.document import json_bytes
from auditor.audit.result import added
from auditor.authoring.diff import summary
from auditor.compare.comparison import Comparison
from auditor.reports.compare import impact
from auditor.reports.compare.document import comparison_document

# Longer lists are left to the attached compare.json, since a page takes a third of a second.
_MOST_ROWS = 40


def comparison_files(comparison: Comparison, *, pdf: bool) -> dict[str, bytes]:
    files = {"compare.json": json_bytes(comparison_document(comparison))}
    if not pdf:
        return files
    from auditor.reports.shared.pdf import printed_report

    context = {
        "comparison": comparison,
        "impact": impact,
        "summary": summary,
        "added": added,
        "bars": impact.chart(comparison),
        "most": _MOST_ROWS,
    }
    return files | printed_report("compare", "compare/pdf.html.j2", context, files)
