"""How a rule, and a term that it reads, are declared."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from auditor.engine.fact import Fact


class Stage(IntEnum):
    """Matches fire in this order, so a rule may gather every fact that earlier stages derive."""

    ELIGIBILITY = 1
    AVAILABILITY = 2
    ASSIGNMENT = 3
    DETERMINANTS = 4
    CHARGES = 5
    PENALTIES = 6
    CREDITS = 7
    ACCOUNTS = 8
    CAUSES = 9
    FINDINGS = 10


@dataclass(frozen=True)
class TermSpec:
    """What a schedule file may state under a term's name.

    The units "flag", "time", "list" and "months of the year" are kinds of value; any other holds a number.
    """

    name: str
    unit: str
    about: str
    choices: tuple[str, ...] = ()
    whole: range | None = None
    positive: bool = False


class Premise(NamedTuple):
    """A rule's parameter: one matched fact, perhaps with a given key, or all the facts of a kind."""

    kind: type[Fact]
    key: str | None = None
    gathered: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    about: str
    stage: Stage
    body: Callable[..., Fact | Iterable[Fact] | None]
    premises: tuple[Premise, ...]
    terms: tuple[str, ...]
    optional_terms: tuple[str, ...]
    sets: tuple[str, ...]
    common: bool


RULES: dict[str, Rule] = {}
TERMS: dict[str, TermSpec] = {}

Body = TypeVar("Body", bound=Callable[..., Fact | Iterable[Fact] | None])


def term(
    name: str,
    unit: str,
    about: str,
    *,
    choices: Iterable[str] = (),
    whole: range | None = None,
    positive: bool = False,
) -> str:
    """Declares a term and returns its name."""
    if name in TERMS:
        raise ValueError(f"the term {name} is declared twice")
    TERMS[name] = TermSpec(name, unit, about, tuple(choices), whole, positive)
    return name


def rule(
    stage: Stage,
    *,
    terms: Iterable[str] = (),
    optional: Iterable[str] = (),
    sets: Iterable[str] = (),
    common: bool = False,
) -> Callable[[Body], Body]:
    """Declares a rule, named for its function and described by its docstring.

    The first parameter takes a `Given`. Each other one is a premise: `Kind` matches one fact,
    `Annotated[Kind, "key"]` one with that key, and `list[Kind]` gathers all that earlier stages derived under any
    schedule. The function returns or yields the facts that follow.

    A rule fires only under a schedule that lists it, unless it is `common`. It may read only the `terms` that it
    declares; `optional` ones a schedule may leave out. Two rules that `sets` the same thing are alternatives.
    """

    def declare(body: Body) -> Body:
        name = body.__name__.replace("_", "-")
        if name in RULES or not body.__doc__:
            raise ValueError(f"the rule {name} needs a name of its own and a docstring")
        parameters = list(inspect.signature(body).parameters.values())[1:]
        premises = tuple(_premise(parameter.annotation) for parameter in parameters)
        about = inspect.cleandoc(body.__doc__)
        RULES[name] = Rule(name, about, stage, body, premises, tuple(terms), tuple(optional), tuple(sets), common)
        return body

    return declare


def _premise(annotation: Any) -> Premise:
    if get_origin(annotation) is list:
        return Premise(get_args(annotation)[0], gathered=True)
    if get_origin(annotation) is Annotated:
        return Premise(*get_args(annotation))
    return Premise(annotation)
