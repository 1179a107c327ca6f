"""Which rules can derive the facts that another rule starts from."""

import inspect
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType
from typing import Any

from auditor.engine.catalogue import catalogue
from auditor.engine.declare import Rule
from auditor.engine.fact import Fact
from auditor.rulebook.schedule import Schedule


def starved(schedule: Schedule) -> Iterator[tuple[str, list[str]]]:
    """Each listed rule that can never fire, with the rules that would feed it. Its charge would silently be nothing."""
    rules = catalogue().rules
    for name in schedule.rules:
        for premise in rules[name].premises if name in rules else ():
            if not premise.gathered and not premise.kind.common:
                feeders = [other.name for other in rules.values() if premise.kind in _derives(other)]
                if feeders and not any(each in schedule.rules or rules[each].common for each in feeders):
                    yield name, feeders
                    break


@cache
def _derives(rule: Rule) -> frozenset[type[Fact]]:
    """The kinds of fact that a rule's code names, but for its premises. It errs on the side of too many."""
    return frozenset(_kinds_named(rule.body, set()) - {premise.kind for premise in rule.premises})


def _kinds_named(function: Callable[..., Any], seen: set[object]) -> set[type[Fact]]:
    seen.add(function)
    kinds: set[type[Fact]] = set()
    for name in _names(function.__code__):
        found = function.__globals__.get(name)
        if inspect.isclass(found) and issubclass(found, Fact):
            kinds.add(found)
        elif inspect.isfunction(found) and found not in seen:
            kinds |= _kinds_named(found, seen)
    return kinds


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
