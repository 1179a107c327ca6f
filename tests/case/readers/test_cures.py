"""Following a message's advice word for word gives the right values. All figures are invented."""

import pytest
from support.input_files import answered, billed, by_hour, kwh, read, refusal, run, scheduled, table, xlsx

from auditor.case.answers import with_answer
from auditor.case.readers import asking
from auditor.core.errors import InputError

ONE = "2025-07-14T01:00-05:00"
ROWS = ("NORTH,2025-07-14 01:00,900,30", "NORTH,2025-07-14 02:00,800,20")


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (table(*ROWS), ['hour_beginning = "column 2", kwh = "column 3"']),
        (table(*ROWS).replace(",", ";"), ['hour_beginning = "column 2", kwh = "column 3"']),
        (xlsx(Sheet1=[row.split(",") for row in ROWS]), ['hour_beginning = "column 2", kwh = "column 3"']),
        (table("07/14/2025,2,900", "07/14/2025,3,800"), ['hour_ending = "column 2", kwh = "column 3"']),
        (table("loc,ts0,ch1,ch2", *ROWS), ['hour_beginning = "ts0", kwh = "ch1"']),
        (table("point,start,ch1,ch2", *ROWS), ['kwh = "ch1"']),
        (table("point,when,kwh,kvarh", *ROWS), ['hour_beginning = "when"']),
        (table("point,start,Main kWh,Check kWh", *ROWS), ['kwh = "Main kWh"']),
        (table("point,start,Load,kvarh", *ROWS), ['unit = "kWh"']),
        (table("point,Timestamp,kwh,kvarh", *ROWS), ['stamps = "beginning"']),
        (table("pont,start,kwh,kvarh", *ROWS).replace("NORTH", "N1"), ['point = "pont"', '"N1" = "NORTH"']),
    ],
    ids=range(11),
)
def test_a_meter_file(tmp_path, content, answers):
    assert kwh(answered(tmp_path, {"meters/file": content}, *answers)) == run(ONE, [900, 800])


def test_a_file_with_no_header_shows_each_candidate_and_names_no_reactive_column(tmp_path):
    message = refusal(tmp_path, {"meters.csv": table(*ROWS)})
    assert "kwh is 900 / 800" in message
    assert "kwh is 30 / 20" in message
    assert "kvarh =" not in message


def test_a_schedule_with_no_header(tmp_path):
    files = {"scheduling.csv": table(f"{ONE},peaking,900")}
    assert scheduled(answered(tmp_path, files, 'hour_beginning = "column 1"'), "peaking") == run(ONE, [900])


def test_a_bill_with_no_header(tmp_path):
    files = {"invoices.csv": table("2025-07,Capacity Charge,10000,53000.00")}
    assert billed(answered(tmp_path, files, 'amount = "column 4"')) == [
        ("2025-07", "capacity", None, None, None, 53000)
    ]


def test_a_block_of_energy_that_is_meant_for_each_hour(tmp_path):
    files = {"scheduling.csv": table("Start,Stop,Peaking (MWh)", "2025-07-14 01:00,2025-07-14 03:00,2")}
    assert scheduled(answered(tmp_path, files, 'unit = "MW"'), "peaking") == run(ONE, [2000, 2000])


def test_spps_monthly_file_is_offered_utc_first(tmp_path):
    header = "Date, Settlement Location Name, PNODE Name, Price Type," + ",".join(f" HE{n:02d}" for n in range(1, 25))
    files = {
        "prices.csv": table(header, "2025/07/14,SPA,SPA,LMP," + ",".join(str(90 - abs(n - 22)) for n in range(1, 25)))
    }
    message = refusal(tmp_path, files)
    assert message.index('zone = "UTC" (its prices are then highest in the hour ending 17:00') < message.index(
        '"Central"'
    )
    prices = by_hour(answered(tmp_path, files, '"UTC"').prices["SPP"])
    assert prices.items() >= run("2025-07-14T16:00-05:00", [90]).items()


def test_an_answer_keeps_the_comments_of_the_file():
    question = asking.UNIT.about("meters.csv")
    text = with_answer("# Ours.\nformat = 1\n", question, question.choices[1])
    assert text == '# Ours.\nformat = 1\n\n[[files]]\nmatch = "meters.csv"\nunit = "MWh"\n'


def test_a_typed_answer_that_is_wrong_is_refused():
    question = asking.MONTH.about("invoices.csv")
    with pytest.raises(InputError, match="not a month"):
        with_answer(None, question, question.typed.choice("July"))


def test_wording_that_matches_no_charge(tmp_path):
    files = {"invoices.csv": table("month,charge,amount", "2025-07,Hydro allotment [A],5", "2025-07,Late fee,1")}
    case = answered(tmp_path, files, '= "capacity"')
    assert [line.charge for line in case.invoices] == ["capacity", None]
    assert not case.inputs[-1].questions


def test_a_file_that_stops_short_of_a_billed_month_is_asked_about(tmp_path):
    files = {
        "invoices.csv": table("month,charge,amount", "2025-07,capacity,5"),
        "scheduling.csv": table("hour_beginning,product,kwh", f"{ONE},peaking,900"),
    }
    [cover] = answered(tmp_path, files, "covers = [2025-07-01, 2025-07-31]").scheduling.covers
    assert cover.declared


def test_the_day_of_payment_for_lines_that_give_none(tmp_path):
    files = {"invoices.csv": table("month,charge,amount,paid", "2025-07,capacity,5,", "2025-07,reactive,5,2025-08-01")}
    case = read(tmp_path, files, settings="paid = 2025-08-25")
    assert [str(line.paid) for line in case.invoices] == ["2025-08-25", "2025-08-01"]
