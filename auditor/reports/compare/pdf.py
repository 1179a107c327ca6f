"""compare.pdf, the impact report."""

from auditor.audit.result import added
from auditor.authoring.diff import summary
from auditor.compare.comparison import Comparison
from auditor.reports.compare import impact
from auditor.reports.shared.pdf import printed_report

# Longer lists are left to the attached compare.json, since a page takes a third of a second.
_MOST_ROWS = 40


def comparison_pdf(comparison: Comparison, document: bytes) -> dict[str, bytes]:
    context = {
        "comparison": comparison,
        "impact": impact,
        "summary": summary,
        "added": added,
        "bars": impact.chart(comparison),
        "most": _MOST_ROWS,
    }
    return printed_report("compare", "compare/pdf.html.j2", context, {"compare.json": document})
