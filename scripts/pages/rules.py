"""Each rule with its provision, its formula and a worked example, all taken from a run of that example."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from auditor.audit.catalogue import catalogue
from auditor.authoring.examples.file import example_paths, read_example
from auditor.authoring.examples.run import Outcome, run_example
from auditor.core.notation import derived_quantities, in_names
from auditor.core.workings import Expression, Quantity
from auditor.engine.declare import Rule
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.rulebook.book import RuleBook
from pages.markdown import code, runs, table

EXAMPLES = Path(__file__).resolve().parents[2] / "fixtures" / "examples"
TOPICS = {
    "common": "Eligibility and shared charges",
    "energy": "Peaking power and energy",
    "transmission": "Transmission, transformation and losses",
    "ancillary": "Ancillary services",
    "penalties": "Penalties",
    "bills": "What the bills prove by themselves",
    "invoice": "Reconciling a bill",
}


class Worked(NamedTuple):
    outcome: Outcome
    fact: Fact


@cache
def _naming() -> dict[Path, set[str]]:
    examples = {path: read_example(path) for path in example_paths(EXAMPLES)}
    return {path: {*example.passes, *example.fails} for path, example in examples.items()}


_run = cache(run_example)


def _worked(book: RuleBook, rule: Rule) -> Worked | None:
    """The first example that shows the rule well. Those that name it come first, and the current schedules."""
    fallback = None
    named = _naming()
    for path in sorted(named, key=lambda path: (rule.name not in named[path], "earlier" in path.parts, path)):
        if fallback and rule.name not in named[path]:
            break
        outcome = _run(path, book)
        for fact in (fact for month in outcome.audit.months for fact in month.facts if fact.origin.rule == rule.name):
            if _shows_well(rule, fact):
                return Worked(outcome, fact)
            fallback = fallback or Worked(outcome, fact)
    return fallback


def _shows_well(rule: Rule, fact: Fact) -> bool:
    """It is the rule's main conclusion, and no figure in it is zero or unknown."""
    main = Expected if Expected in rule.conclusions and rule.sets else rule.conclusions[0]
    return isinstance(fact, main) and all(formula.value for formula in _formulas(fact))


def _formulas(fact: Fact) -> list[Expression]:
    return [value for value in vars(fact).values() if isinstance(value, Expression)]


def _formula_lines(fact: Fact) -> Iterator[str]:
    """A quantity that an earlier rule worked out is explained under that rule."""
    earlier = {id(q) for premise in fact.premises for each in _formulas(premise) for q in derived_quantities(each)}
    for formula in _formulas(fact):
        if isinstance(fact, Expected):
            yield f"amount = {in_names(formula)}"
        own: list[Quantity] = [each for each in derived_quantities(formula) if id(each) not in earlier]
        yield from (f"{each.name} = {in_names(each.derivation)}" for each in own if each.derivation)


def _provision(book: RuleBook, rule: Rule, worked: Worked | None) -> str:
    if worked and worked.fact.origin.schedule:
        schedule = worked.fact.origin.schedule
        day = next(month.month for month in worked.outcome.audit.months if worked.fact in month.facts).first_day
    elif listing := [each for each in book.schedules if rule.name in each.rules and not each.proposal]:
        schedule = max(listing, key=lambda each: each.start)
        day = schedule.start
    else:
        return ""
    citation = book.cite(schedule, schedule.rules[rule.name][0], day)
    return f"{citation}: {citation.provision}"


def _entry(book: RuleBook, rule: Rule) -> str:
    worked = _worked(book, rule)
    formulas = dict.fromkeys(_formula_lines(worked.fact)) if worked else {}
    example = ""
    if worked:
        link = f"../fixtures/examples/{worked.outcome.path.relative_to(EXAMPLES).as_posix()}"
        example = f"{worked.fact.describe()} ([case]({link}))"
    optional = f"optional: {code(rule.optional_terms)}" if rule.optional_terms else ""
    parts = {
        "Provision": _provision(book, rule, worked),
        "Formula": "; ".join(f"`{line}`" for line in formulas),
        "Example": example,
        "Terms": "; ".join(filter(None, (code(rule.terms), optional))),
        "Schedules": "every audit" if rule.common else runs(book, (s for s in book.schedules if rule.name in s.rules)),
    }
    items = "\n".join(f"- **{name}.** {text}" for name, text in parts.items() if text)
    return f"### `{rule.name}`\n\n{' '.join(rule.about.split())}\n\n{items}"


def _topic(rule: Rule) -> str:
    return rule.body.__module__.split(".")[2]


def rules(book: RuleBook) -> Iterator[str]:
    known = catalogue()
    yield "# Rules"
    yield (
        "Each rule stands here with its condition, the provision that it encodes (in our words, not the schedule's), "
        "the formula that it builds, and what it derives in one invented case. A schedule file lists under `[rules]` "
        "the rules that it uses, and under `[terms]` the figures that they read. Where the logic differs between "
        "versions, there is a rule for each. The [glossary](glossary.md) explains the words."
    )
    order = list(TOPICS)
    ordered = sorted(known.rules.values(), key=lambda r: (order.index(_topic(r)), r.body.__module__, r.stage))
    for topic, group in groupby(ordered, _topic):
        yield f"## {TOPICS[topic]}"
        yield from (_entry(book, rule) for rule in group)
    yield "## Terms"
    yield "`swpa-audit schedules show ID` gives their values."
    yield table(
        ("Term", "Unit", "Meaning"),
        (
            (code([spec.name]), spec.unit, f"{spec.about} {f'Any of {code(spec.choices)}.' if spec.choices else ''}")
            for spec in known.terms.values()
        ),
    )
