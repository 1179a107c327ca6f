"""What may be scheduled, and by when: secondary service, reservations and the submission deadline."""

from datetime import datetime, time

import pytest
from support.cases import billed, found
from support.customers import FIRM, INTERCONNECTION, NETWORK, PEAKING, RESERVATIONS, contract, invoice, scheduled, span

RESERVED = "id,service,increment,start,count,kw"


def submitted(at, day="2025-07-15", product="peaking", notices=(), **peaking):
    events = [{"from": start, "time": time.fromisoformat(to), "notified": told} for start, to, told in notices]
    return billed(
        day[:7],
        contract=contract(peaking=PEAKING | peaking),
        events={"submission_time_notices": events},
        scheduling=[scheduled(product, day, hours=[0, 23], kwh=5000, submitted_at=datetime.fromisoformat(at))],
    )


@pytest.mark.parametrize(
    ("day", "at", "late"),
    [
        ("2025-07-15", "2025-07-13T23:00:00", False),
        ("2025-07-15", "2025-07-14T08:30:00", False),
        ("2025-07-15", "2025-07-14T08:30:01", True),
        ("2025-07-15", "2025-07-15T00:00:00", True),
        ("2025-07-15", "2025-07-14T13:30:00Z", False),
        ("2025-07-15", "2025-07-14T13:31:00Z", True),
        # The day before is in another month, or on the other side of a clock change.
        ("2025-08-01", "2025-07-31T08:31:00", True),
        ("2025-11-02", "2025-11-01T13:31:00Z", True),
        ("2025-11-03", "2025-11-02T14:30:00Z", False),
        ("2026-03-08", "2026-03-07T14:30:00Z", False),
        ("2026-03-09", "2026-03-08T13:31:00Z", True),
        ("2028-03-01", "2028-02-29T08:30:00", False),
    ],
)
def test_a_schedule_is_due_by_half_past_eight_central_on_the_day_before(day, at, late):
    audit = submitted(at, day)
    assert [len(finding.hours) for finding in found(audit, "late-schedule")] == ([2] if late else [])
    assert not found(audit, "submission-time-unknown")


@pytest.mark.parametrize("exemption", [{"product": "supplemental"}, {"contract_support": True}])
def test_supplemental_energy_and_contract_support_have_no_deadline(exemption):
    assert not found(submitted("2025-07-14T16:00:00", **exemption), "late-schedule")


@pytest.mark.parametrize(
    ("to", "told", "valid"),
    [
        ("07:59", "2025-06-01", False),
        ("08:00", "2025-06-01", True),
        ("09:00", "2025-06-01", True),
        ("09:01", "2025-06-01", False),
        ("08:00", "2025-06-02", False),
    ],
)
def test_the_deadline_moves_within_an_hour_and_on_thirty_days_notice(to, told, valid):
    audit = submitted("2025-07-14T08:15:00", notices=[("2025-07-01", to, told)])
    assert bool(found(audit, "submission-notice-invalid")) != valid
    assert bool(found(audit, "late-schedule")) == (valid and to == "08:00")


@pytest.mark.parametrize(("second", "valid"), [("2025-12-01", False), ("2026-01-01", True)])
def test_the_deadline_moves_once_a_year(second, valid):
    notices = [("2025-07-01", "08:00", "2025-06-01"), (second, "09:00", "2025-10-01")]
    audit = submitted("2025-11-01T07:00:00", second, notices=notices)
    assert bool(found(audit, "submission-notice-invalid")) != valid


@pytest.mark.parametrize(
    ("terms", "room"),
    [
        ({"peaking": PEAKING}, 4000),  # contract demand, less 6,000 kWh of peaking energy
        ({"transmission": FIRM}, 10000),  # the reservation
        ({"transmission": NETWORK}, 8000),  # the 7,500 kW peak, rounded up
        ({"peaking": PEAKING, "transmission": NETWORK}, 12000),  # what each leaves
    ],
)
@pytest.mark.parametrize("over", [0, 1])
def test_secondary_service_may_fill_its_limit(terms, room, over):
    hours = [scheduled("secondary", "2025-07-15T14:00", kwh=room + over)]
    hours += [scheduled("peaking", "2025-07-15T14:00", kwh=6000)] if "peaking" in terms else []
    audit = billed("2025-07", contract=contract(**terms), scheduling=hours, meters=[span("2025-07", kwh=7500)])
    assert [finding.kind for finding in found(audit, "secondary-over-limit")] == ["violation"] * over


def test_secondary_service_above_an_unknown_demand_is_no_violation():
    audit = billed(
        "2025-07",
        contract=contract(None, transmission=NETWORK),
        scheduling=[scheduled("secondary", "2025-07-15T14:00", kwh=9000)],
        meters=[span("2025-07", kwh=7500)],
    )
    assert [finding.kind for finding in found(audit, "secondary-over-limit")] == ["undetermined"]


def test_the_secondary_limit_follows_a_change_of_contract_demand_within_the_month():
    terms = contract(peaking=PEAKING, amendments=[{"from": "2025-07-16", "peaking": {"contract_demand_kw": 8000}}])
    audit = billed("2025-07", contract=terms, scheduling=[scheduled("secondary", "2025-07-15", "2025-07-16", kwh=9000)])
    [finding] = found(audit, "secondary-over-limit")
    assert len(finding.hours) == 24


@pytest.mark.parametrize(
    ("reservation", "day", "kwh", "uncovered"),
    [
        ("daily,2025-11-02T00:00,1,5000", "2025-11-02", 5000, 0),  # a day of 25 hours
        ("hourly,2025-11-02T00:00,24,5000", "2025-11-02", 5000, 1),
        ("hourly,2026-03-08T00:00,23,5000", "2026-03-08", 5000, 0),  # a day of 23 hours
        ("weekly,2025-07-28T00:00,1,5000", "2025-08-03", 5000, 0),
        ("weekly,2025-07-28T00:00,1,5000", "2025-08-04", 5000, 24),
        ("monthly,2028-02-01T00:00,1,5000", "2028-02-29", 5000, 0),
        ("daily,2025-07-15T00:00,1,5000", "2025-07-15", 5001, 24),
    ],
)
def test_a_reservation_covers_its_own_hours_and_kilowatts(reservation, day, kwh, uncovered):
    audit = billed(
        day[:7],
        contract=contract(transmission=RESERVATIONS),
        reservations=invoice(f"A,non_firm,{reservation}", columns=RESERVED),
        scheduling=[scheduled("non_federal", day, kwh=kwh)],
    )
    assert sum(len(finding.hours) for finding in found(audit, "energy-without-reservation")) == uncovered


@pytest.mark.parametrize(
    "terms", [{"peaking": PEAKING}, {"transmission": INTERCONNECTION}], ids=["none", "interconnection"]
)
def test_non_federal_energy_that_no_agreement_covers_is_reported(terms):
    audit = billed(
        "2025-07",
        contract=contract(**terms),
        reservations=RESERVED,
        scheduling=[scheduled("non_federal", "2025-07-15", kwh=50000)],
        meters=[span("2025-07", kwh=7500)],
    )
    assert [finding for finding in audit.findings if len(finding.hours) == 24]
