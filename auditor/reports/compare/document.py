"""compare.json. Keys may be added within a format; none is ever removed or changes its meaning."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from auditor.audit.document import citation_document, decimal_text, finding_document
from auditor.audit.result import added
from auditor.compare.comparison import CaseComparison, Comparison, Shift, StepUsed, Tally
from auditor.core.needs import merged
from auditor.reports.schedules.document import value_document
from auditor.rulebook.schedule import Schedule

FORMAT = 1


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    head = {
        "format": FORMAT,
        "old": [schedule.id for schedule in comparison.old],
        "new": [schedule.id for schedule in comparison.new],
    }
    book = {
        "steps_used": list(map(_step_used, comparison.steps_used)),
        "rule_book": _book([*comparison.old, *comparison.new, *comparison.others]),
    }
    if not comparison.of_folder:
        return {**head, **_case(comparison.cases[0]), **book}
    return {
        **head,
        **_tally(comparison.tally),
        "cases": [{"case": case.name, **_case(case)} for case in comparison.cases],
        "unusable": [{"case": name, "problems": list(map(asdict, each))} for name, each in comparison.unusable.items()],
        **book,
    }


def _step_used(used: StepUsed) -> dict[str, Any]:
    return {
        "schedule": used.schedule.id,
        "term": used.term,
        "from": str(used.step.start),
        "value": value_document(used.step.value),
        "months": list(map(str, used.months)),
    }


def _book(schedules: Iterable[Schedule]) -> list[dict[str, Any]]:
    return [
        {
            "schedule": each.id,
            "file": each.file,
            "sha256": each.sha256,
            "user": each.from_user,
            "unconfirmed_terms": list(each.unconfirmed_terms),
            "unconfirmed_sections": list(each.unconfirmed_sections),
        }
        for each in dict.fromkeys(schedules)
    ]


def _case(case: CaseComparison) -> dict[str, Any]:
    return {
        "customer": case.customer,
        **_tally(case.tally),
        "findings_appearing": [_shift(shift) for shift in case.shifts if shift.way == "appears"],
        "findings_vanishing": [_shift(shift) for shift in case.shifts if shift.way == "vanishes"],
        "inputs": [{"file": file.name, "sha256": file.sha256} for file in case.inputs],
        # A month in which nothing is owed has no rows, and is listed all the same.
        "months": [_month(str(month), case.tally.by_month.get(month, Tally(()))) for month in case.months],
    }


def _tally(tally: Tally) -> dict[str, Any]:
    determined = Tally(tuple(row for row in tally.rows if row.determined))
    return {
        "old_total": decimal_text(determined.old),
        "new_total": decimal_text(determined.new),
        **_split(determined),
        "left_out": len(tally.left_out),
        "obtain": [need.obtain for need in merged(row.needs for row in tally.left_out)],
        "charges": [_charge(charge, each) for charge, each in tally.by_charge.items()],
        "provisions": [
            {
                "effect": span.effect,
                "name": span.name,
                "what": span.what,
                "amount": decimal_text(added(moved.values())),
                "charges": {charge: decimal_text(amount) for charge, amount in moved.items()},
                "old_citations": list(map(citation_document, span.old)),
                "new_citations": list(map(citation_document, span.new)),
            }
            for span, moved in tally.by_provision
        ],
        "months": [_month(str(month), each) for month, each in tally.by_month.items()],
    }


def _month(month: str, tally: Tally) -> dict[str, Any]:
    return {"month": month, "charges": [_charge(charge, each) for charge, each in tally.by_charge.items()]}


def _charge(charge: str, tally: Tally) -> dict[str, Any]:
    """A single amount shows the side that is known. A sum takes only what both sides know."""
    old, new = (tally.rows[0].old, tally.rows[0].new) if len(tally.rows) == 1 else (tally.old, tally.new)
    sides = {"old": decimal_text(old), "new": decimal_text(new)}
    return {"charge": charge, **sides, **_split(tally), "left_out": len(tally.left_out)}


def _split(tally: Tally) -> dict[str, Any]:
    return {
        "difference": decimal_text(tally.difference),
        "rate_effect": decimal_text(tally.of("rates")),
        "rule_effect": decimal_text(tally.of("rules")),
    }


def _shift(shift: Shift) -> dict[str, Any]:
    return {**finding_document(shift.finding), "about_invoice": shift.about_invoice}
