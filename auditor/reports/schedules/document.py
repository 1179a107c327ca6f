"""What the `schedules` commands print with --json."""

from datetime import date, time
from decimal import Decimal
from typing import Any

from auditor.audit.catalogue import catalogue
from auditor.audit.document import citation_document, decimal_text
from auditor.authoring.diff import Diff, Stated, TermChange, summary
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import Schedule, Step, Value

FORMAT = 1


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def value_document(value: Value) -> object:
    if isinstance(value, Decimal):
        return decimal_text(value)
    return value.isoformat() if isinstance(value, time) else list(value) if isinstance(value, tuple) else value


def _step(step: Step) -> dict[str, Any]:
    return {
        "from": _day(step.start),
        "value": value_document(step.value),
        "printed": step.printed,
        "why": step.why,
        "source": step.source,
    }


def _head(book: RuleBook, schedule: Schedule) -> dict[str, Any]:
    return {
        "id": schedule.id,
        "family": schedule.family,
        "title": schedule.title,
        "from": _day(schedule.start),
        "to": _day(schedule.end),
        "in_force_to": _day(book.last_day(schedule)),
        "proposal": schedule.proposal,
        "extends": schedule.extends,
        "supersedes": list(schedule.supersedes),
        "derived": schedule.derived,
        "published": schedule.published,
        "unconfirmed": len(schedule.unconfirmed_terms) + len(schedule.unconfirmed_sections),
        "user": schedule.from_user,
        "file": schedule.file,
        "sha256": schedule.sha256,
    }


def list_document(book: RuleBook) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "schedules": [_head(book, schedule) for schedule in book.schedules],
        "gaps": [
            {
                "family": gap.family,
                "ids": lacking,
                "from": _day(gap.start),
                "to": _day(gap.end),
                "note": gap.note,
                "documents": [notice.number for notice in gap.notices],
            }
            for gap in book.gaps
            if (lacking := book.lacking(gap))
        ],
    }


def schedule_document(book: RuleBook, schedule: Schedule) -> dict[str, Any]:
    return {
        "format": FORMAT,
        **_head(book, schedule),
        "doubts": [{"from": _day(d.start), "to": _day(d.end), "note": d.note} for d in schedule.doubts],
        "adder_adjustments": [
            {"from": _day(a.start), "to": _day(a.end), "adjustment": decimal_text(a.adjustment), "source": a.source}
            for a in schedule.adder_adjustments
        ],
        "terms": [
            {
                "name": name,
                "about": catalogue().terms[name].about,
                "value": None if term.unconfirmed else value_document(term.on(schedule.start)),
                "unit": term.unit,
                "section": term.section,
                "steps": list(map(_step, term.steps)),
                "unconfirmed": term.unconfirmed,
                "carried_from": term.carried_from,
                "passage": term.passage,
            }
            for name, term in schedule.terms.items()
        ],
        "rules": [
            {"name": name, "about": catalogue().rules[name].about, "sections": list(cited)}
            for name, cited in schedule.rules.items()
        ],
        "sections": [
            {
                **citation_document(book.cite(schedule, key, schedule.start)),
                "heading": section.heading,
                "coverage": section.coverage,
                "reason": section.reason,
                "unconfirmed": section.unconfirmed,
            }
            for key, section in schedule.sections_in_order()
        ],
    }


def diff_document(diff: Diff) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "old": diff.old.id,
        "new": diff.new.id,
        "rates": list(map(_term_change, diff.rates)),
        "conditions": list(map(_term_change, diff.conditions)),
        "provisions": [
            {
                "change": change.how,
                **{
                    side: {
                        "rules": [rule.name for rule in rules],
                        "logic": summary(rules),
                        "citations": list(map(citation_document, cited)),
                    }
                    if rules
                    else None
                    for side, rules, cited in zip(
                        ("old", "new"), (change.old, change.new), change.citations, strict=True
                    )
                },
            }
            for change in diff.rules
        ],
        "sections": [
            {"change": c.how, "old": c.old and citation_document(c.old), "new": c.new and citation_document(c.new)}
            for c in diff.sections
        ],
    }


def _term_change(change: TermChange) -> dict[str, Any]:
    def side(stated: Stated | None, at: int) -> dict[str, Any] | None:
        if stated is None:
            return None
        steps = list(map(_step, stated.steps))
        citation = citation_document(stated.citation)
        return {"value": value_document(stated.steps[at].value), "steps": steps, "citation": citation}

    return {
        "name": change.name,
        "about": change.about,
        "unit": change.unit,
        "change": change.how,
        "percent": decimal_text(change.percent),
        "old": side(change.old, -1),
        "new": side(change.new, 0),
    }


def rules_document() -> dict[str, Any]:
    rules = [
        {
            "name": r.name,
            "about": r.about,
            "terms": list(r.terms),
            "optional": list(r.optional_terms),
            "sets": list(r.sets),
        }
        for r in catalogue().rules.values()
        if not r.common
    ]
    return {"format": FORMAT, "rules": rules}


def terms_document() -> dict[str, Any]:
    terms = [
        {"name": term.name, "unit": term.unit, "about": term.about, "choices": list(term.choices)}
        for term in catalogue().terms.values()
    ]
    return {"format": FORMAT, "terms": terms}
