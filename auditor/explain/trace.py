"""Why a charge is what it is: the facts from an amount down to the files, with the rules and sections between."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from auditor.audit.result import Audit, ChargeResult, ChosenInterpretation, Finding, MonthResult, added
from auditor.audit.run import audit_case
from auditor.case.model import Case
from auditor.core.charges import UNIDENTIFIED, charge_name
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem, suggest
from auditor.core.exhibits import Exhibit
from auditor.core.money import dollars
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.choice import FAMILY_CHARGES
from auditor.engine.expectations import Contingent, Eligible, Expected, Ineligible, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.outcomes import Observation, direction
from auditor.rulebook.book import Citation, RuleBook


@dataclass(eq=False)
class Step:
    """A fact and those that it rests on. Each stands once; `also` are premises that stand elsewhere.

    `facts` has more than one where a later rule only passed a finding on.
    """

    facts: list[Fact]
    premises: list["Step"] = field(default_factory=list)
    also: list["Step"] = field(default_factory=list)
    number: int = 0

    @property
    def statement(self) -> str:
        return self.facts[0].describe()

    @property
    def rules(self) -> list[str]:
        return [fact.origin.rule for fact in reversed(self.facts) if fact.origin.rule]

    @property
    def citations(self) -> list[Citation]:
        own = (each for fact in self.facts for each in (*getattr(fact, "cites", ()), *fact.origin.citations))
        return list(dict.fromkeys(own))

    @property
    def interpretations(self) -> list[str]:
        return list(dict.fromkeys(name for fact in self.facts for name in fact.origin.interpretations))

    @property
    def sources(self) -> list[Source]:
        lines = (line.source for fact in self.facts if isinstance(fact, Observation) for line in fact.lines)
        return list(dict.fromkeys((*lines, *(source for fact in self.facts for source in fact.sources))))

    @property
    def exhibits(self) -> Sequence[Exhibit]:
        return self.facts[0].exhibits

    def walk(self) -> Iterator["Step"]:
        yield self
        for premise in self.premises:
            yield from premise.walk()


def steps_from(roots: Iterable[Fact]) -> list[Step]:
    """A tree for each root, numbered throughout. A fact stands in the first tree that needs it, as high as it can."""
    placed: dict[Fact, Step] = {root: Step([root]) for root in roots}
    trees = list(placed.values())
    for tree in trees:
        queue = [tree]
        for step in queue:
            for premise in (premise for fact in step.facts for premise in fact.premises):
                if isinstance(premise, Observation) and premise.provisional and premise not in placed:
                    placed[premise] = step
                    step.facts.append(premise)
                elif premise not in placed:
                    placed[premise] = Step([premise])
                    step.premises.append(placed[premise])
                    queue.append(placed[premise])
                elif placed[premise] not in (step, *step.premises, *step.also):
                    step.also.append(placed[premise])
    for number, step in enumerate((step for tree in trees for step in tree.walk()), 1):
        step.number = number
    return trees


@dataclass(frozen=True)
class Explanation:
    """One charge in one month.

    `status` is a charge's status, 'not_owed', 'contingent' (not owed unless a missing record says so), or 'owed'
    where there is no invoice.
    `reasons` are the trees of why it is not owed, whether at all or under one schedule or at one point.
    """

    audit: Audit
    month: Month
    charge: str
    rows: Sequence[ChargeResult]
    findings: Sequence[Finding]
    amounts: Sequence[Step]
    reasons: Sequence[Step]
    found: Sequence[Step]
    needs: Sequence[Need]
    contingent: bool
    remark: str

    @property
    def steps(self) -> list[Step]:
        return [step for tree in (*self.amounts, *self.reasons, *self.found) for step in tree.walk()]

    @property
    def citations(self) -> list[Citation]:
        return list(dict.fromkeys(citation for step in self.steps for citation in step.citations))

    @property
    def interpretations(self) -> list[ChosenInterpretation]:
        used = {name for step in self.steps for name in step.interpretations}
        return [each for each in self.audit.interpretations if each.interpretation.name in used]

    @property
    def presumes(self) -> tuple[Need, ...]:
        """The records that are taken to be complete, and those whose absence is taken to mean that nothing happened."""
        facts = [fact for step in self.steps for fact in step.facts]
        tolerances = (fact.amount.tolerance for fact in facts if isinstance(fact, Expected))
        presumed = merged([*(fact.presumes for fact in facts), *(each.needs for each in tolerances if each)])
        return tuple(need for need in presumed if need not in self.needs)

    @property
    def billed(self) -> Decimal | None:
        return added(row.billed for row in self.rows) if self.audit.checked else None

    @property
    def expected(self) -> Decimal | None:
        amounts = [row.expected for row in self.rows]
        return None if None in amounts or (not amounts and self._unpriced) else added(amounts)

    @property
    def _unpriced(self) -> bool:
        """Whether a charge with no row might be owed all the same, under a schedule that the book lacks."""
        return any(isinstance(f := tree.facts[0], Expected) and f.amount.value is None for tree in self.amounts)

    @property
    def status(self) -> str:
        statuses = {row.status for row in self.rows}
        if self.expected is None and len(wrong := statuses - {"verified", "undetermined"}) == 1:
            return wrong.pop()
        if self.expected is None or "undetermined" in statuses:
            return "undetermined"
        if wrong := statuses - {"verified"}:
            return min(wrong) if self.billed == self.expected else direction(added([self.billed]) - self.expected)
        if not self.expected:
            return "contingent" if self.contingent else "not_owed"
        return "verified" if self.audit.checked else "owed"

    @property
    def answer(self) -> str:
        name = f"{charge_name(self.charge)} for {self.month}"
        billed = self.billed
        expected = self.expected
        if billed is None:
            bill = "The case has no invoice for this month."
        else:
            bill = f"{dollars(billed)} was billed." if any(row.lines for row in self.rows) else "Nothing was billed."
        if expected is None and self.status != "undetermined":
            return f"{name} is wrong ({self.status}), though its right amount cannot be determined. {bill}"
        if expected is None:
            return f"{name} cannot be determined. {bill}"
        if self.status == "undetermined":
            return f"{name} would be {dollars(expected)} on the records at hand, but that is not certain. {bill}"
        if self.status == "contingent":
            return (
                f"{name} is not owed on the records at hand, though one that the case lacks could change that. {bill}"
            )
        owed = f"{name} should be {dollars(expected)}." if expected else f"{name} is not owed."
        if billed != expected and self.status == "verified":
            return f"{owed} {bill} The difference is no error: the notes below say why."
        if billed is None or billed == expected:
            cancel = " Errors within it cancel out." if self.status.endswith("charge") else ""
            return f"{owed} {bill}{cancel}"
        return (
            f"{owed} {bill} The bill is {dollars(abs(billed - expected))} too {'high' if billed > expected else 'low'}."
        )


def explain_charge(case: Case, book: RuleBook, month: Month, charge: str, point: str | None = None) -> Explanation:
    """Checks the month if it has an invoice, and otherwise works out the bill. Raises InputError."""
    audit = audit_case(case, book, [month], check=month in case.invoiced_months)
    result = audit.months[0]
    if point is not None:
        places = {*case.contract.point_ids, *(row.point for row in result.charges if row.point)}
        if point not in places:
            raise InputError([Problem("", "--point", f"the case has no point '{point}'", suggest(point, places))])

    def here(each: Expected | NotOwed | ChargeResult | Finding) -> bool:
        covered = (p for item in getattr(each, "items", [each]) for p in getattr(item, "covers", ()))
        return each.charge == charge and (point is None or each.point in (None, point) or point in covered)

    rows = list(filter(here, result.charges))
    findings = list(filter(here, audit.findings))
    listed_items = {item for row in rows for item in row.items}
    # An amount of nothing, or one taken as waived, has no row.
    rowless = [f for f in result.facts if isinstance(f, Expected) and here(f) and f not in listed_items]
    amounts: list[Fact] = [*(row.fact for row in rows), *rowless]
    items = [*(item for row in rows for item in row.items), *rowless]
    reasons: list[Fact] = [fact for fact in result.facts if isinstance(fact, NotOwed) and here(fact)]
    # Beside an amount that is owed, a record that could add to it matters only if a finding says so.
    owed = any(item.amount.value != 0 for item in items)
    doubts = [] if owed else [f for f in result.facts if isinstance(f, Contingent) and f.charge == charge]
    reasons += doubts
    silence = ""
    if not items and not reasons:
        reasons, silence = _never_arose(result, charge)
        start = case.contract.original.service_start
        if not reasons and silence and start and start > month.last_day:
            silence = f"Service begins only on {start}."
    beneath = {fact for root in amounts for fact in root.chain()}
    reasons = list({(f.describe(), f.schedule_id): f for f in reasons if f not in beneath}.values())
    trees = steps_from([*amounts, *reasons, *(finding.fact for finding in findings)])
    first = len(amounts)
    second = first + len(reasons)
    needs = merged([*(f.needs for f in findings), *(item.amount.needs for item in items), [f.need for f in doubts]])
    groups = trees[:first], trees[first:second], trees[second:]
    return Explanation(audit, month, charge, rows, findings, *groups, needs, bool(doubts), silence)


def _never_arose(result: MonthResult, charge: str) -> tuple[list[Fact], str]:
    """For a charge of which no rule speaks: the facts that bear on that, and a sentence if they are not enough."""
    if charge == UNIDENTIFIED:
        return [], ""
    barred: list[Fact] = [fact for fact in result.facts if isinstance(fact, Ineligible) and charge in fact.charges]
    served: list[Fact] = [
        fact
        for fact in result.facts
        if isinstance(fact, Eligible) and fact.origin.schedule and charge in FAMILY_CHARGES[fact.origin.schedule.family]
    ]
    if not served:
        return barred, "" if barred else "The case has no contract for a service that bears it."
    own = [fact for fact in result.facts if getattr(fact, "charge", None) == charge and fact.origin.schedule]
    passed = {premise for fact in own for premise in fact.premises}
    schedules = listed(fact.schedule_id for fact in served)
    furthest = [fact for fact in own if fact not in passed] or served
    return furthest, f"Nothing under {schedules} gives rise to it on this month's records."
