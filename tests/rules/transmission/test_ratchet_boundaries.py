"""The four ratchets at their edges, and the voltage test."""

from datetime import date
from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import (
    EITHER,
    FIRM,
    INTERCONNECTION,
    NETWORK,
    PEAKING,
    contract,
    invoice,
    point,
    scheduled,
    span,
    status,
    transformed,
)

from auditor.audit.catalogue import load_book

RATCHETS = pytest.mark.parametrize(
    ("charge", "terms", "rate"),
    [
        ("transformation", {"peaking": PEAKING}, D("0.86")),
        ("transformation", {"transmission": NETWORK}, D("0.86")),
        ("firm_transmission", {"transmission": FIRM}, D("1.15")),
        ("network_transmission", {"transmission": NETWORK}, D("1.15")),
        ("interconnection", {"transmission": INTERCONNECTION}, D("1.15")),
    ],
)
JULY = span("2025-07", kwh=11000)


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(
    ("kv", "stepped_down", "amount"),
    [
        ("13.8", True, 9460),
        ("69", True, 9460),
        ("69.1", True, 0),
        ("69", False, 0),
        ("69", None, None),
        ("138", None, 0),
    ],
)
def test_transformation_is_owed_at_69_kv_or_less(schedule, kv, stepped_down, amount):
    terms = contract(points=[point(delivery_kv=D(kv), transformation=stepped_down)], **EITHER[schedule])
    assert expected(billed("2025-07", contract=terms, meters=[JULY]), "transformation") == amount


@RATCHETS
def test_a_peak_holds_through_the_twelfth_month_and_no_longer(charge, terms, rate):
    meters = [span("2025-06", "2026-06", kwh=11000), span("2025-06-30T23:00", kwh=15000)]
    audit = billed(
        ["2026-05", "2026-06"], contract=contract("2025-06-01", points=[transformed()], **terms), meters=meters
    )
    assert [expected(audit, charge, month) for month in ("2026-05", "2026-06")] == [15000 * rate, 11000 * rate]


def history(key="prior_peaks_kw", **changes):
    """Peaks for the twelve months before July 2025."""
    months = [f"2024-{n:02}" for n in range(7, 13)] + [f"2025-{n:02}" for n in range(1, 7)]
    return {key: dict.fromkeys(months, 9000) | changes}


@RATCHETS
@pytest.mark.parametrize(("month", "kw"), [("2024-07", 11000), ("2024-08", 15000), ("2025-06", 15000)])
def test_stated_peaks_count_for_eleven_months_across_a_change_of_schedule(charge, terms, rate, month, kw):
    terms = contract(None, points=[transformed(**history(**{month: 15000}))], **terms)
    assert expected(billed("2025-07", contract=terms, meters=[JULY]), charge) == kw * rate


@RATCHETS
@pytest.mark.parametrize(("month", "known"), [("2024-07", True), ("2024-08", False)])
def test_a_month_of_history_that_is_missing_is_not_zero(charge, terms, rate, month, known):
    terms = contract(None, points=[transformed(**history(**{month: None}))], **terms)
    assert expected(billed("2025-07", contract=terms, meters=[JULY]), charge) == (11000 * rate if known else None)


@RATCHETS
def test_a_bill_below_the_known_peak_is_wrong_whatever_the_history(charge, terms, rate):
    terms = contract(None, points=[transformed()], **terms)
    audit = checked(contract=terms, meters=[JULY], invoices=invoice(f"2025-07,{charge},{10000 * rate}"))
    [finding] = found(audit, "outside-known-bounds")
    assert (finding.kind, finding.amount, finding.at_least) == ("undercharge", None, -1000 * rate)


@RATCHETS
@pytest.mark.parametrize(
    "hour", ["2025-11-02T01:00-05:00", "2025-11-02T01:00-06:00", "2026-03-08T03:00", "2028-02-29T23:00"]
)
def test_the_hours_of_a_clock_change_and_a_leap_day_each_set_a_peak(charge, terms, rate, hour):
    month = hour[:7]
    terms = contract(f"{month}-01", points=[transformed()], **terms)
    audit = billed(month, contract=terms, meters=[span(month, kwh=11000), span(hour, kwh=15000)])
    assert expected(audit, charge) == 15000 * rate


@pytest.mark.parametrize(
    ("charge", "terms", "kw", "amount"),
    [
        ("firm_transmission", FIRM, "12000", "13800"),
        ("firm_transmission", FIRM, "12000.001", "14950"),
        ("network_transmission", NETWORK, "12000", "13800"),
        ("network_transmission", NETWORK, "12000.001", "14950"),
        ("network_transmission", NETWORK, "1", "1150"),
        ("network_transmission", NETWORK, "0", "0"),
        ("interconnection", INTERCONNECTION, "12000.1", "13800.12"),
        ("transformation", NETWORK, "12000.25", "10320.22"),
        # The reservation itself is not rounded.
        ("firm_transmission", FIRM | {"reserved_kw": 10500}, "10000", "12075"),
        ("firm_transmission", FIRM | {"reserved_kw": 10500}, "10001", "12650"),
    ],
)
def test_only_firm_and_network_peaks_round_up_to_a_megawatt(charge, terms, kw, amount):
    terms = contract(transmission=terms, points=[transformed()])
    assert expected(billed("2025-07", contract=terms, meters=[span("2025-07", kwh=D(kw))]), charge) == D(amount)


@pytest.mark.parametrize(("reading", "amount"), [("per_point", 15480), ("coincident", 12040)])
def test_points_that_peak_in_different_hours(reading, amount):
    meters = [span("2025-07", point=name, kwh=5000) for name in ("NORTH", "SOUTH")]
    meters += [span("2025-07-10T14:00", point="NORTH", kwh=9000), span("2025-07-11T14:00", point="SOUTH", kwh=9000)]
    terms = contract(peaking=PEAKING, points=[transformed(), transformed("SOUTH")], readings={"ratchet": reading})
    assert expected(billed("2025-07", contract=terms, meters=meters), "transformation") == amount


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(("months", "amount"), [(0, 9460), (1, 12900)])
def test_a_contract_may_shorten_the_transformation_ratchet(schedule, months, amount):
    own = transformed(transformation_ratchet_months=months, prior_peaks_kw={"2025-06": 15000})
    terms = contract(None, points=[own], **EITHER[schedule])
    assert expected(billed("2025-07", contract=terms, meters=[JULY]), "transformation") == amount


@pytest.mark.parametrize(
    ("product", "kw"),
    [("peaking", 7000), ("supplemental", 7000), ("excess", 7000), ("non_federal", 11000), ("generation", 11000)],
)
def test_network_load_is_net_of_federal_energy_and_transformation_is_not(product, kw):
    terms = contract(peaking=PEAKING, transmission=NETWORK, excess_energy={}, points=[transformed()])
    audit = billed("2025-07", contract=terms, meters=[JULY], scheduling=[scheduled(product, "2025-07", kwh=4000)])
    assert expected(audit, "network_transmission") == kw * D("1.15")
    assert expected(audit, "transformation") == 9460


@pytest.mark.parametrize(
    ("peaking", "stated", "amount"),
    [
        (PEAKING, history(**{"2025-06": 15000}), 17250),  # its Federal part is not known, and is taken as nil
        (PEAKING, history(), 12650),  # no earlier peak could pass this month's, even gross
        (PEAKING, history("prior_network_peaks_kw", **{"2025-06": 14500}), 17250),
        (None, history("prior_network_peaks_kw", **{"2025-06": 14500}), 17250),
    ],
    ids=["gross-higher", "gross-lower", "net", "net-with-no-federal-energy"],
)
def test_earlier_network_peaks(peaking, stated, amount):
    terms = contract(None, peaking=peaking, transmission=NETWORK, points=[point(**stated)])
    carried = [scheduled("non_federal", "2025-07", kwh=4000)]
    audit = billed("2025-07", contract=terms, meters=[JULY], scheduling=carried)
    assert expected(audit, "network_transmission") == amount


@pytest.mark.parametrize(
    ("kw", "verdict"), [(16000, "overcharge"), (15000, "verified"), (12000, "undetermined"), (10000, "undercharge")]
)
def test_a_network_bill_below_a_stated_gross_peak_is_undetermined(kw, verdict):
    # July's own 11,000 kW is the least that it can be, and June's 15,000 kW the most.
    terms = contract(None, peaking=PEAKING, transmission=NETWORK, points=[point(**history(**{"2025-06": 15000}))])
    bill = invoice(f"2025-07,network_transmission,{kw * D('1.15')}")
    audit = checked(contract=terms, meters=[JULY], scheduling=[scheduled("peaking", "2025-07", kwh=0)], invoices=bill)
    assert status(audit, "network_transmission") == verdict
    assert [each.kind for each in found(audit, "network-peak-presumed")] == ["note"]


def test_federal_energy_with_no_point_is_not_guessed_between_two():
    terms = contract(peaking=PEAKING, transmission=NETWORK, points=[point(), point("SOUTH")])
    meters = [span("2025-07", point=name, kwh=5000) for name in ("NORTH", "SOUTH")]
    audit = billed("2025-07", contract=terms, meters=meters, scheduling=[scheduled("peaking", "2025-07", kwh=2000)])
    assert expected(audit, "network_transmission") is None


def test_a_new_reservation_and_a_new_voltage_count_from_their_month():
    change = {
        "from": "2025-08-01",
        "transmission": {"reserved_kw": 20000},
        "points": [{"id": "NORTH", "delivery_kv": 138}],
    }
    terms = contract(transmission=FIRM, points=[transformed()], amendments=[change])
    audit = billed(["2025-07", "2025-08"], contract=terms, meters=[span("2025-07", "2025-08", kwh=11000)])
    charges = ("firm_transmission", "transformation")
    assert [expected(audit, charge, "2025-07") for charge in charges] == [12650, 9460]
    assert [expected(audit, charge, "2025-08") for charge in charges] == [23000, 0]


def test_a_point_added_by_amendment_needs_no_earlier_reads():
    terms = contract(
        "2025-06-01", peaking=PEAKING, amendments=[{"from": "2025-07-01", "points": [transformed("SOUTH")]}]
    )
    audit = billed("2025-07", contract=terms, meters=[JULY | {"point": "SOUTH"}])
    assert expected(audit, "transformation") == 9460


@pytest.mark.parametrize("starts", ["contract", "point"])
def test_a_stated_peak_from_before_service_is_not_dropped_in_silence(starts):
    own = transformed(prior_peaks_kw={"2025-06": 15000}, service_start="2025-07-01" if starts == "point" else None)
    terms = contract("2025-07-01" if starts == "contract" else "2025-01-01", peaking=PEAKING, points=[own])
    audit = checked(contract=terms, meters=[JULY], invoices=invoice("2025-07,transformation,12900.00"))
    assert status(audit, "transformation") == "undetermined"


def test_an_integrated_load_is_undetermined_as_a_whole_while_one_of_its_points_is():
    points = [transformed(transformation=None), transformed("SOUTH")]
    audit = checked(
        contract=contract(
            load=True,
            transmission=NETWORK,
            points=points,
            integrated_loads=[{"id": "CITY", "points": ["NORTH", "SOUTH"]}],
        ),
        meters=[JULY | {"point": "NORTH"}, JULY | {"point": "SOUTH"}],
        invoices=invoice("2025-07,transformation,CITY,18920.00", columns="month,charge,point,amount"),
    )
    assert [finding.kind for finding in audit.findings if finding.charge == "transformation"] == ["undetermined"]


def test_the_network_rate_is_the_revenue_requirement_over_the_net_capacity():
    terms = load_book().get("NFS-23").terms
    names = ("annual_requirement", "monthly_requirement", "capacity_kw", "rate")
    annual, monthly, capacity, rate = (terms[f"network_{name}"].on(date(2025, 6, 1)) for name in names)
    assert (annual, monthly, capacity) == (10_869_400, 905_800, 787_800)
    assert rate == round(monthly / capacity, 2)
