"""Records and dates that cannot be right put their file in doubt. All figures are invented."""

import pytest
from support.input_files import answered, by_hour, contract, kwh, read, run, scheduled, table

from auditor.core.clock import Month

TWO = "2025-07-14T14:00-05:00"


def case_with(transformation_kw=9400, **records):
    lines = ("2025-07,capacity,,10000,53000", f"2025-07,transformation,NORTH,{transformation_kw},8084")
    return {
        "contract.toml": contract("NORTH") + "[peaking]\ncontract_demand_kw = 10000\n",
        "invoices.csv": table("month,charge,point,quantity,amount", *lines),
        **{f"{name}.csv": table(*rows) for name, rows in records.items()},
    }


def doubts(case):
    return [(doubt.table, sorted(map(str, doubt.months)), doubt.usable) for doubt in case.doubts]


@pytest.mark.parametrize(
    ("reads", "cure"),
    [("9.4,3.1", "multiplier = 1000"), ("9400000,3100000", "multiplier = 0.001"), ("9.4,3100", 'unit = "MWh"')],
)
def test_meter_reads_in_another_unit(tmp_path, reads, cure):
    files = case_with(meters=("hour_beginning,kwh,kvarh", f"{TWO},{reads}"))
    case = read(tmp_path, files)
    assert doubts(case) == [("meters", ["2025-07"], False)]
    assert [note.name for note in case.notes] == ["unit-in-doubt"]
    case = answered(tmp_path, files, cure)
    assert (kwh(case), by_hour(case.meters["NORTH"].kvarh)) == (run(TWO, [9400]), run(TWO, [3100]))
    assert not case.doubts


def test_the_user_can_confirm_the_size(tmp_path):
    assert not answered(tmp_path, case_with(meters=("hour_beginning,kwh", f"{TWO},9.4")), "size_confirmed").doubts


@pytest.mark.parametrize(("billed", "peak"), [(9_400_000, 9400), (9400, 940), (9400, 0), (20, 20)])
def test_a_record_that_agrees_with_the_contract_or_a_bill_is_not_in_doubt(tmp_path, billed, peak):
    assert not read(tmp_path, case_with(billed, meters=("hour_beginning,kwh", f"{TWO},{peak}"))).doubts


def test_one_idle_month_can_still_verify_a_bill(tmp_path):
    files = case_with(meters=("hour_beginning,kwh", "2025-06-14T14:00,9400", f"{TWO},9"))
    assert doubts(read(tmp_path, files)) == [("meters", ["2025-07"], True)]


def test_schedules_in_mw(tmp_path):
    files = case_with(scheduling=("hour_beginning,product,kwh", f"{TWO},peaking,10", f"{TWO},supplemental,2"))
    assert doubts(read(tmp_path, files)) == [("scheduling", ["2025-07"], False)]
    assert scheduled(answered(tmp_path, files, '"MWh"'), "supplemental") == run(TWO, [2000])


@pytest.mark.parametrize(
    ("name", "rows", "cure"),
    [
        ("scheduling", ("month,product,kwh", "2025-07,peaking,1200"), '"MWh"'),
        ("meters", ("month,point,peak_kw,kwh", "2025-07,NORTH,9.4,4000"), "multiplier = 1000"),
        ("reservations", ("id,service,increment,start,count,kw", f"R,firm,daily,{TWO},1,5"), '"MW"'),
        ("prices", ("market,hour_beginning,lmp", f"SPP,{TWO},0.06"), '"kWh"'),
    ],
)
def test_other_records_in_another_unit(tmp_path, name, rows, cure):
    files = case_with(**{name: rows})
    assert doubts(read(tmp_path, files)) == [(name, ["2025-07"], False)]
    assert not answered(tmp_path, files, cure).doubts


@pytest.mark.parametrize("sold", [0, 20])
def test_a_small_sale_is_no_doubt(tmp_path, sold):
    assert not read(tmp_path, case_with(scheduling=("hour_beginning,product,kwh", f"{TWO},excess,{sold}"))).doubts


def test_a_row_that_is_years_off_puts_its_files_other_months_in_doubt(tmp_path):
    files = case_with(scheduling=("hour_beginning,product,kwh", f"{TWO},peaking,9000", "2052-07-15T14:00,peaking,9000"))
    assert doubts(read(tmp_path, files)) == [("scheduling", ["2025-07"], True)]
    assert not answered(tmp_path, files, "dates_confirmed").doubts


@pytest.mark.parametrize(
    ("far", "in_doubt"),
    [
        ("B1,2015-07,peaking_energy,5", True),
        ("B2,2015-07,capacity,5", False),
        ("B1,2015-07,Capacity correction,5", False),
    ],
)
def test_a_line_that_is_years_off_its_own_bill(tmp_path, far, in_doubt):
    case = read(
        tmp_path,
        {"invoices.csv": table("invoice,month,charge,amount", "B1,2025-07,capacity,5", "B1,2025-07,reactive,5", far)},
    )
    assert [line.month for line in case.invoices if line.doubts] == [Month(2025, 7)] * in_doubt


def test_one_bill_years_from_several_others(tmp_path):
    rows = (f"B{n},{month},capacity,5" for n, month in enumerate(("2025-05", "2025-06", "2015-07", "2025-08")))
    case = read(tmp_path, {"invoices.csv": table("invoice,month,charge,amount", *rows)})
    assert [line.month for line in case.invoices if line.doubts] == [Month(2015, 7)]
