"""`schedules list`, `show`, `diff`, `rules` and `terms`."""

import pytest
from support.commands import run, schedule_file

from auditor.audit.catalogue import load_book

CHANGED = """
[drop]
provisions = ["4.2"]
rules = ["energy-overrun-at-market"]
[rules]
energy-overrun-at-flat-rate = ["3.2.1"]
[terms]
capacity_rate.steps = [{ from = 2027-10-01, value = 5.83 }, { from = 2028-10-01, value = 6.00 }]
transformation_rate = 0.860
transformation_ratchet_months = 5
energy_imbalance_rate = 0.01
overrun_high_months = [6, 7, 8, 9, 1, 2]
[sections."3.2.1"]
provision = "A kWh of overrun costs {energy_overrun_rate}."
"""


def by(key, entries):
    return {entry[key]: entry for entry in entries}


def test_list_marks_the_users_files_and_the_gaps_that_are_left(tmp_path):
    schedule_file(tmp_path, "to = 2025-05-31", name="P-13B", start="2023-08-01")
    document = run("schedules", "list", "--rules", tmp_path, "--json").json
    assert [entry["id"] for entry in document["schedules"] if entry["user"]] == ["P-13B"]
    assert ["P-13", "P-13A"] in [gap["ids"] for gap in document["gaps"]]
    assert "P-13B 2023-08-01 2025-05-31 your own file" in run("schedules", "list", "--rules", tmp_path).words
    assert "P-23 2025-06-01 2027-09-30" in run("schedules").words


def test_show_gives_rates_sections_and_rules():
    document = run("schedules", "show", "p23", "--json").json
    rate = by("name", document["terms"])["capacity_rate"]
    assert (rate["value"], rate["unit"], rate["section"]) == ("5.30", "$/kW-month", "2.1.1")
    assert by("name", document["rules"])["capacity-charge"]["sections"] == ["2.1.1"]
    assert by("section", document["sections"])["4.1.2"]["coverage"] == "not_checkable"
    assert "Capacity costs $5.30 a month" in run("schedules", "show", "P-23").words


def test_show_quotes_the_texts(shared):
    document = run("schedules", "show", "P-23", "--texts", shared / "schedules", "--json").json
    assert "$5.30" in by("section", document["sections"])["2.1.1"]["quote"]


@pytest.mark.parametrize(("name", "said"), [("P-233", "Did you mean 'P-23'?"), ("P-13B", "schedules new")])
def test_a_schedule_that_the_book_lacks(name, said):
    result = run("schedules", "show", name)
    assert result.status == 2 and said in result.err


def test_every_schedule_can_be_shown_and_set_against_the_next():
    schedules = load_book().schedules
    for schedule, following in zip(schedules, [*schedules[1:], schedules[0]], strict=True):
        assert run("schedules", "show", schedule.id, "--json").json["id"] == schedule.id
        assert run("schedules", "diff", schedule.id, following.id, "--json").json["new"] == following.id


def test_diff_tells_rates_conditions_logic_and_wording(tmp_path):
    arguments = ("schedules", "diff", "P-23", "P-27", "--rules", schedule_file(tmp_path, CHANGED))
    document = run(*arguments, "--json").json
    rates, conditions = by("name", document["rates"]), by("name", document["conditions"])
    assert {name: rate["percent"] for name, rate in rates.items()} == {
        "capacity_rate": "10.0",
        "energy_imbalance_rate": None,
    }
    cited = [rates["capacity_rate"][side]["citation"] for side in ("old", "new")]
    assert [(each["schedule"], each["section"]) for each in cited] == [("P-23", "2.1.1"), ("P-27", "2.1.1")]
    assert conditions["transformation_ratchet_months"]["new"]["value"] == "5"
    assert conditions["submission_time"]["change"] == "dropped"
    assert "overrun_high_months" not in conditions
    logic = {
        each["old"]["rules"][0]: (each["change"], each["new"] and each["new"]["rules"])
        for each in document["provisions"]
    }
    assert logic == {
        "energy-overrun-at-market": ("changed", ["energy-overrun-at-flat-rate"]),
        "submission-time": ("dropped", None),
        "submission-deadline": ("dropped", None),
    }
    assert [each["new"]["section"] for each in document["sections"] if each["change"] == "changed"] == ["3.2.1"]
    assert "They differ in 2 rates, 6 conditions and 3 provisions." in run(*arguments).words


def test_diff_the_other_way_round_adds(tmp_path):
    document = run("schedules", "diff", "P-27", "P-23", "--rules", schedule_file(tmp_path, CHANGED), "--json").json
    assert by("name", document["rates"])["capacity_rate"]["percent"] == "-11.7"  # 5.30 ÷ 6.00
    assert sorted(each["change"] for each in document["provisions"]) == ["added", "added", "changed"]


def test_a_schedule_does_not_differ_from_itself():
    assert "No rate, condition or logic differs." in run("schedules", "diff", "NFS-23", "NFS-23").out


def test_the_rules_and_terms_that_a_file_may_name():
    assert by("name", run("schedules", "rules", "--json").json["rules"])["capacity-charge"]["terms"] == [
        "capacity_rate"
    ]
    assert by("name", run("schedules", "terms", "--json").json["terms"])["capacity_rate"]["unit"] == "$/kW-month"
    assert "In place of: energy-overrun-at-market" in run("schedules", "rules").words
    assert "capacity_rate $/kW-month" in run("schedules", "terms").words
