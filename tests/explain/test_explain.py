import pytest
from support.commands import run
from support.customers import point, span, transformed
from support.disputes import capacity, disputed_case

from auditor.core.charges import CHARGES


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """July's bill misses the peak of its 351st hour. August has reads and no invoice; September has neither."""
    return disputed_case(
        tmp_path_factory.mktemp("explained"),
        capacity("2025-07"),
        "INV-2025-07,2025-07,transformation,8000,0.86,6880.00,",
        "INV-2025-07,2025-07,scheduling,10000,0.17,1700.00,",
        terms={"points": [transformed(), point("[red]S[/]", delivery_kv=161, transformation=True)]},
        meters=[span("2025-07", "2025-08", point="NORTH", kwh=8000), span("2025-07-15T14:00", point="NORTH", kwh=9500)],
    )


def explain(case, month, charge, *flags):
    return run("explain", case, "--month", month, "--charge", charge, *flags)


def walk(steps):
    for step in steps:
        yield step
        yield from walk(step["premises"])


def test_the_tree_runs_from_the_amount_through_rules_and_sections_to_the_row(case):
    result = explain(case, "2025-07", "transformation", "--json").json
    assert (result["status"], result["billed"], result["expected"]) == ("undercharge", "6880.00", "8170.00")
    [root] = result["amounts"]
    charge = root["premises"][0]
    demand = charge["premises"][0]
    assert (charge["rules"], charge["citations"][0]["section"]) == (["transformation-charge"], "2.3.1")
    assert (demand["rules"], demand["citations"][0]["section"]) == (["transformation-ratchet"], "2.3.2")
    [source] = demand["sources"]
    row = (case / source["file"]).read_text().splitlines()[int(source["where"].removeprefix("row ")) - 1]
    assert "2025-07-15T14:00" in row
    assert "9500" in row


def test_each_step_stands_once_and_a_finding_points_back_to_the_amount(case):
    result = explain(case, "2025-07", "transformation", "--json").json
    [finding] = result["findings"]
    steps = list(walk([*result["amounts"], *result["not_owed"], finding["tree"]]))
    assert [step["step"] for step in steps] == list(range(1, len(steps) + 1))
    assert "wrong-quantity" in finding["tree"]["rules"]
    assert result["amounts"][0]["premises"][0]["step"] in {n for step in walk([finding["tree"]]) for n in step["also"]}


def test_the_terminal_shows_the_same_and_keeps_users_text_as_text(case):
    done = explain(case, "2025-07", "Transformation", "--hours")
    assert done.status == 0
    for said in (
        "should be $8,170.00",
        "P-23 §2.3.2",
        "rule transformation-ratchet",
        "meters.csv, row 352",
        "Peak month",
    ):
        assert said in done.words
    assert "not owed at [red]S[/]: delivery is at 161 kV, above 69 kV" in done.words


def test_a_month_with_no_invoice_is_worked_out(case):
    result = explain(case, "2025-08", "transformation", "--json", "--hours").json
    assert (result["status"], result["billed"], result["expected"]) == ("owed", None, "8170.00")
    [exhibit] = [each for step in walk(result["amounts"]) for each in step["exhibits"]]
    assert [row[:2] for row in exhibit["rows"][-2:]] == [["2025-07", "9500"], ["2025-08", "8000"]]


def test_an_undetermined_charge_says_what_to_obtain(case):
    result = explain(case, "2025-09", "transformation", "--json").json
    assert (result["status"], result["expected"]) == ("undetermined", None)
    assert any("NORTH for 2025-09" in record for record in result["obtain"])


@pytest.mark.parametrize(
    ("month", "charge", "status", "why"),
    [
        ("2025-07", "scheduling", "overcharge", "P-23 §2.1.2"),
        ("2025-07", "reactive", "not_owed", "already includes it"),
        ("2025-07", "excess_energy", "not_owed", "no contract to buy excess energy"),
        ("2025-07", "capacity_overrun", "not_owed", "load_in_balancing_area"),
        ("2025-07", "service_reduction", "contingent", "No reduction in service is on file"),
        ("2025-06", "capacity", "not_owed", "service begins only on 2025-07-01"),
        ("2025-07", "capacity", "verified", "contract_demand_kw"),
    ],
)
def test_it_says_why(case, month, charge, status, why):
    assert explain(case, month, charge, "--json").json["status"] == status
    assert why in explain(case, month, charge).words


def test_a_charge_under_a_schedule_that_the_book_lacks_is_never_called_not_owed(tmp_path):
    early = disputed_case(tmp_path, capacity("2025-07"), terms={"start": "1980-01-01"})
    result = explain(early, "1985-01", "power_factor", "--json").json
    assert (result["status"], result["expected"]) == ("undetermined", None)


def test_every_charge_has_an_answer_with_a_reason(case):
    for charge in CHARGES:
        result = explain(case, "2025-07", charge, "--json").json
        assert result["amounts"] or result["not_owed"], charge


def test_one_point_can_be_asked_for(case):
    assert explain(case, "2025-08", "transformation", "--json", "--point", "[red]S[/]").json["status"] == "not_owed"
    done = explain(case, "2025-08", "transformation", "--point", "NORHT")
    assert (done.status, "Did you mean 'NORTH'?" in done.err) == (2, True)


def test_an_unknown_charge_is_refused(case):
    with pytest.raises(SystemExit) as stop:
        explain(case, "2025-07", "capacty")
    assert stop.value.code == 2


def test_a_second_month_is_refused_and_not_dropped(case):
    with pytest.raises(SystemExit) as stopped:
        explain(case, "2025-07", "capacity", "--month", "2025-08")
    assert stopped.value.code == 2


def test_a_month_before_service_says_so_even_with_no_schedule_for_it(case):
    assert "Service begins only on 2025-07-01" in explain(case, "2024-07", "capacity").words
    assert "the case shows no service in that month" in run("bill", case, "--month", "2024-07").words
