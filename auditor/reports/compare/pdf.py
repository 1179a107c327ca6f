"""compare.pdf, the impact report."""

from auditor.audit.result import added
from auditor.authoring.diff import summary
from auditor.compare.comparison import Comparison
from auditor.core.charges import charge_name
from auditor.reports.compare import impact
from auditor.reports.shared.charts import Pair, paired_bars
from auditor.reports.shared.formats import signed
from auditor.reports.shared.pdf import printed_report

# Longer lists are left to the attached compare.json, since a page takes a third of a second.
_MOST_ROWS = 40


def comparison_pdf(comparison: Comparison, document: bytes) -> dict[str, bytes]:
    charges = comparison.tally.by_charge
    pairs = [Pair(charge_name(charge), t.old, t.new, signed(t.difference)) for charge, t in charges.items()]
    legend = (f"Old: {impact.names(comparison.old)}", f"New: {impact.names(comparison.new)}")
    context = {
        "comparison": comparison,
        "impact": impact,
        "summary": summary,
        "added": added,
        "bars": paired_bars("Each charge under the old and the new schedules", pairs, legend) if pairs else None,
        "most": _MOST_ROWS,
    }
    return printed_report("compare", "compare/pdf.html.j2", context, {"compare.json": document})
