"""One rule prices several services. A schedule lists those that it has, and needs rates for those alone."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import cast

from auditor.rulebook.declarations import Declarations
from auditor.rulebook.schedule import Step, Term, Value


@cache
def _services(declared: Declarations) -> dict[str, str]:
    """By the name of each rate, which is a service that a list may hold and then an increment."""
    specs = declared.terms
    choices = {choice for spec in specs.values() for choice in spec.choices}
    named = {name: name.rpartition("_")[0] for name, spec in specs.items() if spec.unit.startswith("$/kW-")}
    return {name: service for name, service in named.items() if service in choices and not name.endswith("_rate")}


def is_unlisted_rate(name: str, terms: Mapping[str, Term], declared: Declarations) -> bool:
    """Whether it is the rate of a service that no list holds, so that no rule will read it."""
    values = (step.value for term in terms.values() for step in term.steps)
    return name in _services(declared) and not any(
        isinstance(each, tuple) and _services(declared)[name] in each for each in values
    )


def without_ended_services(
    before: Mapping[str, Term], after: Mapping[str, Term], declared: Declarations
) -> dict[str, Term]:
    """A service that has lost all its rates leaves the lists."""
    had, has = (
        {_services(declared)[name] for name in terms if name in _services(declared)} for terms in (before, after)
    )

    def shorter(step: Step) -> Step:
        if not isinstance(step.value, tuple):
            return step
        return replace(step, value=cast(Value, tuple(each for each in step.value if each not in had - has)))

    if had == has:
        return dict(after)
    return {name: replace(term, steps=tuple(map(shorter, term.steps))) for name, term in after.items()}
