"""events.toml: notices, decisions and published figures that the schedules take from outside."""

from collections import Counter
from datetime import time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from auditor.case.fields import Day, Flag, Moment, MonthKey, Name, NotNegative, Number, Percent, Positive, Year
from auditor.core.tomlfile import Table

ReductionCause = Literal["uncontrollable_force", "transmission", "generation", "pool_level", "other"]
A_YEAR_OF_HOURS = 8784


class OverrunDetermination(Table):
    """The outcome of the investigation that a peaking capacity overrun penalty needs."""

    month: MonthKey
    resources_insufficient: Flag


class Reduction(Table):
    """A reduction in service by Southwestern."""

    start: Moment
    hours: Annotated[Positive, Field(le=A_YEAR_OF_HOURS)]
    kw: Positive
    cause: ReductionCause | None = None


class PowerFactorWaiver(Table):
    """Southwestern's decision to waive a penalty, or to cut it by a percentage or an amount."""

    month: MonthKey
    point: Name | None = None
    percent: Percent = Decimal(100)
    amount: NotNegative | None = None


class PowerFactorGroup(Table):
    """Southwestern's decision to figure power factor on several points together."""

    id: Name
    points: Annotated[list[Name], Field(min_length=2)]
    start: MonthKey | None = Field(default=None, alias="from")
    until: MonthKey | None = None


class AdderNotice(Table):
    """An adjustment of the purchased power adder, with the inputs of its formula where they are known."""

    start: Day = Field(alias="from")
    adjustment: Number
    purch: Number | None = None
    dif: Number | None = None
    est: Number | None = None
    sales: Positive | None = None

    @model_validator(mode="after")
    def _formula_is_whole(self) -> Self:
        if (self.purch is None) != (self.dif is None):
            raise ValueError("the formula needs both purch and dif. Give both, or neither")
        return self


class RegulationAdder(Table):
    """A calendar year's inputs to the regulation purchased adder, or the amount that a contract fixes.

    The year's cost is `total_cost`, or follows from the `mwh` used for regulation and their `price` per MWh.
    """

    year: Year
    customer_mw: NotNegative | None = None
    total_mw: Positive | None = None
    total_cost: Number | None = None
    mwh: NotNegative | None = None
    price: Number | None = None
    node_mw: NotNegative | None = None
    node_members_mw: Positive | None = None
    monthly_amount: Number | None = None

    @model_validator(mode="after")
    def _shares_make_sense(self) -> Self:
        if self.monthly_amount is not None:
            return self
        if (self.mwh is None) != (self.price is None) or (self.mwh is not None and self.total_cost is not None):
            raise ValueError("the year's cost is total_cost, or else both mwh and price. Give one or the other")
        if self.customer_mw is None or self.total_mw is None or (self.total_cost is None and self.mwh is None):
            raise ValueError("give customer_mw, total_mw and total_cost, or the monthly_amount that a contract fixes")
        if (self.node_mw is None) != (self.node_members_mw is None):
            raise ValueError("a node share needs both node_mw and node_members_mw. Give both, or neither")
        if self.customer_mw > (self.node_members_mw or self.total_mw) or (self.node_mw or 0) > self.total_mw:
            raise ValueError("a share is larger than its whole. Check that every figure is in MW")
        return self


class GenerationEstimate(Table):
    """Southwestern's day-before estimate of the peak of internal non-Federal generation."""

    day: Day
    kw: NotNegative


class SubmissionTimeNotice(Table):
    """A change of the hour by which peaking schedules are due."""

    start: Day = Field(alias="from")
    time: time
    notified: Day

    @model_validator(mode="after")
    def _is_central(self) -> Self:
        if self.time.tzinfo:
            raise ValueError("time is Central Prevailing Time. Write it with no offset, as 08:45:00")
        return self


class SecondaryRefusal(Table):
    """Hours for which Southwestern found no transfer capability for secondary service."""

    start: Moment
    hours: Annotated[int, Field(gt=0, le=A_YEAR_OF_HOURS)]


class ExcessEnergySale(Table):
    """A confirmed sale of excess energy. Price and administrative rate are $/kWh; the cost is dollars."""

    id: Name | None = None
    month: MonthKey
    kwh: NotNegative | None = None
    price: Number | None = None
    administrative_cost: NotNegative | None = None
    administrative_rate: NotNegative | None = None


class Rebill(Table):
    """An invoice that replaces an earlier one whole, without reversing its lines."""

    invoice: Name
    replaces: Name


class SppTransition(Table):
    """The revenue requirement that was stated to SPP when a customer moved to its tariff."""

    month: MonthKey
    spp_capacity_kw: NotNegative
    revenue_requirement: Number


class LossRate(Table):
    """The posted $/kWh for losses that are paid in money. It holds to the end of its rate year."""

    start: Day = Field(alias="from")
    rate: NotNegative


class LossElection(Table):
    """An election to supply a calendar year's losses. With `own_terms`, the agreement says how they are scheduled."""

    year: Year
    made: Day
    own_terms: Flag = False


class CustomerCredit(Table):
    """The customer's whole credit, in dollars, from the list in the schedule."""

    total: NotNegative


class ReserveOffset(Table):
    """The dollars that all transmission customers were charged for reserves on this customer's generation."""

    month: MonthKey
    spinning_reserve: NotNegative
    supplemental_reserve: NotNegative


class NetworkLoad(Table):
    """The network load that the tariff and the agreement give, under a schedule that does not define it."""

    month: MonthKey
    kw: NotNegative


class Events(Table):
    format: Literal[1] = 1
    overrun_determinations: list[OverrunDetermination] = Field(default_factory=list)
    reductions: list[Reduction] = Field(default_factory=list)
    power_factor_waivers: list[PowerFactorWaiver] = Field(default_factory=list)
    power_factor_groups: list[PowerFactorGroup] = Field(default_factory=list)
    adder_notices: list[AdderNotice] = Field(default_factory=list)
    regulation_adder: list[RegulationAdder] = Field(default_factory=list)
    generation_estimates: list[GenerationEstimate] = Field(default_factory=list)
    submission_time_notices: list[SubmissionTimeNotice] = Field(default_factory=list)
    secondary_refusals: list[SecondaryRefusal] = Field(default_factory=list)
    excess_energy_sales: list[ExcessEnergySale] = Field(default_factory=list)
    rebills: list[Rebill] = Field(default_factory=list)
    spp_transitions: list[SppTransition] = Field(default_factory=list)
    loss_rates: list[LossRate] = Field(default_factory=list)
    loss_elections: list[LossElection] = Field(default_factory=list)
    customer_credits: list[CustomerCredit] = Field(default_factory=list, max_length=1)
    reserve_offsets: list[ReserveOffset] = Field(default_factory=list)
    network_loads: list[NetworkLoad] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_entry_each(self) -> Self:
        keyed: dict[str, list[object]] = {
            "loss_rates": [entry.start for entry in set(self.loss_rates)],
            "loss_elections": [entry.year for entry in set(self.loss_elections)],
            "reserve_offsets": [entry.month for entry in set(self.reserve_offsets)],
            "network_loads": [entry.month for entry in set(self.network_loads)],
        }
        for table, keys in keyed.items():
            if repeated := sorted(str(key) for key, count in Counter(keys).items() if count > 1):
                raise ValueError(f"{table} has different entries for {repeated[0]}. Keep one")
        return self
