"""Who takes each ancillary service, for which increments, and when others may provide it."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import EITHER, FIRM, PEAKING, RESERVATIONS, contract, invoice, scheduled, span, status

RESERVED = "id,service,increment,start,count,kw"
PRICED = "month,charge,quantity,rate,amount"
SERVICES = ("scheduling", "reactive", "regulation", "spinning_reserve", "supplemental_reserve")
ADDER = {"customer_mw": 60, "total_mw": 1500, "total_cost": 420000}


@pytest.mark.parametrize("load", [False, True])
@pytest.mark.parametrize("generation", [False, True])
def test_regulation_follows_the_load_and_reserves_the_generation(load, generation):
    terms = contract(load=load, generation=generation, transmission=FIRM)
    audit = billed("2025-07", contract=terms, meters=[span("2025-07", kwh=8000)])
    assert [expected(audit, name) for name in SERVICES] == [1700, 1000, 208 * load, 208 * generation, 208 * generation]


@pytest.mark.parametrize("load", [False, True])
def test_peaking_power_takes_the_same_services_wherever_its_load_lies(load):
    events = {"regulation_adder": [{"year": 2025, **ADDER}]}
    audit = billed("2025-07", contract=contract(load=load, peaking=PEAKING), events=events)
    assert [expected(audit, name) for name in (*SERVICES, "regulation_adder")] == [0, 0, 208, 208, 208, 1400 * load]


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(("month", "amount"), [("2025-12", 1400), ("2026-01", None)])
def test_the_regulation_adder_needs_its_own_calendar_year(schedule, month, amount):
    events = {"regulation_adder": [{"year": 2025, **ADDER}]}
    audit = billed(month, contract=contract(load=True, **EITHER[schedule]), events=events)
    assert expected(audit, "regulation_adder") == amount


def test_a_contract_may_fix_the_regulation_adder():
    events = {"regulation_adder": [{"year": 2025, "monthly_amount": D("987.65")}]}
    audit = billed("2025-07", contract=contract(load=True, peaking=PEAKING), events=events)
    assert expected(audit, "regulation_adder") == D("987.65")


def elected(schedule, month, service, notice, start, **election):
    """The audit of 10,000 kW under either schedule, with every service available."""
    terms = {"peaking": PEAKING} if schedule == "P-23" else {"transmission": FIRM | {"ratchet": False}}
    entry = {"service": service, "notice": notice, "from": start, "approved": True, **election}
    terms = contract(load=True, generation=schedule != "P-23", self_provided=[entry], **terms)
    return billed(month, contract=terms, events={"regulation_adder": [{"year": int(month[:4]), **ADDER}]})


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(
    ("month", "notice", "start", "more", "amount"),
    [
        ("2025-08", "2025-06-02", "2025-08-01", {}, 0),  # 60 days
        ("2025-08", "2025-06-03", "2025-08-01", {}, 208),  # 59 days
        ("2025-09", "2025-06-03", "2025-08-01", {}, 0),
        ("2026-03", "2026-01-01", "2026-03-01", {}, 208),  # 59 days
        ("2028-03", "2028-01-01", "2028-03-01", {}, 0),  # 60 days, with February 29
        ("2025-07", "2025-01-01", "2025-08-01", {}, 208),
        ("2025-08", "2025-01-01", "2025-08-02", {}, 208),  # only at the beginning of a month
        ("2025-08", "2025-01-01", "2025-08-01", {"approved": False}, 208),
        ("2025-08", "2025-01-01", "2025-08-01", {"equipment_ready": "2025-08-01"}, 0),
        ("2025-08", "2025-01-01", "2025-08-01", {"equipment_ready": "2025-08-02"}, 208),
        ("2025-08", "2025-01-01", "2025-08-01", {"percent": 25}, 156),
        ("2025-09", "2025-01-01", "2025-08-01", {"until": "2025-08-31"}, 208),
    ],
)
def test_others_may_provide_a_reserve_after_sixty_days(schedule, month, notice, start, more, amount):
    audit = elected(schedule, month, "spinning_reserve", notice, start, **more)
    assert (expected(audit, "spinning_reserve"), expected(audit, "supplemental_reserve")) == (amount, 208)


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(
    ("month", "notice", "moved", "owed"),
    [
        ("2025-12", "2025-07-01", "2025-10-01", True),
        ("2026-01", "2025-07-01", "2025-10-01", False),
        ("2026-01", "2025-07-02", "2025-10-01", True),
        ("2026-12", "2025-07-02", "2025-10-01", True),
        ("2027-01", "2025-07-02", "2025-10-01", False),
        ("2026-02", "2025-07-01", "2026-03-01", True),
        ("2026-03", "2025-07-01", "2026-03-01", False),
    ],
)
def test_regulation_is_dropped_on_notice_by_july_1_once_the_meters_have_moved(schedule, month, notice, moved, owed):
    audit = elected(schedule, month, "regulation", notice, "2025-10-01", meters_moved=moved)
    assert (expected(audit, "regulation"), expected(audit, "regulation_adder")) == (208 * owed, 1400 * owed)


def test_only_southwestern_provides_scheduling():
    audit = elected("NFS-23", "2025-08", "scheduling", "2025-01-01", "2025-08-01")
    assert expected(audit, "scheduling") == 1700
    assert found(audit, "self-provision-not-in-effect")


@pytest.mark.parametrize(("service", "approved"), [("spinning_reserve", None), ("regulation", True)])
def test_a_charge_is_not_called_wrong_while_approval_or_the_meters_move_is_unknown(service, approved):
    entry = {"service": service, "notice": "2025-06-01", "from": "2026-01-01", "approved": approved}
    terms = contract(load=True, peaking=PEAKING, self_provided=[entry])
    assert status(checked(contract=terms, invoices=invoice(f"2026-01,{service},208.00")), service) == "undetermined"


@pytest.mark.parametrize(
    ("month", "amount"),
    [("2025-11", "493.00"), ("2026-03", "502.50"), ("2027-02", "474.00"), ("2028-02", "483.50")],
)
def test_daily_reserves_count_each_calendar_day_once(month, amount):
    hours = [scheduled("generation", month, kwh=10000)]
    audit = billed(month, contract=contract(generation=True, peaking=PEAKING), scheduling=hours)
    assert expected(audit, "spinning_reserve") == D(amount)  # $208 + 30, 31, 28 or 29 days × $9.50


def test_generation_outside_the_area_bears_no_daily_reserves():
    hours = [scheduled("generation", "2025-07", kwh=10000)]
    assert expected(billed("2025-07", contract=contract(peaking=PEAKING), scheduling=hours), "spinning_reserve") == 208


@pytest.mark.parametrize("actual", [5000, 0])
def test_a_daily_reserve_that_an_estimate_could_explain_is_not_called_wrong(actual):
    audit = checked(
        contract=contract(generation=True, peaking=PEAKING),
        scheduling=[scheduled("generation", "2025-07-15", kwh=actual)],
        invoices=invoice(
            "2025-07,spinning_reserve,10000,0.0208,208.00", "2025-07,spinning_reserve,8000,0.00095,7.60", columns=PRICED
        ),
    )
    assert status(audit, "spinning_reserve") == "undetermined"


@pytest.mark.parametrize(
    ("reservation", "months", "amounts"),
    [
        ("hourly,2025-07-31T22:00,5", ("2025-07", "2025-08"), ("52.20", "78.30")),
        ("daily,2025-07-30T00:00,3", ("2025-07", "2025-08"), ("836", "418")),
        ("weekly,2025-07-31T00:00,1", ("2025-07", "2025-08"), ("2300", "0")),
        ("monthly,2025-07-15T00:00,2", ("2025-08", "2025-09"), ("9200", "0")),
        ("hourly,2025-11-01T00:00,722", ("2025-11", "2025-12"), ("18818.10", "26.10")),  # November has 721 hours
        ("hourly,2026-03-01T00:00,744", ("2026-03", "2026-04"), ("19392.30", "26.10")),  # March has 743
        ("daily,2025-11-01T00:00,31", ("2025-11", "2025-12"), ("12540", "418")),
        ("daily,2028-02-28T00:00,3", ("2028-02", "2028-03"), ("836", "418")),
    ],
)
def test_each_increment_is_billed_in_the_month_in_which_it_starts(reservation, months, amounts):
    table = invoice(f"A,non_firm,{reservation},10000", columns=RESERVED)
    audit = billed(months, contract=contract(transmission=RESERVATIONS), reservations=table)
    assert [expected(audit, "nonfirm_transmission", month) for month in months] == list(map(D, amounts))


def test_each_reservation_is_rounded_by_itself():
    table = invoice(*(f"{name},non_firm,hourly,2025-07-15T00:00,1,500" for name in "AB"), columns=RESERVED)
    audit = billed("2025-07", contract=contract(transmission=RESERVATIONS), reservations=table)
    assert expected(audit, "nonfirm_transmission") == D("2.62")  # twice $1.305


def test_a_reservation_may_have_a_path_of_its_own():
    rows = ("A,non_firm,monthly,2025-07-01T00:00,1,10000,true", "B,non_firm,monthly,2025-07-01T00:00,1,5000,")
    audit = checked(
        contract=contract(transmission=RESERVATIONS),
        reservations=invoice(*rows, columns=f"{RESERVED},load_in_balancing_area"),
        invoices=invoice("2025-07,regulation,208.00"),
    )
    assert status(audit, "regulation") == "verified"


def test_firm_service_has_no_hourly_rate_and_its_ancillaries_are_not_called_wrong():
    audit = checked(
        contract=contract(load=True, transmission=RESERVATIONS),
        reservations=invoice("A,firm,hourly,2025-07-15T00:00,10,10000", columns=RESERVED),
        invoices=invoice("2025-07,regulation,100000,0.00006,6.00", columns=PRICED),
    )
    assert expected(audit, "firm_transmission") is None
    assert status(audit, "regulation") != "overcharge"


def test_secondary_energy_bears_no_service_that_its_capacity_already_pays_for():
    terms = contract(load=True, transmission=FIRM | {"secondary_load_in_balancing_area": True})
    hours = [scheduled("secondary", "2025-07", kwh=5000)]
    audit = billed("2025-07", contract=terms, scheduling=hours, meters=[span("2025-07", kwh=5000)])
    assert (expected(audit, "regulation"), expected(audit, "scheduling")) == (208, 1700)


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(
    ("year", "amount"),
    [
        (2027, 1240),  # (60 ÷ 1,500) × 10,000 MWh × ($50 − $12.80) ÷ 12
        (2026, None),  # the book lacks the supplemental rate of January to May 2025
    ],
)
def test_the_years_cost_is_net_of_the_highest_supplemental_rate_of_the_year_before(schedule, year, amount):
    entry = {"year": year, "customer_mw": 60, "total_mw": 1500, "mwh": 10000, "price": 50}
    audit = billed(f"{year}-01", contract=contract(load=True, **EITHER[schedule]), events={"regulation_adder": [entry]})
    assert expected(audit, "regulation_adder") == amount


@pytest.mark.parametrize(
    ("charge", "agreed", "reserved"),
    [("firm_transmission", "1.15,11500.00", "1.15,1150.00"), ("scheduling", "0.17,1700.00", "0.17,170.00")],
)
def test_with_no_reservations_table_a_second_monthly_line_could_be_a_reservation(charge, agreed, reserved):
    lines = invoice(f"2025-07,{charge},10000,{agreed}", f"2025-07,{charge},1000,{reserved}", columns=PRICED)
    audit = checked(contract=contract(transmission=FIRM), meters=[span("2025-07", kwh=8000)], invoices=lines)
    assert [finding.kind for finding in audit.findings if finding.charge == charge] == ["undetermined"]


@pytest.mark.parametrize(("charge", "amount"), [("firm_transmission", "12364.00"), ("scheduling", "1829.00")])
def test_a_bare_amount_beside_non_firm_service_may_include_reservations_that_the_case_lacks(charge, amount):
    # 10,000 kW for the month, and 3,000 kW for a week: $11,500 + $864, and $1,700 + $129.
    contract = {
        "load_in_balancing_area": False,
        "generation_in_balancing_area": False,
        "transmission": {"service": "firm", "reserved_kw": 10000, "ratchet": False},
    }
    lines = f"month,charge,amount\n2025-07,{charge},{amount}\n2025-07,nonfirm_transmission,41.80"
    audit = checked(contract=contract, invoices=lines)
    assert {finding.kind for finding in audit.findings if finding.charge == charge} == {"undetermined"}
