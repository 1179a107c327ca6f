import pytest
from support.commands import run, schedule_file

from auditor.authoring.lint.run import lint


def problems(folder, texts=None, names=()):
    return [str(remark.problem) for remark in lint(folder, texts, names).problems]


def notes(folder, check):
    return [str(remark.problem) for remark in lint(folder).notes if remark.check == check]


def transmission(folder, text):
    return schedule_file(folder, f"[terms]\n{text}", name="NFS-27", extends="NFS-23")


def test_our_own_book_is_clean_and_lists_its_gaps():
    result = run("schedules", "lint", "--json")
    assert (result.status, result.json["problems"]) == (0, [])
    assert any("P-13B" in note["message"] for note in result.json["notes"] if note["check"] == "gap")


def test_our_own_book_stands_in_the_official_texts(shared):
    assert problems(None, shared / "schedules") == []


def test_a_problem_is_printed_and_exits_1(tmp_path):
    result = run("schedules", "lint", "--rules", transmission(tmp_path, "firm_weekly = 0.289"))
    assert result.status == 1
    assert "NFS-27.toml, key terms.firm_weekly: is 0.289, but firm_monthly ÷ 4 is 1.15 ÷ 4 = 0.288" in result.out


def test_an_unreadable_file_is_a_problem_even_when_it_is_the_one_named(tmp_path):
    result = run("schedules", "lint", "P-27", "--rules", schedule_file(tmp_path, "too = 2030-09-30"))
    assert result.status == 1
    assert "key too: is not a known key. Did you mean 'to'?" in result.out


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("firm_monthly = 1.32", {"firm_weekly", "firm_daily"}),
        ("firm_monthly = 1.32\nfirm_weekly = 0.33\nfirm_daily = 0.06", set()),
        ("firm_weekly = 0.3", {"firm_weekly"}),
        ("firm_weekly = 0.2875", set()),
        ("firm_daily = 0.0522", {"firm_daily"}),
        ("nonfirm_hourly = 0.00262", {"nonfirm_hourly"}),
        ("network_rate = 1.16", {"network_rate"}),
        ("network_annual_requirement = 10_969_400", {"network_monthly_requirement"}),
        ("network_monthly_requirement = 905_783", set()),
    ],
)
def test_rates_are_held_to_their_arithmetic(tmp_path, text, broken):
    found = lint(transmission(tmp_path, text)).problems
    assert {remark.problem.where.removeprefix("key terms.") for remark in found} == broken


def test_each_step_is_held_to_it(tmp_path):
    steps = "network_rate.steps = [{ from = 2027-10-01, value = 1.15 }, { from = 2028-10-01, value = 1.25 }]"
    [problem] = problems(transmission(tmp_path, steps))
    assert "is 1.25 from 2028-10-01" in problem


def test_a_figure_that_is_really_printed_so_is_listed(tmp_path):
    transmission(tmp_path, 'firm_weekly = { value = 0.3, why = "Set apart by the rate order." }')
    assert problems(tmp_path) == []
    assert any("Set apart by the rate order." in note for note in notes(tmp_path, "irregular"))


@pytest.mark.parametrize(
    ("head", "start", "fails"),
    [
        ("", "2027-09-01", True),
        ("", "2027-10-01", False),
        ('supersedes = ["P-23"]', "2027-09-01", False),
        ("proposal = true", "2027-09-01", False),
        ("proposal = true", "2025-06-01", False),
        ('supersedes = ["P-23"]', "2025-06-01", True),
    ],
)
def test_overlap(tmp_path, head, start, fails):
    found = problems(schedule_file(tmp_path, head, start=start))
    assert [("P-23" in problem and "key from" in problem) for problem in found] == [True] * fails


def test_a_file_that_runs_into_a_shipped_schedule_is_the_one_blamed(tmp_path):
    [problem] = problems(schedule_file(tmp_path, "to = 2025-12-31", name="P-20", start="2020-01-01"))
    assert problem.startswith("P-20.toml, key to") and "End P-20 by 2025-05-31" in problem


def test_months_between_two_schedules_are_listed(tmp_path):
    schedule_file(tmp_path, start="2028-01-01")
    assert any("2027-10-01 to 2027-12-31" in note for note in notes(tmp_path, "gap"))


def test_a_step_after_the_end(tmp_path):
    steps = "[terms]\ncapacity_rate.steps = [{ from = 2027-10-01, value = 6 }, { from = 2038-10-01, value = 7 }]"
    [problem] = problems(schedule_file(tmp_path, f"to = 2030-09-30\n{steps}"))
    assert "has a step from 2038-10-01" in problem


def test_a_slipped_decimal_point_is_pointed_out(tmp_path):
    schedule_file(tmp_path, "[terms]\npeaking_energy_rate = 0.128\ncapacity_rate = 10.60")
    [note] = notes(tmp_path, "jump")
    assert "is $0.128, against $0.0128 in P-23" in note


def test_rates_that_were_not_entered_are_pointed_out(tmp_path):
    [note] = notes(schedule_file(tmp_path, "[terms]\ncapacity_rate = 5.75"), "inherited")
    assert "peaking_energy_rate" in note and "capacity_rate" not in note


def test_a_rate_whose_rule_was_dropped_is_pointed_out(tmp_path):
    schedule_file(tmp_path, '[drop]\nrules = ["hourly-power-factor-penalty"]')
    assert any("P-27.toml, key terms.power_factor_rate" in note for note in notes(tmp_path, "unused"))


def test_the_dates_of_the_extended_schedule_may_not_be_cited(tmp_path):
    path = schedule_file(tmp_path) / "P-27.toml"
    path.write_text(path.read_text().replace("{period}", "from October 2027"))
    (tmp_path / "P-30.toml").write_text('format = 1\nid = "P-30"\nextends = "P-27"\nfrom = 2030-10-01\nproposal = true')
    [problem] = problems(tmp_path)
    assert "still tells the dates of P-27" in problem


SMALL = """
format = 1
id = "P-40"
family = "peaking"
title = "Invented"
from = 2040-01-01
[rules]
effective-period = ["1"]
contract-for-service = ["1"]
[terms]
{term}
[sections."1"]
heading = "Scope"
provision = "Invented."
[sections."2"]
heading = "Figures"
provision = "Invented."
"""


def proved(folder, term, passage):
    (folder / "P-40.toml").write_text(SMALL.format(term=term))
    (folder / "P-40.txt").write_text(f"1. Scope\n\nAn invented text, at $9.99.\n\n{passage}\n", encoding="utf-8")
    return problems(folder, folder, ["P-40"])


@pytest.mark.parametrize(
    ("name", "unit", "right", "wrong", "printed"),
    [
        ("capacity_rate", "$/kW-month", "5.3", "5.31", "$5.30 a kilowatt."),
        ("capacity_rate", "$/kW-month", "15.30", "5.30", "$15.30 a kilowatt."),
        ("capacity_rate", "$/kW-month", "5.30", "9.99", "$5.30 a kilowatt."),
        ("adder_rate", "$/kWh", "0.0067", "0.067", "An adder of $.0067."),
        ("adder_estimated_cost", "$", "19_571_000", "571_000", "It costs $19,571,000."),
        ("adder_changes_per_year", "count", "2", "1", "At most twice a year."),
        ("loss_rounding_kwh", "kWh", "1000", "100", "To the nearest megawatt-hour."),
        ("inadvertent_limit_kwh", "kWh", "12000", "1200", "Up to 12 MWh."),
        ("power_factor_percent", "%", "95", "85", "Not under .95 in any hour."),
        ("energy_imbalance_rate", "$/kW", "0", "1", "There is no monthly charge."),
        ("loss_percent", "%", "25", "50", "At first 1/4 of it, from 1/2/2040."),
        ("regulation_notice_month", "month", "7", "6", "By July 1."),
        ("submission_time", "time", "14:30:00", "08:30:00", "By 2:30 p.m."),
        ("overrun_high_months", "months of the year", "[1, 2, 6]", "[1, 2, 7]", "January, Fébruary, June $1\nJuly $2"),
    ],
)
def test_a_figure_must_stand_in_its_own_section(tmp_path, name, unit, right, wrong, printed):
    def with_value(value):
        return proved(
            tmp_path, f'{name} = {{ value = {value}, unit = "{unit}", section = "2" }}', f"2. Figures\n\n{printed}"
        )

    assert with_value(right) == []
    [problem] = with_value(wrong)
    assert f"terms.{name}" in problem and "is not in section '2' of P-40.txt" in problem


def test_a_recorded_misprint_must_itself_be_there(tmp_path):
    term = 'transformation_max_kv = { value = 69, unit = "kV", section = "2", printed = "89 kV", why = "A bad scan." }'
    assert proved(tmp_path, term, "2. Figures\n\nAt 89\nkV or less.") == []
    assert any("is printed '89 kV' and read as 69" in note for note in notes(tmp_path, "correction"))
    [problem] = proved(tmp_path, term, "2. Figures\n\nAt 69 kV or less.")
    assert "the misprint '89 kV'" in problem


def test_a_figure_from_another_document_is_listed_and_not_sought(tmp_path):
    term = 'adder_rate = { value = 0.01, unit = "$/kWh", section = "2", source = "An invented letter." }'
    assert proved(tmp_path, term, "2. Figures\n\nAs posted.") == []
    assert any("An invented letter." in note for note in notes(tmp_path, "source"))


def test_a_section_must_be_in_the_text(tmp_path):
    [problem] = proved(tmp_path, "", "")
    assert 'sections."2": is not in P-40.txt' in problem


def test_a_schedule_with_no_text_is_not_passed_as_proved(tmp_path):
    (tmp_path / "other.txt").write_text("Nothing.")
    [problem] = problems(None, tmp_path, ["P-23"])
    assert "has no P-23.txt" in problem
