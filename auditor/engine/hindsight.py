"""The facts by which one month's bill bears on another's.

Each month is first reconciled alone. If that leaves a difference, the rules see all the months in one `Ledger`, and
each month that their `Hindsight` touches is reconciled again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

from auditor.core.clock import Month
from auditor.core.interpretations import Interpretation
from auditor.engine.fact import Fact


@dataclass(eq=False)
class Unsettled(Fact):
    """Another month could explain something in this one. `neighbours` are to be priced even if they have no bill."""

    neighbours: tuple[Month, ...]

    def describe(self) -> str:
        return "The month is to be set against the months around it."


@dataclass(eq=False)
class Ledger(Fact):
    """All that was derived for each month, before the hindsight that is now sought."""

    common = True
    months: Mapping[Month, Sequence[Fact]]

    def describe(self) -> str:
        return "The months are set against each other."


@dataclass(eq=False, kw_only=True)
class Hindsight(Fact):
    """What other months show about `months`. The lowest `rank` is applied first, and the rest are then sought anew.

    A kind that is `final` changes no line, so nothing is sought after it.
    """

    common = True
    final: ClassVar[bool] = True
    months: tuple[Month, ...]
    rank: int = 0


@dataclass(eq=False)
class OtherInterpretation(Hindsight):
    """The bills follow another option. `shifts` is what it adds to each charge, and it gives those `borne_out`."""

    interpretation: Interpretation
    option: str
    shifts: Mapping[str, Decimal]
    borne_out: frozenset[str]

    def describe(self) -> str:
        return f"The bills follow another interpretation: {self.interpretation.options[self.option]}"
