"""contract.toml: the customer's terms, and how they change on a date."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from auditor.case.fields import Day, Flag, MonthKey, Name, NotNegative, Number, Percent, Positive, Text
from auditor.core.tomlfile import Table

Market = Literal["SPP", "MISO", "none"]
Service = Literal["network", "firm", "interconnection", "reservations"]
Ancillary = Literal[
    "scheduling", "reactive", "regulation", "spinning_reserve", "supplemental_reserve", "energy_imbalance"
]
Peaks = dict[MonthKey, NotNegative]
HourlyBalances = Annotated[list[Number], Field(min_length=24, max_length=24)]


def _postal_code(state: str) -> str:
    if len(state) != 2 or not state.isalpha():
        raise ValueError(f"'{state}' is not a postal code. Write the state's two letters, such as OK")
    return state.upper()


class Peaking(Table):
    """A Power Sales Contract."""

    contract_demand_kw: Positive
    billing_demand_kw: NotNegative | None = None
    contract_support: Flag = False
    firm_energy_obligation: Flag | None = None
    contract_year_start_month: Annotated[int, Field(ge=1, le=12)] | None = None
    max_kwh_per_kw_month: NotNegative | None = None
    max_kwh_per_kw_four_months: NotNegative | None = None
    max_kwh_per_kw_year: NotNegative | None = None
    prior_peaking_kwh: Peaks = Field(default_factory=dict)


class Transmission(Table):
    """A Service Agreement for non-Federal service."""

    service: Service
    reserved_kw: NotNegative | None = None
    ratchet: Flag = True
    in_effect_since: Day | None = None
    directly_connected: Flag | None = None
    scheduled_by_southwestern: Flag = False
    secondary_load_in_balancing_area: Flag | None = None
    secondary_generation_in_balancing_area: Flag | None = None
    interconnection_at_no_charge: Flag = False
    inadvertent_limit_kwh: NotNegative | None = None
    inadvertent_day_categories: Literal["weekday_weekend", "single"] = "weekday_weekend"

    @model_validator(mode="after")
    def _firm_has_a_reservation(self) -> Self:
        if self.service == "firm" and self.reserved_kw is None:
            raise ValueError("firm service needs reserved_kw. Add it, as 0 if the agreement reserves nothing")
        return self


class ExcessEnergy(Table):
    """The right to buy excess energy. Its presence is the whole term."""


class Load(Table):
    """What a point and a set of points have in common: an id, and history from before the meter files."""

    id: Name
    prior_peaks_kw: Peaks = Field(default_factory=dict)
    prior_network_peaks_kw: Peaks = Field(default_factory=dict)


class Point(Load):
    """A physical point of delivery or interconnection."""

    delivery_kv: Positive | None = None
    transformation: Flag | None = None
    radial: Flag | None = None
    system_integration: Flag = False
    peaking_delivery: Flag = True
    transformation_kw: NotNegative | None = None
    transformation_ratchet_months: Annotated[int, Field(ge=0, le=120)] | None = None
    transformer_loss_percent: Percent = Decimal(0)
    service_start: Day | None = None


class IntegratedLoad(Load):
    """Points that together form one electrically integrated load, and so one point of delivery."""

    points: Annotated[list[Name], Field(min_length=2)]


class SelfProvided(Table):
    """An ancillary service provided by others."""

    service: Ancillary
    notice: Day
    start: Day = Field(alias="from")
    until: Day | None = None
    approved: Flag | None = None
    percent: Percent = Decimal(100)
    equipment_ready: Day | None = None
    meters_moved: Day | None = None


class OpeningBalances(Table):
    """Inadvertent balances at the start of a month, in kWh by hour beginning 0 to 23. Positive is owed."""

    month: MonthKey
    point: Name | None = None
    weekday_kwh: HourlyBalances
    weekend_kwh: HourlyBalances


class Contract(Table):
    """The terms in force on some day."""

    format: Literal[1] = 1
    customer: Name
    note: Text = ""
    state: Annotated[str, AfterValidator(_postal_code)] | None = None
    service_start: Day | None = None
    market: Market | None = None
    load_in_balancing_area: Flag
    generation_in_balancing_area: Flag | None = None
    losses_in_metering: Flag = False
    peaking: Peaking | None = None
    transmission: Transmission | None = None
    excess_energy: ExcessEnergy | None = None
    points: list[Point] = Field(default_factory=list)
    integrated_loads: list[IntegratedLoad] = Field(default_factory=list)
    self_provided: list[SelfProvided] = Field(default_factory=list)
    opening_balances: list[OpeningBalances] = Field(default_factory=list)
    prior_non_federal_kwh: Peaks = Field(default_factory=dict)
    # Dotted keys that were drafted from the bills. A table's name stands for the fact that the table is there at all.
    unconfirmed: list[Name] = Field(default_factory=list)
    readings: dict[str, str] = Field(default_factory=dict)

    @property
    def in_area(self) -> tuple[bool, bool]:
        """Whether the load, and the generation, lie in the balancing area."""
        return self.load_in_balancing_area, bool(self.generation_in_balancing_area)

    @model_validator(mode="after")
    def _says_where_generation_lies(self) -> Self:
        if self.transmission and self.generation_in_balancing_area is None:
            raise ValueError("[transmission] needs generation_in_balancing_area. Add it above the first table")
        return self


class ContractHistory:
    """The contract as signed, and as each amendment left it."""

    def __init__(self, original: Contract, amended: list[tuple[date, Contract]]) -> None:
        self.original = original
        self.amended = sorted(amended, key=lambda change: change[0])

    def on(self, day: date) -> Contract:
        for start, terms in reversed(self.amended):
            if start <= day:
                return terms
        return self.original

    @property
    def versions(self) -> list[Contract]:
        return [self.original, *(terms for _, terms in self.amended)]

    @property
    def point_ids(self) -> list[str]:
        """Every physical point that the contract has ever named."""
        return sorted({point.id for terms in self.versions for point in terms.points})
