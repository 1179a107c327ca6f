"""Runs an example through the loader and the rules, and says where the result departs from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from auditor.audit.catalogue import catalogue
from auditor.audit.result import Audit, Finding, added
from auditor.audit.run import audit_case
from auditor.authoring.examples.case import write_case
from auditor.authoring.examples.file import UNKNOWN, Example, ExpectedFinding, read_example
from auditor.case.load import load_case
from auditor.case.model import Case
from auditor.core.clock import Month
from auditor.core.errors import InputError, suggest
from auditor.core.money import ZERO, dollars
from auditor.engine.fact import Fact
from auditor.rulebook.book import RuleBook


@dataclass(frozen=True)
class Outcome:
    """`fired` holds each schedule and rule that derived a fact; a common rule has no schedule."""

    path: Path
    example: Example
    audit: Audit
    failures: tuple[str, ...]
    fired: frozenset[tuple[str | None, str]]


def run_example(path: Path, book: RuleBook) -> Outcome:
    """Raises InputError where the example or its case cannot be used."""
    example = read_example(path)
    try:
        audit = _audit(example, path.parent, book)
    except InputError as error:
        raise InputError(replace(p, file=f"{path.name} ({p.file or 'case'})") for p in error.problems) from None
    origins = (fact.origin for month in audit.months for fact in month.facts)
    fired = frozenset((o.schedule.id if o.schedule else None, o.rule) for o in origins if o.rule)
    return Outcome(path, example, audit, tuple(departures(example, audit)), fired)


def _audit(example: Example, beside: Path, book: RuleBook) -> Audit:
    case = case_of(example, beside)
    months = months_of(example, case)
    return audit_case(case, book, months, check=bool(case.invoices), under=map(book.get, example.under))


def case_of(example: Example, beside: Path) -> Case:
    with TemporaryDirectory() as scratch:
        return load_case(beside / example.case if example.case else write_case(example, Path(scratch)))


def months_of(example: Example, case: Case) -> list[Month]:
    """Empty for every invoiced month."""
    return example.months or ([] if case.invoices else list(example.expected))


def departures(example: Example, audit: Audit) -> Iterator[str]:
    """Unless the example is `whole`, only the charges that it bills or names are compared."""
    named = {charge for amounts in example.expected.values() for charge in amounts}
    named |= {finding.charge or "" for finding in example.findings}
    rows = [row for month in audit.months for row in month.charges]
    scope = {None, *named, *(row.charge for row in rows if example.whole or row.lines)}
    findings = [finding for finding in audit.findings if example.whole or finding.charge in scope]
    yield from _amounts(example, audit)
    yield from _findings(example, audit.findings, findings)
    faulted = [finding.fact for finding in findings if finding.kind != "note"]
    faulted += [row.fact for row in rows if row.charge in scope and row.status != "verified"]
    yield from _rules(example, audit, faulted)
    if example.exit_status not in (None, audit.exit_status):
        yield f"the exit status is {audit.exit_status}, not {example.exit_status}"


def _in_words(amount: Decimal | str | None) -> str:
    return dollars(amount) if isinstance(amount, Decimal) else UNKNOWN


def _amounts(example: Example, audit: Audit) -> Iterator[str]:
    results = {result.month: result.charges for result in audit.months}
    for month in sorted({*example.expected, *(results if example.whole else ())}):
        if month not in results:
            yield f"{month} was not audited; add an invoice line for it, or list it under months"
            continue
        unnamed = {row.charge: ZERO for row in results[month] if example.whole}
        for charge, wanted in {**unnamed, **example.expected.get(month, {})}.items():
            rows = [row for row in results[month] if row.charge == charge]
            got = UNKNOWN if any(row.expected is None for row in rows) else added(row.expected for row in rows)
            if got != wanted:
                workings = "; ".join(item.workings for row in rows for item in row.items)
                how = f" ({workings})" if workings else ""
                yield f"{month} {charge} is {_in_words(got)}, not {_in_words(wanted)}{how}"


def _is(finding: Finding, wanted: ExpectedFinding) -> bool:
    amount = UNKNOWN if finding.amount is None else finding.amount
    pairs = (
        *((finding.rule, wanted.rule), (finding.kind, wanted.kind), (finding.month, wanted.month)),
        *((finding.charge, wanted.charge), (finding.point, wanted.point), (amount, wanted.amount)),
    )
    text = " ".join((finding.title, finding.message, finding.cause, finding.effect, finding.workings, finding.action))
    cited = {f"{citation.schedule} {citation.section}" for citation in finding.citations}
    return all(want in (None, got) for got, want in pairs) and wanted.says in text and cited >= set(wanted.cites)


def _summary(finding: Finding) -> str:
    cited = ", ".join(f"{citation.schedule} {citation.section}" for citation in finding.citations)
    amount = "" if finding.amount is None else f" {dollars(finding.amount)}"
    return f"{finding.month} {finding.rule} ({finding.kind}{amount}): {finding.message} [{cited}]"


def _findings(example: Example, every: Iterable[Finding], in_scope: list[Finding]) -> Iterator[str]:
    left = list(every)
    yield from (f"a finding should be absent: {_summary(f)}" for f in left if f.rule in example.absent)
    for wanted in example.findings:
        if found := next((finding for finding in left if _is(finding, wanted)), None):
            left.remove(found)
            continue
        stated = ", ".join(f"{key} {value}" for key, value in wanted if value or isinstance(value, Decimal))
        near = "".join(f"; there is {_summary(finding)}" for finding in left if finding.rule == wanted.rule)
        yield f"no finding has {stated}{near}"
    yield from (f"a finding is not listed: {_summary(f)}" for f in left if f.kind != "note" and f in in_scope)


def _rules(example: Example, audit: Audit, faulted: list[Fact]) -> Iterator[str]:
    """A rule fails where it gives a finding, or where a wrong or undetermined charge rests on it."""
    known = catalogue().rules
    failing = {link.origin.rule for fact in faulted for link in fact.chain()}
    failing |= {finding.fact.origin.rule for finding in audit.findings}
    used = {name for schedule in audit.schedules for name in schedule.rules}
    for name in (*example.passes, *example.fails):
        if name not in known:
            yield f"there is no rule '{name}'. {suggest(name, known)}"
        elif not known[name].common and name not in used:
            yield f"the rule {name} is in no schedule that prices this example"
        elif (name in failing) != (name in example.fails):
            yield f"the rule {name} {'fails, and should pass' if name in failing else 'passes, and should fail'}"
