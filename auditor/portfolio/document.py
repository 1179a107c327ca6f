"""portfolio.json. It holds no time and nothing of how the run went, so the same cases give the same bytes."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from auditor.audit.document import citation_document, decimal_text
from auditor.audit.fingerprint import program_digest
from auditor.core.errors import Problem
from auditor.core.money import EXACT
from auditor.core.version import VERSION
from auditor.engine.outcomes import Kind
from auditor.portfolio.brief import Tally
from auditor.portfolio.shares import AdderYear
from auditor.portfolio.summary import MISBILLED, UNUSABLE, Portfolio, Ranked, Repeat

FORMAT = 1


def portfolio_document(portfolio: Portfolio) -> dict[str, Any]:
    audited = [_case(entry) for entry in portfolio.ranking]
    return {
        "format": FORMAT,
        "summary": {
            "cases": len(portfolio.ranking) + len(portfolio.failed),
            "failed": len(portfolio.failed),
            "billed": decimal_text(portfolio.billed),
            "billed_undetermined": decimal_text(portfolio.billed_undetermined),
            **_amounts(portfolio.tally),
            "violations": portfolio.tally("violation").count + len(portfolio.shared_findings("violation")),
            "undetermined": portfolio.tally("undetermined").count + len(portfolio.shared_findings("undetermined")),
            "exit_status": portfolio.exit_status,
        },
        "cases": [*audited, *(_failed(case, problems) for case, problems in portfolio.failed.items())],
        "repeats": [_repeat(repeat) for repeat in portfolio.repeats],
        "regulation_adder": [_adder_year(year) for year in portfolio.adder],
        "findings": [finding for year in portfolio.adder for finding in _findings(year)],
        "program": {"version": VERSION, "digest": program_digest()},
    }


def _amounts(tally: Callable[[Kind], Tally]) -> dict[str, Any]:
    over, under = map(tally, MISBILLED)
    return {
        "overcharges": decimal_text(over.known),
        "undercharges": decimal_text(under.known),
        "net": decimal_text(EXACT.subtract(over.known, under.known)),
        "amounts_unknown": over.unknown + under.unknown,
    }


def _case(entry: Ranked) -> dict[str, Any]:
    brief = entry.brief
    return {
        "case": entry.case,
        "customer": brief.customer,
        "rank": entry.rank,
        "status": entry.standing,
        "exit_status": brief.exit_status,
        "months": len(brief.months),
        "first_month": str(brief.months[0]),
        "last_month": str(brief.months[-1]),
        "billed": decimal_text(brief.billed),
        "billed_undetermined": decimal_text(brief.billed_undetermined),
        **_amounts(brief.tally),
        "violations": brief.tally("violation").count,
        "undetermined": brief.tally("undetermined").count,
        "error": None,
        "problems": [],
    }


def _failed(case: str, problems: Sequence[Problem]) -> dict[str, Any]:
    """With the keys of any other case, so that a script need not tell them apart to read them."""
    unknown = ("months", "first_month", "last_month", "billed", "billed_undetermined", "overcharges", "undercharges")
    return {
        "case": case,
        "customer": None,
        "rank": None,
        "status": "failed",
        "exit_status": UNUSABLE,
        **dict.fromkeys((*unknown, "net", "amounts_unknown", "violations", "undetermined")),
        "error": "\n".join(map(str, problems)),
        "problems": [asdict(problem) for problem in problems],
    }


def _repeat(repeat: Repeat) -> dict[str, Any]:
    entry, lead = repeat.found[0]
    return {
        "rule": repeat.rule,
        "nature": repeat.nature,
        "charge": repeat.charge,
        "title": lead.title,
        "customers": len(repeat.customers),
        "findings": repeat.tally().count,
        **_amounts(repeat.tally),
        "cases": repeat.cases,
        "months": list(map(str, repeat.months)),
        "example": {"case": entry.case, "id": lead.example, "message": lead.message},
        "citations": [citation_document(lead.citation)] if lead.citation else [],
    }


def _adder_year(year: AdderYear) -> dict[str, Any]:
    return {
        "year": year.year,
        "customers": year.customers,
        "shares_percent": decimal_text(year.percent),
        "total_mw": decimal_text(year.total_mw),
        "total_cost": decimal_text(year.total_cost),
        "billed": decimal_text(year.billed),
        "cases": list(year.cases),
    }


def _findings(year: AdderYear) -> list[dict[str, Any]]:
    return [
        {
            "rule": finding.rule,
            "kind": finding.kind,
            "year": year.year,
            "charge": "regulation_adder",
            "amount": decimal_text(finding.amount),
            "message": finding.message,
            "action": finding.action,
            "citations": [citation_document(citation) for citation in year.citations],
        }
        for finding in year.findings
    ]
