"""The places where a schedule's text can be read more than one way, and the ways."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Interpretation:
    """A named ambiguity. The first option is the default."""

    name: str
    question: str
    options: Mapping[str, str]

    @property
    def default(self) -> str:
        return next(iter(self.options))

    @property
    def computes(self) -> bool:
        """Whether its options give amounts, which bills can follow. The others say how to judge one."""
        return self.name not in _JUDGING


_JUDGING = ("overrun_determination", "adder_without_notice", "unbilled_penalty", "notice_year", "adder_cap_base")


def _ambiguity(name: str, question: str, **options: str) -> tuple[str, Interpretation]:
    return name, Interpretation(name, question, options)


INTERPRETATIONS = dict(
    [
        _ambiguity(
            "rounding",
            "How are charges rounded to the cent?",
            once="Once, half up, per schedule and per point or reservation; hourly penalties are summed first.",
            each_hour="Half up, and each hour of a penalty is rounded before the hours are summed.",
            half_even="Once, with an exact half cent going to the even cent.",
        ),
        _ambiguity(
            "delivered_energy",
            "What Federal energy counts as delivered?",
            scheduled="The energy scheduled.",
            metered="The energy scheduled, but in no hour more than the metered load; peaking energy counts first.",
        ),
        _ambiguity(
            "ratchet",
            "How does a ratchet run where there are several points?",
            per_point="Per point, and the points' billing demands are added.",
            coincident="On the points' combined load, hour by hour.",
        ),
        _ambiguity(
            "shared_charges",
            "Are transformation and power factor owed under each schedule that a customer takes?",
            once="Once, however many schedules carry them.",
            each_schedule="Under each schedule. Losses and the regulation adder are still owed once.",
        ),
        _ambiguity(
            "peaking_ancillaries",
            "Which peaking deliveries are from and within the balancing area?",
            all_deliveries="All of them, wherever the load lies.",
            load_in_area="Only those to load inside the area.",
        ),
        _ambiguity(
            "peaking_entitlement",
            "Above what is peaking capacity overrun measured?",
            contract_demand="Metered load less non-Federal resources, above contract demand.",
            scheduled="Metered load less non-Federal resources, above the Federal energy scheduled for the hour.",
        ),
        _ambiguity(
            "overrun_determination",
            "Does a peaking capacity overrun penalty need a determination on file?",
            required="Yes. Billed without one, it is undetermined.",
            presumed="No. Unless a determination says otherwise, the meters and schedules decide.",
        ),
        _ambiguity(
            "energy_overrun_charge",
            "Is overrun energy also charged at the energy rate?",
            on_top="Yes: the penalty comes on top of the energy charge.",
            inclusive="No: the penalty rate includes the peaking energy rate, which is taken off it.",
        ),
        _ambiguity(
            "energy_overrun_limits",
            "How do the monthly, four-month and yearly energy limits combine?",
            once="A kWh is penalised under the shortest limit that it passes; all scheduled energy counts to each.",
            net_of_penalised="Under the shortest limit; energy penalised earlier does not count toward a longer one.",
            each_limit="A kWh is penalised under every limit that it passes.",
        ),
        _ambiguity(
            "reduction_divisor",
            "What is S in the credit for a reduction in service?",
            kwh_scheduled="The peaking kWh scheduled, and at least the minimum hours times contract demand.",
            hours_times_demand="The hours with a peaking schedule, at least the minimum, times contract demand.",
            minimum="Always the minimum hours times contract demand, since no bare count of hours reaches that.",
        ),
        _ambiguity(
            "imbalance_excess",
            "How much of a deviation that leaves the band is penalised or forfeited?",
            beyond_band="Only the part beyond the band; the rest is inadvertent flow.",
            whole_deviation="The whole deviation.",
        ),
        _ambiguity(
            "inadvertent_carry",
            "What is carried forward after a month-end balance passes its limit?",
            at_limit="The limit itself.",
            cleared="Nothing: once the excess is settled, that hour's balance starts again from zero.",
        ),
        _ambiguity(
            "loss_shortfall_rate",
            "Which month's rate prices losses that were not returned?",
            due="The month in which they were due.",
            incurred="The month in which they were incurred.",
        ),
        _ambiguity(
            "adder_without_notice",
            "With no adder notice on file, which billed rates are undetermined rather than wrong?",
            every_year="Those that lawful notices could have reached in the years since the last known adjustment.",
            one_notice="Those within what one notice could move the adder.",
            base_only="None: only the base adder is right.",
        ),
        _ambiguity(
            "unbilled_penalty",
            "What is a power factor penalty that is owed and was not billed?",
            undercharge="An undercharge, though Southwestern may have waived it.",
            waived="Waived, so nothing is owed.",
        ),
        _ambiguity(
            "notice_year",
            "Which year do the limits on adder and submission time notices run over?",
            calendar="The calendar year.",
            fiscal="The Federal fiscal year, October to September.",
        ),
        _ambiguity(
            "shared_shortfall",
            "Where both overrun provisions reach one shortfall, which prices it?",
            transmission="The energy imbalance provisions, which account for every kWh of the deviation.",
            peaking="The peaking penalty; its kWh come off the imbalance penalty, hour by hour.",
        ),
        _ambiguity(
            "part_month",
            "What is the billing demand of a month in which service starts or contract demand changes?",
            open="The month's highest; a bill between its lowest and highest is undetermined.",
            highest="The month's highest.",
            by_days="The demands weighted by their days.",
        ),
        _ambiguity(
            "overrun_tiers",
            "Where the overrun rate rises with the size of the deviation, what does the higher rate reach?",
            by_block="Only the hour's kW above the first range.",
            whole_hour="All the kW of an hour that passes the first range.",
        ),
        _ambiguity(
            "power_factor_shortfall",
            "In the monthly power factor penalty, what does a shortfall of 5 percent count as?",
            fraction="It counts as 0.05, as in the hourly penalty that followed.",
            points="It counts as 5.",
        ),
        _ambiguity(
            "power_factor_hour",
            "Which hour's power factor sets the monthly penalty?",
            lowest="The month's lowest.",
            at_peak="That of the low hour with the highest demand.",
        ),
        _ambiguity(
            "nonfirm_rate",
            "Is a non-firm rate that is stated as a share of the firm rate rounded?",
            exact="No. A billed rate that is only a rounding of it is undetermined.",
            rounded="Yes, as printed non-firm rates are: to 2, 3, 4 and 5 places from monthly to hourly.",
        ),
        _ambiguity(
            "network_federal_energy",
            "Where network service excludes Federal deliveries and the schedule gives no method, what is the peak?",
            metered="The metered peak. A lower bill that Federal deliveries could explain is undetermined.",
            net_by_hour="The metered peak less the Federal energy scheduled in each hour, as later schedules have it.",
        ),
        _ambiguity(
            "unnamed_holidays",
            "Which days are holidays for inadvertent balances, where the schedule does not say?",
            nerc="The six NERC holidays, as later schedules have it.",
            federal="The Federal holidays.",
        ),
        _ambiguity(
            "adder_cap_base",
            "Where an adjustment may not vary from the net adder by more than the cap, what is limited?",
            net_change="How far the net adder moves.",
            literal="The gap between the new adjustment and the old net adder.",
        ),
    ]
)
