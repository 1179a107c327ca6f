"""A fact, and the record of how it was derived. Facts and their origins are the trace."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple

from auditor.core.exhibits import Exhibit
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Schedule

# What a doubt leaves open. "service" is whether the customer has the contract at all, which cannot make a charge owed
# that is otherwise not. "text" is what the schedule says, and so all but the plainest quantities.
Reach = Literal["service", "owed", "quantity", "rate", "text"]


class Doubt(NamedTuple):
    """Something unconfirmed on which a fact rests, and the record that would confirm it."""

    reach: Reach
    need: Need


class Origin(NamedTuple):
    """The rule that fired, and what it used. A fact read from the case has no rule."""

    rule: str | None = None
    schedule: Schedule | None = None
    premises: tuple["Fact", ...] = ()
    citations: tuple[Citation, ...] = ()
    interpretations: tuple[str, ...] = ()


@dataclass(eq=False, kw_only=True)
class Fact:
    """Something known about one month.

    `because` names premises beyond those that the rule matched, such as facts that it gathered. `presumes` holds the
    records that it takes to be complete, so that a finding which rests on it can say so.
    """

    # The field on which a rule's premises must agree, where two of them name the same one.
    joins_on: ClassVar[str | None] = None
    # A schedule's rules see only the facts derived under that schedule, unless the kind of fact is common.
    common: ClassVar[bool] = False
    # Such a fact holds whether or not the customer has the contract, so a doubt about that stops here.
    shows_service: ClassVar[bool] = False

    sources: tuple[Source, ...] = ()
    exhibits: tuple[Exhibit, ...] = ()
    presumes: tuple[Need, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    because: tuple["Fact", ...] = field(default=(), repr=False)
    origin: Origin = field(default=Origin(), init=False, repr=False)

    def describe(self) -> str:
        """The fact in one sentence."""
        raise NotImplementedError

    @property
    def schedule_id(self) -> str | None:
        return self.origin.schedule.id if self.origin.schedule else None

    @property
    def premises(self) -> tuple["Fact", ...]:
        return (*self.because, *self.origin.premises)

    def chain(self) -> Iterator["Fact"]:
        """This fact and all that it rests on, each once, nearest first."""
        queue = [self]
        seen = {self}
        for fact in queue:
            yield fact
            for premise in fact.premises:
                if premise not in seen:
                    seen.add(premise)
                    queue.append(premise)
