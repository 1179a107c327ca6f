"""Runs the rules over a case, month by month, and reads the result from the facts."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import localcontext

from auditor.audit import practice
from auditor.audit.examination import Derived, Examination, Options, option_of
from auditor.audit.result import Audit, ChargeResult, ChosenInterpretation, Finding, MonthResult, Practice
from auditor.case.model import Case
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.money import EXACT
from auditor.core.text import listed
from auditor.engine.expectations import Eligible
from auditor.engine.fact import Fact
from auditor.engine.outcomes import Observation, Settled
from auditor.rulebook.book import Citation, RuleBook
from auditor.rulebook.schedule import Schedule
from auditor.system.collector import collector_paused

_SEVERITY = {"overcharge": 0, "undercharge": 0, "violation": 1, "undetermined": 2, "note": 3}


def audit_case(
    case: Case,
    book: RuleBook,
    months: Iterable[Month] | None = None,
    *,
    check: bool = True,
    under: Iterable[Schedule] = (),
    readings: Mapping[str, str] | None = None,
) -> Audit:
    """Checks the invoices of `months` (by default all), or with `check=False` only works out what they should say.

    Schedules in `under` price their families whatever their dates. `readings` override the case's own.
    """
    examination = Examination(case, book, under, check=check)
    billed = examination.hourly.billed.months
    chosen = sorted(set(months or billed))
    if not chosen or (check and not examination.billed_months.issuperset(chosen)):
        raise InputError([_no_invoice(case, [month for month in chosen if month not in billed], billed)])
    return _audit(examination, chosen, {**case.contract.original.readings, **(readings or {})})


def rerun(audit: Audit, interpretations: Mapping[str, str]) -> Audit:
    """The same audit with some options pinned. Only the months that consulted one of them are derived again."""
    inquiry = audit.inquiry
    assert isinstance(inquiry, _Inquiry)
    months = [month.month for month in audit.months]
    return _audit(inquiry.examination.branch(), months, {**inquiry.options, **interpretations}, audit)


@dataclass(frozen=True)
class _Inquiry:
    """How an audit was made, so that it can be tried under other options."""

    examination: Examination
    derived: Sequence[Derived]
    options: Options

    def confirmed(self) -> tuple[Practice, ...]:
        with localcontext(EXACT):
            return tuple(practice.confirmed(self.examination, self.derived, self.options))


def _audit(
    examination: Examination,
    months: Sequence[Month],
    options: Options,
    earlier: Audit | None = None,
) -> Audit:
    """With an `earlier` audit, only the options that it found followed are sought, and its results are reused."""
    case = examination.case
    among = None if earlier is None else [(each.interpretation.name, each.option) for each in earlier.followed]
    same_months = {id(month.facts): month for month in earlier.months} if earlier else {}
    same_findings = {finding.fact: finding for finding in earlier.findings} if earlier else {}
    with localcontext(EXACT), collector_paused():
        every = examination.reconciled(months, options)
        followed: list[practice.Followed] = []
        if examination.check and among != []:
            every, followed = practice.with_practice(examination, every, options, among)
        derived = [every[month] for month in months]
        results = tuple(same_months.get(id(each.facts)) or _month(each.month, each.facts) for each in derived)
        findings = tuple(finding for each in derived for finding in _findings(each.month, each.facts, same_findings))
    read = {*options, *(name for each in derived for name in each.consulted)}
    cited = {c.schedule for finding in findings for c in finding.citations} | {s for r in results for s in r.schedules}
    billed = examination.hourly.billed
    lines = (line for month in months for line in billed.of(month) if line.invoice not in billed.replaced)
    outside = [*filter(billed.is_outside, lines), *(line for line in case.account_lines if line.month in months)]
    return Audit(
        customer=case.customer,
        months=results,
        findings=findings,
        checked=examination.check,
        interpretations=tuple(
            ChosenInterpretation(each, option_of(name, options))
            for name, each in INTERPRETATIONS.items()
            if name in read
        ),
        schedules=_schedules_used(examination.book, cited, {s for each in derived for s in each.schedules.values()}),
        inputs=tuple(case.inputs),
        note=case.contract.original.note,
        outside=tuple(outside) if examination.check else (),
        followed=tuple(each for each, facts in followed if any(fact.months[0] in months for fact in facts)),
        inquiry=_Inquiry(examination, derived, options),
    )


def _schedules_used(book: RuleBook, cited: set[str], in_force: set[Schedule]) -> tuple[Schedule, ...]:
    """Those cited, and each of the user's own that was in force or that one of these extends."""
    waiting = [s for s in book.schedules if s.id in cited or (s.from_user and s in in_force)]
    for schedule in waiting:
        if schedule.from_user and (base := book.find(schedule.extends or "")) and base.from_user:
            waiting.append(base)
    return tuple(schedule for schedule in book.schedules if schedule in waiting)


def _no_invoice(case: Case, asked: Sequence[Month], invoiced: Sequence[Month]) -> Problem:
    if case.set_aside and not invoiced:
        need = case.set_aside[0].need
        return Problem(case.set_aside[0].file, "", need.missing, need.obtain)
    bill = "To see what a month should cost with no invoice, use 'swpa-audit bill CASE --month YYYY-MM'."
    if not invoiced:
        return Problem("invoices", "", "the case has no invoice lines", f"Add them to invoices.csv. {bill}")
    return Problem("invoices", "", f"no line is for {listed(asked)}", f"The invoices cover {listed(invoiced)}. {bill}")


def _month(month: Month, facts: Sequence[Fact]) -> MonthResult:
    rows = [fact for fact in facts if isinstance(fact, Settled)]
    rows.sort(key=lambda row: (charge_order(row.charge), row.schedule or "", row.point or ""))
    charges = tuple(
        ChargeResult(
            r.charge, r.schedule, r.point, r.billed, r.expected, r.status, r.checks, r.in_question, r.lines, r.items, r
        )
        for r in rows
    )
    schedules = tuple(fact.schedule_id for fact in facts if isinstance(fact, Eligible) and fact.schedule_id)
    return MonthResult(month, schedules, charges, facts)


def _findings(month: Month, facts: Sequence[Fact], made: Mapping[Fact, Finding]) -> list[Finding]:
    found = [fact for fact in facts if isinstance(fact, Observation) and not fact.provisional]
    found.sort(key=lambda f: (_SEVERITY[f.kind], charge_order(f.charge), _identity(f), f.amount or 0, f.condition))
    seen: Counter[tuple[str, ...]] = Counter()
    findings = []
    for fact in found:
        seen[identity := _identity(fact)] += 1
        digest = hashlib.sha256(repr((identity, seen[identity])).encode()).hexdigest()
        name = f"{month}-{digest[:6]}"
        findings.append(made[fact] if fact in made and made[fact].id == name else _finding(name, month, fact))
    return findings


def _identity(fact: Observation) -> tuple[str, ...]:
    """No row number or amount goes in, so an id outlives a re-sorted file or a partial credit."""
    return (fact.charge or "", fact.schedule or fact.schedule_id or "", fact.point or "", fact.name, fact.subject)


def _finding(finding_id: str, month: Month, fact: Observation) -> Finding:
    chain = list(fact.chain())
    sources = [*(line.source for line in fact.lines), *(source for link in chain for source in link.sources)]
    return Finding(
        id=finding_id,
        rule=fact.name,
        made_by=_maker(fact),
        kind=fact.kind,
        month=month,
        charge=fact.charge,
        schedule=fact.schedule or fact.schedule_id,
        point=fact.point,
        amount=fact.amount,
        title=fact.title,
        condition=fact.condition,
        cause=fact.cause,
        effect=fact.effect,
        remedy=fact.action,
        citations=_criteria(fact, chain),
        at_least=fact.at_least,
        credited=fact.credited,
        hours=fact.hours,
        needs=fact.needs,
        presumes=fact.presumes,
        corrections=fact.corrections,
        sources=tuple(dict.fromkeys(sources)),
        interpretations=tuple(dict.fromkeys(name for link in chain for name in link.origin.interpretations)),
        lines=fact.lines,
        items=fact.items,
        fact=fact,
    )


def _maker(fact: Observation) -> str:
    """A finding that only settles a provisional one is credited to the rule that made that."""
    provisional = (each for each in fact.because if isinstance(each, Observation) and each.provisional)
    return next(provisional, fact).origin.rule or ""


def _criteria(fact: Observation, chain: Sequence[Fact]) -> tuple[Citation, ...]:
    """The provisions along the chain, nearest first. Eligibility, on which all rests, is cited only if it is all."""
    general = {link for step in chain if isinstance(step, Eligible) for link in step.chain()}
    specific = [*fact.cites, *(c for link in chain if link not in general for c in link.origin.citations)]
    return tuple(dict.fromkeys(specific or (citation for link in chain for citation in link.origin.citations)))
