"""What the templates under audit/ are given. The PDF, the HTML report and the local page all use it."""

from typing import Any

from markupsafe import Markup

from auditor.core.clock import month_runs
from auditor.reports.audit import avoidable, words
from auditor.reports.shared import charts
from auditor.reports.shared.formats import signed
from auditor.summary import ledgers, totals
from auditor.summary.summary import Summary


def overview(summary: Summary, most_rows: int = 14) -> dict[str, Any]:
    """A ledger longer than `most_rows` has its earlier rows added together."""
    audit = summary.audit
    by_charge = totals.by_charge(audit)
    errors = totals.monthly_errors(audit)
    worth_a_chart = len(errors) > 2 and any(over or under for _, over, under in errors)
    return {
        "summary": summary,
        "audit": audit,
        "words": words,
        "avoid": avoidable,
        "period": month_runs((month.month for month in audit.months), most=4),
        "priced_under": list(dict.fromkeys(name for month in audit.months for name in month.schedules)),
        "by_charge": [row for row in by_charge if row.findings or any(map(totals.is_billed, row.charges))],
        "by_period": totals.by_period(audit, 2 * most_rows),
        "is_billed": totals.is_billed,
        "split_chart": charts.split_bar("The dollars billed, by how far they are proven", summary.total.split),
        "charges_chart": _charges_chart(by_charge),
        "months_chart": charts.monthly_chart("Misbilling by month", errors) if worth_a_chart else None,
        "ratchets": ledgers.ratchet_runs(audit),
        "imbalance": ledgers.imbalance_lines(audit, most_rows),
        "losses": ledgers.loss_lines(audit, most_rows),
    }


def _charges_chart(rows: list[totals.Totals]) -> Markup | None:
    pairs = [
        charts.Pair(words.row_label(row), *both, signed(both.difference) if both.difference else "")
        for row in rows
        if (both := row.compared)
    ]
    return charts.paired_bars("Billed against expected, by charge", pairs) if pairs[1:] else None
