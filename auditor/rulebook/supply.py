"""Which rules can derive the facts that another rule starts from."""

from collections.abc import Iterator

from auditor.rulebook.declarations import Declarations
from auditor.rulebook.schedule import Schedule


def rules_that_cannot_fire(schedule: Schedule, declared: Declarations) -> Iterator[tuple[str, list[str]]]:
    """Each listed rule that lacks a premise, with the rules that give it. Its charge would silently be nothing."""
    rules = declared.rules
    for name in schedule.rules:
        for kind in rules[name].takes if name in rules else ():
            suppliers = [other.name for other in rules.values() if kind in other.gives and kind not in other.takes]
            if suppliers and not any(each in schedule.rules or rules[each].common for each in suppliers):
                yield name, suppliers
                break


def unsupported_checks(schedule: Schedule, declared: Declarations) -> Iterator[str]:
    """The corroborating rules that lack a section, a term or a premise. A file need not drop such a rule by name."""
    without_premise = {name for name, _ in rules_that_cannot_fire(schedule, declared)}
    for name, cited in schedule.rules.items():
        rule = declared.rules.get(name)
        if rule and rule.corroborates:
            whole = set(cited) <= set(schedule.sections) and set(rule.terms) <= set(schedule.terms)
            if name in without_premise or not whole:
                yield name
