"""How each file of a case was read, as the JSON of `inspect`."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any

from auditor.case.inputs import InputFile
from auditor.case.invoices import InvoiceLine
from auditor.case.load import Inspection
from auditor.case.questions import Question
from auditor.case.records import Cover


def inspection_document(found: Inspection) -> dict[str, Any]:
    notes = found.case.notes if found.case else ()
    return {
        "format": 1,
        "files": [_file(file) for file in found.inputs],
        "notes": [{"name": n.name, "month": str(n.month), "point": n.point, "message": n.message} for n in notes],
        "sorted": [{"name": each.name, "table": each.table, "reason": each.reason} for each in found.sorted],
        "passed_over": found.passed_over,
        "problems": [asdict(problem) for problem in found.problems],
    }


def _file(file: InputFile) -> dict[str, Any]:
    plain = ("name", "table", "sha256", "layout", "zone", "hour_convention", "units", "rows", "span")
    return {
        **{key: getattr(file, key) for key in plain},
        "totals": dict(file.totals),
        "gaps": list(file.gaps),
        "overlaps": list(file.overlaps),
        "remarks": list(file.remarks),
        "columns": [use._asdict() for use in file.columns],
        "row_uses": [{**use._asdict(), "first": list(use.first)} for use in file.row_uses],
        "covers": [_cover(cover) for cover in file.covers],
        "lines": [_line(line) for line in file.lines],
        "questions": [_question(question) for question in file.questions],
    }


def _cover(cover: Cover) -> dict[str, Any]:
    return {
        "first": str(cover.first),
        "last": str(cover.last),
        "declared": cover.declared,
        "products": None if cover.products is None else sorted(cover.products),
    }


def _line(line: InvoiceLine) -> dict[str, Any]:
    return {
        "where": line.source.where,
        "invoice": line.invoice,
        "month": str(line.month),
        "billed_in": line.billed_in and str(line.billed_in),
        "wording": line.wording,
        "charge": line.charge,
        "schedule": line.schedule,
        "point": line.point,
        "quantity": _decimal(line.quantity),
        "rate": _decimal(line.rate),
        "amount": _decimal(line.amount),
        "in_doubt": sorted({aspect for doubt in line.doubts for aspect in doubt.aspects}),
    }


def _decimal(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def _question(question: Question) -> dict[str, Any]:
    return {
        "text": question.text,
        "blocking": question.blocking,
        "preview": list(question.preview),
        "cure": question.cure,
        "choices": [
            {"label": choice.label, "preview": list(choice.preview), "entry": question.entry(choice)}
            for choice in question.choices
        ],
    }
