"""Facts that rules of more than one topic share."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from auditor.case.records import Increment, Reservation
from auditor.core.charges import charge_name
from auditor.core.money import number
from auditor.core.needs import Need
from auditor.core.notation import explained
from auditor.core.workings import Quantity
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Family

Service = Literal["peaking", "firm", "non_firm", "network", "interconnection"]
Follows = Literal["delivery", "load", "generation"]

UNITS: dict[Increment, str] = {"monthly": "kW", "weekly": "kW-weeks", "daily": "kW-days", "hourly": "kW-hours"}


@dataclass(eq=False)
class Available(Fact):
    """The schedule carries a charge that another may carry too."""

    joins_on = "charge"
    charge: str

    def describe(self) -> str:
        return f"{self.schedule_id} provides for the charge '{charge_name(self.charge)}'."


@dataclass(eq=False)
class Assessed(Fact):
    """Of the schedules that carry a charge, this one prices it."""

    joins_on = "charge"
    charge: str

    def describe(self) -> str:
        return f"'{charge_name(self.charge)}' is assessed under {self.schedule_id}."


@dataclass(eq=False)
class Agreement(Fact):
    """The kind of non-Federal service that the customer has contracted for."""

    joins_on = "service"
    service: str

    def describe(self) -> str:
        kind = "short-term reservations only" if self.service == "reservations" else f"{self.service} service"
        return f"The customer's Service Agreement is for {kind}."


@dataclass(eq=False)
class Capacity(Fact):
    """A billing determinant: kW times the increments billed this month.

    The two flags say where this service's load and generation lie.
    """

    joins_on = "service"
    service: Service
    quantity: Quantity
    load_in_area: bool
    generation_in_area: bool
    increment: Increment = "monthly"
    reservation: Reservation | None = None

    @property
    def in_area(self) -> tuple[bool, bool]:
        return self.load_in_area, self.generation_in_area

    @property
    def part(self) -> str:
        return f"reservation {self.reservation.id}" if self.reservation else ""

    def describe(self) -> str:
        what = self.part or f"{self.service.replace('_', '-')} service"
        return f"The billing quantity of {what} is {explained(self.quantity)}."


@dataclass(eq=False)
class Ancillary(Fact):
    """An ancillary service goes with every delivery, or only with load or generation in the balancing area."""

    joins_on = "charge"
    charge: str
    follows: Follows

    def reaches(self, load_in_area: bool, generation_in_area: bool) -> bool:
        return {"delivery": True, "load": load_in_area, "generation": generation_in_area}[self.follows]

    def describe(self) -> str:
        scope = "every delivery" if self.follows == "delivery" else f"{self.follows} inside the balancing area"
        return f"{charge_name(self.charge)} goes with {scope}."


@dataclass(eq=False)
class Provided(Fact):
    """The share of an ancillary service that Southwestern provides. With `doubt`, it could be anything up to all."""

    joins_on = "charge"
    charge: str
    ancillary: Ancillary
    share: Decimal = Decimal(1)
    doubt: Need | None = None

    def is_taken(self, load_in_area: bool, generation_in_area: bool) -> bool:
        """Whether any of it may come from Southwestern for a delivery on this path."""
        return bool(self.share or self.doubt) and self.ancillary.reaches(load_in_area, generation_in_area)

    def describe(self) -> str:
        share = "all" if self.share == 1 else f"{number(self.share * 100)}%" if self.share else "none"
        return f"Where it applies, Southwestern provides {share} of the service '{charge_name(self.charge)}'."


@dataclass(eq=False)
class Unpriced(Fact):
    """A service that the customer takes or is billed for has no schedule in the book."""

    family: Family
    name: str
    cites: tuple[Citation, ...]

    def describe(self) -> str:
        return f"The month cannot be priced under {self.name}, which the rule book lacks."


@dataclass(eq=False, kw_only=True)
class UnpricedCharge(Expected):
    """Stands for whatever a missing schedule would charge. Unless `certain`, it is shown only if billed."""

    of_family: Family
    named: str | None
    certain: bool

    @property
    def family(self) -> Family:
        return self.of_family

    @property
    def schedule_id(self) -> str | None:
        return self.named
