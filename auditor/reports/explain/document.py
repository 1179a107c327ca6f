"""What `explain --json` prints."""

from decimal import Decimal
from typing import Any

from auditor.audit.document import citation_document, decimal_text, finding_document
from auditor.core.clock import Month
from auditor.core.exhibits import Exhibit
from auditor.explain.trace import Explanation, Step
from auditor.reports.shared.captions import caption
from auditor.reports.shared.evidence import exhibit_table

FORMAT = 1


def explanation_document(explanation: Explanation, *, hours: bool = False) -> dict[str, Any]:
    """With `hours`, each exhibit carries its rows."""

    def step(each: Step) -> dict[str, Any]:
        return {
            "step": each.number,
            "says": each.statement,
            "rules": each.rules,
            "citations": [{"schedule": c.schedule, "section": c.section} for c in each.citations],
            "readings": each.interpretations,
            "sources": [source._asdict() for source in each.sources],
            "exhibits": [_exhibit(exhibit, explanation.month, hours) for exhibit in each.exhibits],
            "premises": list(map(step, each.premises)),
            "also": [other.number for other in each.also],
        }

    return {
        "format": FORMAT,
        "customer": explanation.audit.customer,
        "month": str(explanation.month),
        "charge": explanation.charge,
        "status": explanation.status,
        "billed": decimal_text(explanation.billed),
        "expected": decimal_text(explanation.expected),
        "answer": f"{explanation.answer} {explanation.remark}".strip(),
        "amounts": list(map(step, explanation.amounts)),
        "not_owed": list(map(step, explanation.reasons)),
        "findings": [
            {**finding_document(finding), "tree": step(tree)}
            for finding, tree in zip(explanation.findings, explanation.found, strict=True)
        ],
        "obtain": list(dict.fromkeys(need.obtain for need in explanation.needs)),
        "citations": list(map(citation_document, explanation.citations)),
        "readings": {each.interpretation.name: each.option for each in explanation.interpretations},
        "presumes": [need.missing for need in explanation.presumes],
        "checks": [
            {"schedule": row.schedule, "point": row.point, **row.checks} for row in explanation.rows if row.lines
        ],
    }


def _exhibit(exhibit: Exhibit, month: Month, hours: bool) -> dict[str, Any]:
    document: dict[str, Any] = caption(exhibit, month)._asdict()
    if hours:
        table = exhibit_table(exhibit)
        rows = [
            [cell if cell is None or isinstance(cell, str) else f"{Decimal(cell):f}" for cell in row]
            for row in table.rows
        ]
        document |= {"columns": list(table.columns), "rows": rows}
    return document
