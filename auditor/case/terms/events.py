"""events.toml: notices, decisions and published figures that the schedules take from outside."""

import datetime
from collections import Counter
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from auditor.case.terms.fields import (
    Day,
    Flag,
    Moment,
    MonthKey,
    Name,
    NotNegative,
    Number,
    Percent,
    Positive,
    Year,
    any_case,
    asks,
)
from auditor.core.tomlfile import Table

ReductionCause = Literal["uncontrollable_force", "transmission", "generation", "pool_level", "other"]
A_YEAR_OF_HOURS = 8784


class OverrunDetermination(Table):
    """The outcome of the investigation that a peaking capacity overrun penalty needs."""

    month: MonthKey = asks("Month", "In which month was the overrun?")
    resources_insufficient: Flag = asks(
        "Resources found insufficient", "Did Southwestern find that you lacked the resources to serve your load?"
    )


class Reduction(Table):
    """A reduction in service by Southwestern."""

    start: Moment = asks("Start", "On which day, and at what time, did the reduction begin?")
    hours: Annotated[Positive, Field(le=A_YEAR_OF_HOURS)] = asks("Length (hours)", "How many hours did it last?")
    kw: Positive = asks("Size (kW)", "By how many kW was your service cut?")
    cause: Annotated[ReductionCause, any_case(ReductionCause)] | None = asks(
        "Cause", "What cause did Southwestern give?", default=None
    )


class PowerFactorWaiver(Table):
    """Southwestern's decision to waive a penalty, or to cut it by a percentage or an amount."""

    month: MonthKey = asks("Month", "Which month's penalty was waived?")
    point: Name | None = asks("Point", "If the waiver is for one point or group only, which?", default=None)
    percent: Percent = asks("Share waived (%)", "What percentage of the penalty was waived?", default=Decimal(100))
    amount: NotNegative | None = asks(
        "Amount waived ($)", "If the waiver is a sum in place of a percentage, how many dollars?", default=None
    )


class PowerFactorGroup(Table):
    """Southwestern's decision to figure power factor on several points together."""

    id: Name = asks("Name", "What do the bills call the group?")
    points: Annotated[list[Name], Field(min_length=2)] = asks("Points", "Which points are taken together?")
    start: MonthKey | None = asks(
        "First month", "From which month are they taken together?", default=None, alias="from"
    )
    until: MonthKey | None = asks("Last month", "If that has ended, what was its last month?", default=None)


class AdderNotice(Table):
    """An adjustment of the purchased power adder, with the inputs of its formula where they are known."""

    start: Day = asks("First day", "From which day does the notice apply?", alias="from")
    adjustment: Number = asks(
        "Adjustment ($/kWh)", "How much does it add to the base adder? A cut is negative, and 0 means no change."
    )
    purch: Number | None = asks("PURCH ($)", "What cost of purchased power does the notice give?", default=None)
    dif: Number | None = asks(
        "DIF ($)", "What difference carried over from earlier periods does the notice give?", default=None
    )
    est: Number | None = asks(
        "EST ($)", "If the notice's estimated cost differs from the schedule's, what is it?", default=None
    )
    sales: Positive | None = asks(
        "SALES (kWh)", "If the notice's energy sales differ from the schedule's, what are they?", default=None
    )

    @model_validator(mode="after")
    def _formula_is_whole(self) -> Self:
        if (self.purch is None) != (self.dif is None):
            raise ValueError("the formula needs both purch and dif. Give both, or neither")
        return self


class RegulationAdder(Table):
    """A calendar year's inputs to the regulation purchased adder, or the amount that a contract fixes.

    The year's cost is `total_cost`, or follows from the `mwh` used for regulation and their `price` per MWh.
    """

    year: Year = asks("Year", "In which calendar year is the adder billed?")
    customer_mw: NotNegative | None = asks(
        "Your load (MW)", "What does Southwestern's notice give as your load, L Customer?", default=None
    )
    total_mw: Positive | None = asks(
        "Total load (MW)", "What does it give as the load of all customers, L Total?", default=None
    )
    total_cost: Number | None = asks(
        "Total cost ($)", "What does it give as the year's net cost, RP Total?", default=None
    )
    mwh: NotNegative | None = asks(
        "Energy for regulation (MWh)",
        "If it gives no total cost, how much energy was used for regulation?",
        default=None,
    )
    price: Number | None = asks("Price ($/MWh)", "At what price was that energy bought?", default=None)
    node_mw: NotNegative | None = asks(
        "Load of the node (MW)",
        "If you belong to an aggregated node, what is the load of the node as a whole?",
        default=None,
    )
    node_members_mw: Positive | None = asks(
        "Loads of the node's members (MW)", "What do the loads of the node's members add up to?", default=None
    )
    monthly_amount: Number | None = asks(
        "Fixed amount ($ a month)", "If your contract fixes the adder, how many dollars a month is it?", default=None
    )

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

    day: Day = asks("Day", "Which day is the estimate for?")
    kw: NotNegative = asks("Estimate (kW)", "What peak of your generation did Southwestern estimate?")


class SubmissionTimeNotice(Table):
    """A change of the hour by which peaking schedules are due."""

    start: Day = asks("First day", "From which day does the new deadline apply?", alias="from")
    time: datetime.time = asks("Deadline", "By what time of day, in Central time, are schedules now due?")
    notified: Day = asks("Day of notice", "On which day did Southwestern give written notice?")

    @model_validator(mode="after")
    def _is_central(self) -> Self:
        if self.time.tzinfo:
            raise ValueError("time is Central Prevailing Time. Write it with no offset, as 08:45:00")
        return self


class SecondaryRefusal(Table):
    """Hours for which Southwestern found no transfer capability for secondary service."""

    start: Moment = asks("Start", "On which day, and at what time, did the first refused hour begin?")
    hours: Annotated[int, Field(gt=0, le=A_YEAR_OF_HOURS)] = asks(
        "Length (hours)", "For how many whole hours was service refused?"
    )


class ExcessEnergySale(Table):
    """A confirmed sale of excess energy. Price and administrative rate are $/kWh; the cost is dollars."""

    id: Name | None = asks("Reference", "What is the number of the sale's confirmation?", default=None)
    month: MonthKey = asks("Month", "In which month was the energy delivered?")
    kwh: NotNegative | None = asks("Energy (kWh)", "How much energy was sold?", default=None)
    price: Number | None = asks("Price ($/kWh)", "What price was agreed?", default=None)
    administrative_cost: NotNegative | None = asks(
        "Administrative cost ($)", "What cost was added for the whole sale? Give 0 if there was none.", default=None
    )
    administrative_rate: NotNegative | None = asks(
        "Administrative rate ($/kWh)", "If the cost was added to the price, how much was it for each kWh?", default=None
    )


class Rebill(Table):
    """An invoice that replaces an earlier one whole, without reversing its lines."""

    invoice: Name = asks("New invoice", "What is the number of the new invoice?")
    replaces: Name = asks("Replaced invoice", "What is the number of the invoice that it replaces?")


class SppTransition(Table):
    """The revenue requirement that was stated to SPP when a customer moved to its tariff."""

    month: MonthKey = asks("Month", "In which month did you move to SPP's tariff?")
    spp_capacity_kw: NotNegative = asks("SPP NITS Capacity (kW)", "What network capacity was stated to SPP?")
    revenue_requirement: Number = asks("Revenue requirement ($ a year)", "What yearly amount was stated to SPP?")


class LossRate(Table):
    """The posted $/kWh for losses that are paid in money. It holds to the end of its rate year."""

    start: Day = asks("First day", "From which day does the posted rate apply?", alias="from")
    rate: NotNegative = asks("Rate ($/kWh)", "What rate did Southwestern post for losses?")


class LossElection(Table):
    """An election to supply a calendar year's losses. With `own_terms`, the agreement says how they are scheduled."""

    year: Year = asks("Year", "For which calendar year did you elect to supply losses?")
    made: Day = asks("Day of election", "On which day did you make the election?")
    own_terms: Flag = asks("Own terms", "Does your agreement set its own way to schedule the losses?", default=False)


class CustomerCredit(Table):
    """The customer's whole credit, in dollars, from the list in the schedule."""

    total: NotNegative = asks(
        "Credit ($)", "What whole credit does the schedule list for you? Give 0 if there is none."
    )


class ReserveOffset(Table):
    """The dollars that all transmission customers were charged for reserves on this customer's generation."""

    month: MonthKey = asks("Month", "Which month of service is it for?")
    spinning_reserve: NotNegative = asks(
        "Spinning reserve ($)", "What were transmission customers charged for spinning reserve on your generation?"
    )
    supplemental_reserve: NotNegative = asks(
        "Supplemental reserve ($)", "What were they charged for supplemental reserve on it?"
    )


class NetworkLoad(Table):
    """The network load that the tariff and the agreement give, under a schedule that does not define it."""

    month: MonthKey = asks("Month", "Which month of service is it for?")
    kw: NotNegative = asks("Network load (kW)", "What network load do the tariff and your agreement give?")


class Events(Table):
    format: Literal[1] = asks("Format", "Which version of the file format is this?", default=1)
    overrun_determinations: list[OverrunDetermination] = asks(
        "Overrun investigations",
        "Has Southwestern investigated a month in which you took more than your demand?",
        default_factory=list,
    )
    reductions: list[Reduction] = asks(
        "Reductions in service", "Did Southwestern cut your peaking power at any time?", default_factory=list
    )
    power_factor_waivers: list[PowerFactorWaiver] = asks(
        "Power factor waivers", "Has Southwestern waived or cut a power factor penalty?", default_factory=list
    )
    power_factor_groups: list[PowerFactorGroup] = asks(
        "Power factor groups",
        "Has Southwestern agreed to figure power factor on several points together?",
        default_factory=list,
    )
    adder_notices: list[AdderNotice] = asks(
        "Purchased power adder notices",
        "Has Southwestern sent a notice that changes the purchased power adder?",
        default_factory=list,
    )
    regulation_adder: list[RegulationAdder] = asks(
        "Regulation adder",
        "Do you have Southwestern's figures for a year's regulation purchased adder?",
        default_factory=list,
    )
    generation_estimates: list[GenerationEstimate] = asks(
        "Generation estimates",
        "Do you have Southwestern's day-before estimates of your generation?",
        default_factory=list,
    )
    submission_time_notices: list[SubmissionTimeNotice] = asks(
        "Changes of the scheduling deadline",
        "Has Southwestern moved the hour by which peaking schedules are due?",
        default_factory=list,
    )
    secondary_refusals: list[SecondaryRefusal] = asks(
        "Refusals of secondary service",
        "Did Southwestern refuse secondary transmission service in any hours?",
        default_factory=list,
    )
    excess_energy_sales: list[ExcessEnergySale] = asks(
        "Excess energy sales", "Do you have the confirmation of a sale of excess energy?", default_factory=list
    )
    rebills: list[Rebill] = asks(
        "Replaced invoices", "Has an invoice been replaced whole by a new one?", default_factory=list
    )
    spp_transitions: list[SppTransition] = asks(
        "Move to SPP's tariff", "Did you move your network service to SPP's tariff?", default_factory=list
    )
    loss_rates: list[LossRate] = asks(
        "Posted loss rates",
        "Do you have the rate that Southwestern posted for losses paid in money?",
        default_factory=list,
    )
    loss_elections: list[LossElection] = asks(
        "Elections to supply losses",
        "Did you elect to supply a year's losses in place of paying for them?",
        default_factory=list,
    )
    customer_credits: list[CustomerCredit] = asks(
        "Customer-specific credit",
        "Does the schedule list a credit for you by name?",
        default_factory=list,
        max_length=1,
    )
    reserve_offsets: list[ReserveOffset] = asks(
        "Reserve offsets", "Were transmission customers charged for reserves on your generation?", default_factory=list
    )
    network_loads: list[NetworkLoad] = asks(
        "Network loads",
        "Do you have the network load on which a month was billed under the earliest schedules?",
        default_factory=list,
    )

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
