"""What the PDF and the HTML report both show, made ready for shared/sections.html.j2."""

from typing import Any

from auditor.audit.result import Audit
from auditor.core.clock import month_runs
from auditor.reports.audit import ledgers
from auditor.reports.shared import charts, digest
from auditor.reports.shared.formats import signed
from auditor.reports.shared.records import records


def overview(audit: Audit, most_rows: int) -> dict[str, Any]:
    """A ledger longer than `most_rows` has its earlier rows added together."""
    charges, errors = ledgers.by_charge(audit), digest.monthly_errors(audit)
    pairs = [
        charts.Pair(row.label, row.billed, None)
        if row.expected is None
        else charts.Pair(row.label, row.checked, row.expected, signed(row.difference) if row.difference else "")
        for row in charges
    ]
    worth_a_chart = len(errors) > 2 and any(over or under for _, over, under in errors)
    return {
        "audit": audit,
        "period": month_runs((month.month for month in audit.months), most=4),
        "priced_under": list(dict.fromkeys(name for month in audit.months for name in month.schedules)),
        "verdict": digest.verdict(audit),
        "figures": digest.headline_figures(audit),
        "records": records(finding for finding in audit.findings if finding.kind != "note"),
        "by_charge": charges,
        "grand_total": ledgers.grand_total(audit),
        "charges_chart": charts.paired_bars("Billed against expected, by charge", pairs) if pairs else None,
        "months_chart": charts.monthly_chart("Misbilling by month", errors) if worth_a_chart else None,
        "ratchets": ledgers.ratchet_runs(audit),
        "imbalance": ledgers.imbalance_lines(audit, most_rows),
        "losses": ledgers.loss_lines(audit, most_rows),
    }
