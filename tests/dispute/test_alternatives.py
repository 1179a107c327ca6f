"""What a dispute shows of the other interpretations."""

from dataclasses import replace

import pytest
from support.customers import NETWORK, scheduled, span
from support.disputes import capacity, dispute, disputed_case
from support.invented_bills import book, rightly_billed

from auditor.audit.run import audit_case, rerun

HOUR = "2025-07-15T14:00"
ONE_HOUR = [scheduled("peaking", HOUR, kwh=10000)]
NETWORK_ONLY = {"load": True, "peaking": None, "transmission": NETWORK}


def alternative(result, **readings):
    [each] = [each for each in result["alternatives"] if each["readings"] == readings]
    return each


def test_a_claim_is_marked_by_whether_another_reading_lessens_it(tmp_path):
    lines = "INV,2025-07,network_transmission,10000,1.15,11500.00,", "INV,2025-07,capacity_overrun,4000,0.30,1200.00,"
    lines += tuple(
        f"INV,2025-07,{each},"
        for each in (
            "scheduling,10000,0.27,2700",
            "reactive,,,1000",
            "spinning_reserve,,,0",
            "supplemental_reserve,,,0",
        )
    )
    scheduling = [scheduled("non_federal", "2025-07", kwh=10000), scheduled("non_federal", HOUR, kwh=5000)]
    result = dispute(
        disputed_case(tmp_path, *lines, terms=NETWORK_ONLY, meters=[span("2025-07", kwh=10000)], scheduling=scheduling)
    )
    rate, penalty = result["claims"]
    assert (rate["amount"], rate["holds_under_every_reading"]) == ("1000.00", True)
    assert (penalty["amount"], penalty["holds_under_every_reading"], penalty["least"]) == ("300.00", False, "0.00")
    assert penalty["under_other_readings"] == [{"readings": {"imbalance_excess": "whole_deviation"}, "amount": "0.00"}]
    # $1,500 would be owed, so the overcharge of $300 turns into an undercharge of $300.
    whole = alternative(result, imbalance_excess="whole_deviation")
    assert (whole["overcharges"], whole["undercharges"], whole["change"]) == ("1000.00", "300.00", "-600.00")
    assert result["claimed_under_every_reading"] == "1000.00"


def test_a_claim_that_comes_back_larger_under_another_cause_still_holds(tmp_path):
    result = dispute(disputed_case(tmp_path, capacity("2025-07"), "INV,2025-07,regulation,10000,0.03,300.00,"))
    [claim] = result["claims"]
    assert (claim["amount"], claim["holds_under_every_reading"]) == ("92.00", True)
    assert claim["under_other_readings"] == [{"readings": {"peaking_ancillaries": "load_in_area"}, "amount": "300.00"}]


def test_a_case_that_chooses_a_reading_is_shown_the_default_as_an_alternative(tmp_path):
    result = dispute(
        disputed_case(tmp_path, capacity("2025-07"), terms={"readings": {"peaking_ancillaries": "load_in_area"}})
    )
    assert (result["overcharges"], result["claimed_under_every_reading"]) == ("624.00", "0.00")
    assert alternative(result, peaking_ancillaries="all_deliveries")["change"] == "-624.00"


def test_a_claim_that_becomes_undetermined_is_not_shown_as_nothing(tmp_path):
    lines = capacity("2025-07"), "INV,2025-07,peaking_energy,20000,0.0128,256.00,"
    result = dispute(disputed_case(tmp_path, *lines, scheduling=ONE_HOUR, meters=[span("2025-07-01", kwh=1)]))
    [claim] = result["claims"]
    assert claim["under_other_readings"] == [{"readings": {"delivered_energy": "metered"}, "amount": None}]
    assert not claim["holds_under_every_reading"]
    assert alternative(result, delivered_energy="metered")["made_undetermined"] == 2  # the energy and its adder


def test_a_question_that_only_another_reading_opens_is_tried_with_it(tmp_path):
    scheduling = [scheduled("non_federal", "2025-07", kwh=10000), scheduled("non_federal", HOUR, kwh=0), *ONE_HOUR]
    tables = {
        "meters": [span("2025-07", kwh=10000), span(HOUR, kwh=15000)],
        "prices": [span("2025-07", market="SPP", lmp=40)],
    }
    lines = capacity("2025-07"), "INV,2025-07,capacity_overrun,,,900.00,"
    result = dispute(
        disputed_case(tmp_path, *lines, terms={"load": True, "transmission": NETWORK}, scheduling=scheduling, **tables)
    )
    assert alternative(result, shared_shortfall="peaking")["change"] == "0.00"
    assert alternative(result, shared_shortfall="peaking", overrun_determination="presumed")["change"] == "-600.00"


@pytest.mark.parametrize(("kind", "start"), [("peaking-network", None), ("peaking-firm", "2003-06")])
def test_a_rerun_finds_what_a_fresh_audit_under_that_option_does(kind, start):
    right = rightly_billed(kind, 2, start)
    lines = [replace(line, amount=line.amount + 100 * (at % 7 == 0)) for at, line in enumerate(right.lines)]
    case = replace(right.case, invoices=lines)

    def found(audit):
        rows = [(row.charge, row.expected, row.status) for month in audit.months for row in month.charges]
        return rows, [(finding.id, finding.kind, finding.amount) for finding in audit.findings]

    first = audit_case(case, book())
    moved = 0
    for chosen in first.interpretations:
        for option in list(chosen.interpretation.options)[1:]:
            pinned = {chosen.interpretation.name: option}
            again = rerun(first, pinned)
            assert found(again) == found(audit_case(case, book(), readings=pinned)), pinned
            moved += found(again) != found(first)
    assert moved >= 2
