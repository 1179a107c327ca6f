"""What the rule book knows of the rules: their declarations, handed in as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar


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


@dataclass(frozen=True, eq=False)
class RuleSpec:
    """A rule without its body.

    `gives` names the kinds of fact that it can derive. `takes` names those that another rule of the same schedule
    must derive before it can fire. A rule that `corroborates` sets no amount, and only checks bills against each other.
    """

    name: str
    about: str
    terms: tuple[str, ...]
    optional_terms: tuple[str, ...]
    sets: tuple[str, ...]
    common: bool
    takes: tuple[str, ...]
    gives: tuple[str, ...]
    corroborates: bool

    @property
    def summary(self) -> str:
        """What the rule does: the first paragraph of `about`."""
        return " ".join(self.about.split("\n\n")[0].split())


Declared = TypeVar("Declared", bound=RuleSpec, covariant=True)


@dataclass(frozen=True, eq=False)
class Catalogue(Generic[Declared]):
    """Every rule and term, and the folder that holds the shipped schedule files."""

    rules: Mapping[str, Declared]
    terms: Mapping[str, TermSpec]
    folder: Path
    # No month can be audited under a schedule that has no rule to set these.
    required: tuple[str, ...] = ("period", "eligibility")


Declarations = Catalogue[RuleSpec]
