"""contract.toml: the customer's terms, and how they change on a date."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from auditor.case.terms.fields import (
    Day,
    Flag,
    MonthKey,
    Name,
    NotNegative,
    Number,
    Percent,
    Positive,
    Text,
    any_case,
    asks,
)
from auditor.core.tomlfile import Table

Market = Literal["SPP", "MISO", "none"]
Service = Literal["network", "firm", "interconnection", "reservations"]
Ancillary = Literal[
    "scheduling", "reactive", "regulation", "spinning_reserve", "supplemental_reserve", "energy_imbalance"
]
DayCategories = Literal["weekday_weekend", "single"]
# The terms that can be drafted from bills. A table's name stands for whether the customer has that contract at all.
Unconfirmable = Literal[
    "peaking",
    "peaking.contract_demand_kw",
    "peaking.contract_support",
    "transmission",
    "transmission.service",
    "transmission.reserved_kw",
    "excess_energy",
    "load_in_balancing_area",
    "generation_in_balancing_area",
    "points",
]
UNCONFIRMABLE: tuple[Unconfirmable, ...] = get_args(Unconfirmable)
# A required term may be left out while it is unconfirmed. These then hold its place, and are never shown.
STAND_INS: dict[Unconfirmable, object] = {
    "peaking.contract_demand_kw": Decimal(1),
    "transmission.service": "reservations",
    "transmission.reserved_kw": Decimal(0),
    "load_in_balancing_area": False,
    "generation_in_balancing_area": False,
}
ByMonth = dict[MonthKey, NotNegative]
HourlyBalances = Annotated[list[Number], Field(min_length=24, max_length=24)]


def _postal_code(state: str) -> str:
    if len(state) != 2 or not state.isalpha():
        raise ValueError(f"'{state}' is not a postal code. Write the state's two letters, such as OK")
    return state.upper()


def _stated(table: Table) -> dict[str, Any]:
    def plain(value: object) -> object:
        if isinstance(value, list):
            return list(map(plain, value))
        return _stated(value) if isinstance(value, Table) else value

    fields = type(table).model_fields.items()
    return {field.alias or key: plain(getattr(table, key)) for key, field in fields if key in table.model_fields_set}


class Peaking(Table):
    """A Power Sales Contract."""

    contract_demand_kw: Positive = asks(
        "Peaking contract demand (kW)", "How many kW of hydro peaking power does the contract give you?"
    )
    billing_demand_kw: NotNegative | None = asks(
        "Billing demand (kW)", "If the contract bills you on another figure than its demand, what is it?", default=None
    )
    contract_support: Flag = asks(
        "Contract Support Arrangement", "Is the power sold to you under a Contract Support Arrangement?", default=False
    )
    firm_energy_obligation: Flag | None = asks(
        "Firm energy", "Must Southwestern supply you 1,200 kWh a year for each kW of demand?", default=None
    )
    contract_year_start_month: Annotated[int, Field(ge=1, le=12)] | None = asks(
        "Start of the contract year", "In which month, from 1 to 12, does the contract year begin?", default=None
    )
    max_kwh_per_kw_month: NotNegative | None = asks(
        "Monthly energy limit (kWh per kW)",
        "How much peaking energy may you take in a month, for each kW?",
        default=None,
    )
    max_kwh_per_kw_four_months: NotNegative | None = asks(
        "Four-month energy limit (kWh per kW)",
        "How much may you take in any four months in a row, for each kW?",
        default=None,
    )
    max_kwh_per_kw_year: NotNegative | None = asks(
        "Yearly energy limit (kWh per kW)", "How much may you take in a contract year, for each kW?", default=None
    )
    prior_peaking_kwh: ByMonth = asks(
        "Earlier peaking energy (kWh)",
        "How much did you take in each month for which you have no schedules?",
        default_factory=dict,
    )


class Transmission(Table):
    """A Service Agreement for non-Federal service."""

    service: Annotated[Service, any_case(Service)] = asks(
        "Kind of service",
        "Is the agreement for network, firm or interconnection service, or short-term reservations only?",
    )
    reserved_kw: NotNegative | None = asks(
        "Reserved capacity (kW)", "How many kW of firm transmission does the agreement reserve?", default=None
    )
    ratchet: Flag = asks(
        "Ratchet",
        "Is firm service billed on your highest recent peak where that exceeds the reservation?",
        default=True,
    )
    in_effect_since: Day | None = asks(
        "Start of the agreement", "On which day did the firm agreement take effect?", default=None
    )
    directly_connected: Flag | None = asks(
        "Direct connection",
        "If your load is outside the balancing area, is it connected directly to Southwestern?",
        default=None,
    )
    scheduled_by_southwestern: Flag = asks(
        "Scheduled by Southwestern", "Does Southwestern schedule your resources for you?", default=False
    )
    secondary_load_in_balancing_area: Flag | None = asks(
        "Secondary service: load", "Does secondary service go to load inside the balancing area?", default=None
    )
    secondary_generation_in_balancing_area: Flag | None = asks(
        "Secondary service: generation",
        "Does secondary service come from generation inside the balancing area?",
        default=None,
    )
    interconnection_at_no_charge: Flag = asks(
        "Interconnection at no charge",
        "Does the agreement let you use the interconnection facilities at no charge?",
        default=False,
    )
    inadvertent_limit_kwh: NotNegative | None = asks(
        "Limit on inadvertent energy (kWh)",
        "If the agreement sets its own limit on an hour's month-end balance, what is it?",
        default=None,
    )
    inadvertent_day_categories: Annotated[DayCategories, any_case(DayCategories)] = asks(
        "Inadvertent balances",
        "Are weekdays and weekends balanced apart, or is there a single balance for all days?",
        default="weekday_weekend",
    )

    @model_validator(mode="after")
    def _firm_has_a_reservation(self) -> Self:
        if self.service == "firm" and self.reserved_kw is None:
            raise ValueError("firm service needs reserved_kw. Add it, as 0 if the agreement reserves nothing")
        return self


class ExcessEnergy(Table):
    """The right to buy excess energy. Its presence is the whole term."""


class Load(Table):
    """What a point and a set of points have in common: an id, and history from before the meter files."""

    id: Name = asks("Name", "What do the bills and meter files call it?")
    prior_peaks_kw: ByMonth = asks(
        "Earlier peaks (kW)",
        "What was the highest demand in each month for which you have no hourly reads?",
        default_factory=dict,
    )
    prior_network_peaks_kw: ByMonth = asks(
        "Earlier network peaks (kW)",
        "What was the highest hour in each of those months, less Federal energy?",
        default_factory=dict,
    )


class Point(Load):
    """A physical point of delivery or interconnection."""

    delivery_kv: Positive | None = asks(
        "Delivery voltage (kV)", "At what voltage is power delivered here?", default=None
    )
    transformation: Flag | None = asks(
        "Transformation", "Does Southwestern's transformer step the voltage down here?", default=None
    )
    radial: Flag | None = asks(
        "Radial connection",
        "Is this point fed from Southwestern's side alone, with no other tie to the grid?",
        default=None,
    )
    system_integration: Flag = asks(
        "System integration",
        "Does the contract make this a point of system integration for mutual support?",
        default=False,
    )
    peaking_delivery: Flag = asks("Peaking delivery", "Is hydro peaking power delivered here?", default=True)
    transformation_kw: NotNegative | None = asks(
        "Fixed transformation demand (kW)",
        "If the contract fixes the kW on which transformation is billed, what is it?",
        default=None,
    )
    transformation_ratchet_months: Annotated[int, Field(ge=0, le=120)] | None = asks(
        "Transformation ratchet (months)",
        "If the contract sets how many earlier months' peaks count, how many?",
        default=None,
    )
    transformer_loss_percent: Percent = asks(
        "Transformer losses (%)",
        "What percentage does the contract add to metered load for transformer losses?",
        default=Decimal(0),
    )
    service_start: Day | None = asks(
        "Start of service here", "If this point came into service after the contract began, on which day?", default=None
    )


class IntegratedLoad(Load):
    """Points that together form one electrically integrated load, and so one point of delivery."""

    points: Annotated[list[Name], Field(min_length=2)] = asks(
        "Points", "Which points does the contract treat as one electrically integrated load?"
    )


class SelfProvided(Table):
    """An ancillary service provided by others."""

    service: Annotated[Ancillary, any_case(Ancillary)] = asks(
        "Service", "Which ancillary service do you provide yourself, or buy from others?"
    )
    notice: Day = asks("Day of notice", "On which day did you give Southwestern written notice?")
    start: Day = asks("First day", "From which day did you elect to provide it?", alias="from")
    until: Day | None = asks("Last day", "If the election has ended, what was its last day?", default=None)
    approved: Flag | None = asks("Approved", "Did Southwestern approve it?", default=None)
    percent: Percent = asks("Share (%)", "What percentage of the service comes from others?", default=Decimal(100))
    equipment_ready: Day | None = asks(
        "Equipment ready", "If equipment had to be changed, on which day was the work complete?", default=None
    )
    meters_moved: Day | None = asks(
        "Meters moved", "For regulation: on which day did your meters move to another balancing area?", default=None
    )


class OpeningBalances(Table):
    """Inadvertent balances at the start of a month, in kWh by hour beginning 0 to 23. Positive is owed."""

    month: MonthKey = asks("Month", "Which month opens with these balances?")
    point: Name | None = asks("Point", "If there are several points, which one are these balances for?", default=None)
    weekday_kwh: HourlyBalances = asks(
        "Weekday balances (kWh)", "What are the 24 weekday balances, from midnight on? What you owe is positive."
    )
    weekend_kwh: HourlyBalances = asks("Weekend balances (kWh)", "What are the 24 balances for weekends and holidays?")


class Contract(Table):
    """The terms in force on some day."""

    format: Literal[1] = asks("Format", "Which version of the file format is this?", default=1)
    customer: Name = asks("Customer", "What name should the reports show?")
    note: Text = asks("Note", "Is there a remark that every report should carry?", default="")
    state: Annotated[str, AfterValidator(_postal_code)] | None = asks(
        "State", "In which state are you served? Give its two letters, such as OK.", default=None
    )
    service_start: Day | None = asks(
        "Start of service", "On which day did you first take service from Southwestern?", default=None
    )
    market: Annotated[Market, any_case(Market)] | None = asks(
        "Market", "In which market is your Federal power scheduled?", default=None
    )
    load_in_balancing_area: Flag = asks(
        "Load in the balancing area", "Is your load inside Southwestern's balancing area?"
    )
    generation_in_balancing_area: Flag | None = asks(
        "Generation in the balancing area",
        "Is the source of your non-Federal energy inside Southwestern's balancing area?",
        default=None,
    )
    losses_in_metering: Flag = asks(
        "Losses in metering", "Does your metering already account for losses, so that you return none?", default=False
    )
    peaking: Peaking | None = asks(
        "Power Sales Contract", "Do you have a contract to buy hydro peaking power from Southwestern?", default=None
    )
    transmission: Transmission | None = asks(
        "Transmission agreement",
        "Do you have an agreement to move non-Federal power over Southwestern's system?",
        default=None,
    )
    excess_energy: ExcessEnergy | None = asks(
        "Excess energy", "May you buy excess energy from Southwestern?", default=None
    )
    points: list[Point] = asks(
        "Points of delivery", "At which points do you connect to Southwestern's system?", default_factory=list
    )
    integrated_loads: list[IntegratedLoad] = asks(
        "Integrated loads", "Does the contract treat several points as one load?", default_factory=list
    )
    self_provided: list[SelfProvided] = asks(
        "Services provided by others",
        "Do you provide any ancillary service yourself, or buy it from others?",
        default_factory=list,
    )
    opening_balances: list[OpeningBalances] = asks(
        "Opening inadvertent balances",
        "Do you have a statement of the inadvertent balances at the start of a month?",
        default_factory=list,
    )
    prior_non_federal_kwh: ByMonth = asks(
        "Earlier non-Federal energy (kWh)",
        "How much was transmitted in each month for which you have no schedules?",
        default_factory=dict,
    )
    unconfirmed: list[Annotated[Unconfirmable, any_case(Unconfirmable)]] = asks(
        "Unconfirmed terms", "Which terms have yet to be checked against the signed contract?", default_factory=list
    )
    readings: dict[str, Annotated[str, AfterValidator(str.lower)]] = asks(
        "Interpretations",
        "Where a schedule can be read in more than one way, which way binds you?",
        default_factory=dict,
    )
    _stand_ins: frozenset[str] = PrivateAttr(frozenset())

    def is_unconfirmed(self, key: str) -> bool:
        """Whether a dotted key, or the table that holds it, has yet to be confirmed."""
        return key in self.unconfirmed or key.partition(".")[0] in self.unconfirmed

    def is_stand_in(self, key: str) -> bool:
        """Whether a dotted key has a value only because the rules need one. Nobody gave it, and no bill shows it."""
        return key in self._stand_ins

    def stated(self) -> dict[str, Any]:
        """The keys that were given or drafted, with their values, as contract.toml would hold them."""
        data = _stated(self)
        for key in self._stand_ins:
            table, _, name = key.rpartition(".")
            del (data[table] if table else data)[name]
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _with_stand_ins(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(data, dict) or not isinstance(marks := data.get("unconfirmed"), list):
            return validate(data)
        data = {key: dict(value) if isinstance(value, dict) else value for key, value in data.items()}
        unconfirmed = {str(mark).strip().lower() for mark in marks}
        absent = set()
        for key, value in STAND_INS.items():
            table, _, name = key.rpartition(".")
            holder = data.get(table) if table else data
            if isinstance(holder, dict) and name not in holder and not unconfirmed.isdisjoint((key, table)):
                holder[name] = value
                absent.add(key)
        terms = validate(data)
        terms._stand_ins = frozenset(absent)
        return terms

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
    """The contract as signed, and as each amendment left it. One that is not `on_file` was drafted from the bills."""

    def __init__(self, original: Contract, amended: list[tuple[date, Contract]], *, on_file: bool = True) -> None:
        self.original = original
        self.on_file = on_file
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
