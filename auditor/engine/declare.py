"""How a rule, and a term that it reads, are declared."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from auditor.engine.fact import Fact
from auditor.rulebook.declarations import RuleSpec, TermSpec


class Stage(IntEnum):
    """Matches fire in this order, so a rule may gather every fact that earlier stages derive."""

    ELIGIBILITY = 1
    AVAILABILITY = 2
    ASSIGNMENT = 3
    DETERMINANTS = 4
    CHARGES = 5
    PENALTIES = 6
    CREDITS = 7
    CORROBORATION = 8
    IDENTIFICATION = 9
    PLACEMENT = 10
    ACCOUNTS = 11
    EXPLANATIONS = 12
    DOUBTS = 13
    CAUSES = 14
    FINDINGS = 15


class Premise(NamedTuple):
    """A rule's parameter: one matched fact, perhaps with a given key, or all the facts of a kind."""

    kind: type[Fact]
    key: str | None = None
    gathered: bool = False


@dataclass(frozen=True, eq=False)
class Rule(RuleSpec):
    stage: Stage
    body: Callable[..., Fact | Iterable[Fact] | None]
    premises: tuple[Premise, ...]
    conclusions: tuple[type[Fact], ...]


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
    corroborates: bool = False,
) -> Callable[[Body], Body]:
    """Declares a rule, named for its function and described by its docstring.

    The first parameter takes a `Given`. Each other one is a premise: `Kind` matches one fact,
    `Annotated[Kind, "key"]` one with that key, and `list[Kind]` gathers all that earlier stages derived under any
    schedule. The function returns or yields the facts that follow, and its return annotation declares their kinds.

    A rule fires only under a schedule that lists it, unless it is `common`. It may read only the `terms` that it
    declares; `optional` ones a schedule may leave out. Two rules that `sets` the same thing are alternatives.
    """

    def declare(body: Body) -> Body:
        name = body.__name__.replace("_", "-")
        if name in RULES or not body.__doc__:
            raise ValueError(f"the rule {name} needs a name of its own and a docstring")
        signature = inspect.signature(body)
        premises = tuple(_premise(parameter.annotation) for parameter in list(signature.parameters.values())[1:])
        conclusions = tuple(_kinds(signature.return_annotation))
        if not conclusions or Fact in conclusions:
            raise ValueError(f"the return annotation of the rule {name} must name each kind of fact that it gives")
        RULES[name] = Rule(
            name=name,
            about=inspect.cleandoc(body.__doc__),
            terms=tuple(terms),
            optional_terms=tuple(optional),
            sets=tuple(sets),
            common=common,
            corroborates=corroborates,
            takes=tuple(each.kind.__name__ for each in premises if not each.gathered and not each.kind.common),
            gives=tuple(kind.__name__ for kind in conclusions),
            stage=stage,
            body=body,
            premises=premises,
            conclusions=conclusions,
        )
        return body

    return declare


def _kinds(annotation: Any) -> Iterator[type[Fact]]:
    if inspect.isclass(annotation) and issubclass(annotation, Fact):
        yield annotation
    for inner in get_args(annotation):
        yield from _kinds(inner)


def _premise(annotation: Any) -> Premise:
    if get_origin(annotation) is list:
        return Premise(get_args(annotation)[0], gathered=True)
    if get_origin(annotation) is Annotated:
        return Premise(*get_args(annotation))
    return Premise(annotation)
