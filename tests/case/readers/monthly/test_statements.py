"""Monthly totals and peaks in each layout. All figures are invented."""

from datetime import datetime

import pytest
from support.input_files import answered, fates, read, refusal, table, xlsx

POINTS = ("NORTH", "SOUTH")
ENERGY = {("peaking", "2025-06"): 1_200_000, ("peaking", "2025-07"): 1_300_000, ("supplemental", "2025-07"): 50_000}
PEAKS = {("NORTH", "2025-06"): 9400, ("NORTH", "2025-07"): 9900, ("SOUTH", "2025-07"): 4100}


def energy(case):
    return {
        (product, str(month)): each.value
        for (product, month), each in case.scheduling.monthly_kwh.items()
        if each.value
    }


def by_point(case, field="monthly_peak_kw"):
    return {
        (p, str(month)): each.value for p, meter in case.meters.items() for month, each in getattr(meter, field).items()
    }


@pytest.mark.parametrize(
    "rows",
    [
        ("month,product,kwh", "2025-06,peaking,1200000", "2025-07,peaking,1300000", "2025-07,supplemental,50000"),
        (
            "Billing Month,Peaking (MWh),Supplemental Energy (MWh),Total (MWh)",
            "Jun-25,1200,-,1200",
            "Jul-25,1300,50,1350",
            "Total,2500,50,2550",
        ),
        (
            "Energy accounting (kWh)",
            "Product,Jun-25,Jul-25,Total",
            'Peaking,"1,200,000","1,300,000","2,500,000"',
            'Supplemental,,"50,000","50,000"',
            'Total,"1,200,000","1,350,000",',
        ),
        (
            "Energy for 2025",
            ",Unit,June,July",
            "Hydro peaking energy,MWh,1200,1300",
            "Supplemental,kWh,0,50000",
            "Peaking remaining,MWh,9,8",
            "Contract demand,kW,10000,10000",
        ),
        ("Year,Month,Peaking kWh,Supplemental kWh", "2025,6,1200000,0", "2025,July,1300000,50000"),
        (
            "From,To,Product,MWh",
            "06/01/2025,06/30/2025,Peaking,1200",
            "07/01/2025,07/31/2025,Peaking,1300",
            "07/01/2025,07/31/2025,Supplemental,50",
        ),
        (
            "Period,Product,Point,kWh",
            "June 2025,Peaking,NORTH,1200000",
            "July 2025,Peaking,NORTH,900000",
            "July 2025,Peaking,SOUTH,400000",
            "July 2025,Supplemental,NORTH,50000",
        ),
        ("Month,Peaking,Supplemental", "2025-06,1200 MWh,0 kWh", "2025-07,1300 MWh,50000 kWh"),
        ("Date,Peaking kWh,Supplemental kWh", "2025-06-01,1200000,0", "2025-07-01,1300000,50000"),
    ],
    ids=range(9),
)
def test_energy_by_product(tmp_path, rows):
    case = read(tmp_path, {"scheduling.csv": table(*rows)}, POINTS)
    assert (energy(case), list(case.doubts), case.scheduling.energy) == (ENERGY, [], {})
    assert sum(count for _, count in fates(case)) == len(rows)


@pytest.mark.parametrize(
    "rows",
    [
        ("month,point,peak_kw", "2025-06,NORTH,9400", "2025-07,NORTH,9900", "2025-07,SOUTH,4100"),
        (
            "Month,Delivery Point,Peak Demand (MW),Time of Peak,Billing Demand (MW)",
            "Jun-25,North,9.4,06/12/2025 17:00,11",
            "Jul-25,North,9.9,07/22/2025 16:00,11",
            "Jul-25,South,4.1,07/22/2025 15:00,5",
        ),
        ("Month,NORTH kW,SOUTH kW,Total kW", "2025-06,9400,,9400", "2025-07,9900,4100,14000"),
        ("Peak demand (kW)", "Point,Jun-25,Jul-25", "NORTH,9400,9900", "SOUTH,,4100", "Total,9400,14000"),
        ("Item,2025-06,2025-07", "NORTH,,", "Peak kW,9400,9900", "Power factor,0.97,0.96", "SOUTH,,", "Peak kW,,4100"),
        (
            "Point,Measure,Jun-25,Jul-25",
            "NORTH,Energy (kWh),4000000,4100000",
            ",Peak (kW),9400,9900",
            "SOUTH,Peak (kW),,4100",
        ),
    ],
    ids=range(6),
)
def test_peaks_by_point(tmp_path, rows):
    case = read(tmp_path, {"meters.csv": table(*rows)}, POINTS)
    assert (by_point(case), list(case.doubts)) == (PEAKS, [])


@pytest.mark.parametrize("name", ["meters.xlsx", "scheduling.xlsx", "statement.xlsx"])
def test_one_statement_gives_both_tables(tmp_path, name):
    rows = [
        ["Invented energy accounting statement"],
        ["", datetime(2025, 6, 1), datetime(2025, 7, 1)],
        ["Peaking energy (kWh)", 1200000, 1300000],
        ["Supplemental energy (kWh)", 0, 50000],
        ["NORTH peak (kW)", 9400, 9900],
        ["NORTH metered energy (kWh)", 4000000, None],
        ["SOUTH peak (kW)", None, 4100],
    ]
    case = read(tmp_path, {name: xlsx(Sheet1=rows)}, POINTS)
    assert (energy(case), by_point(case)) == (ENERGY, PEAKS)
    assert by_point(case, "monthly_kwh") == {("NORTH", "2025-06"): 4_000_000}


def test_products_with_no_unit_are_read_in_kwh_with_a_question(tmp_path):
    files = {"scheduling.csv": table("month,peaking", "2025-06,1200")}
    assert energy(read(tmp_path, files)) == {("peaking", "2025-06"): 1200}
    assert energy(answered(tmp_path, files, '"MWh"')) == {("peaking", "2025-06"): 1_200_000}


def test_energy_scheduled_is_preferred_to_energy_delivered(tmp_path):
    rows = table("Month,Peaking Delivered (kWh),Peaking Scheduled (kWh)", "2025-06,1199000,1200000")
    assert energy(read(tmp_path, {"scheduling.csv": rows})) == {("peaking", "2025-06"): 1_200_000}


def test_an_unknown_column_beside_the_products_is_reported(tmp_path):
    rows = table("Month,Peaking kWh,Firm Hydro", "2025-06,1200000,5000", "2025-07,1300000,7000", ",2500000,12000")
    case = read(tmp_path, {"scheduling.csv": rows})
    assert [use.name for use in case.inputs[-1].columns if use.fate == "reported"] == ["Firm Hydro"]
    assert (len(energy(case)), len(case.doubts)) == (2, 1)


def test_a_statement_can_be_declared_complete(tmp_path):
    files = {
        "invoices.csv": table("month,charge,amount", "2025-06,supplemental_energy,5"),
        "scheduling.csv": table("month,product,kwh", "2025-06,peaking,1200000"),
    }
    [cover] = answered(tmp_path, files, "covers = [2025-06-01, 2025-06-30]").scheduling.covers
    assert (cover.declared, cover.products) == (True, None)


@pytest.mark.parametrize("name", ["scheduling.csv", "statement.csv"])
def test_one_month_across(tmp_path, name):
    case = read(tmp_path, {name: table("Item,Jun-25", "Peaking energy (MWh),1200")})
    assert energy(case) == {("peaking", "2025-06"): 1_200_000}


def test_a_statement_of_one_month(tmp_path):
    case = read(tmp_path, {"scheduling.csv": table("Statement for June 2025", "Product,kWh", "Peaking,1200000")})
    assert energy(case) == {("peaking", "2025-06"): 1_200_000}
    assert str(case.scheduling.monthly_kwh.popitem()[1].source) == "scheduling.csv, row 3"


def test_hours_with_a_column_of_months_are_still_hours(tmp_path):
    rows = table("Month,Hour Beginning,Product,kWh", "2025-07,2025-07-14 14:00,Peaking,900")
    case = read(tmp_path, {"scheduling.csv": rows})
    assert (energy(case), len(case.scheduling.energy)) == ({}, 1)


def test_a_row_that_is_not_understood_is_asked_about(tmp_path):
    files = {
        "scheduling.csv": table("Line,Jun-25,Jul-25", "Firm hydro (kWh),1200000,1300000", "Supplemental (kWh),0,50000")
    }
    assert [len(doubt.months) for doubt in read(tmp_path, files).doubts] == [2]
    assert energy(answered(tmp_path, files, '"peaking"')) == ENERGY


def test_the_peaks_of_two_meters_do_not_add_up(tmp_path):
    files = {
        "meters.csv": table("month,meter,peak_kw,kwh", "2025-07,417,5000,2000000", "2025-07,418,4000,1000000"),
        "inputs.toml": '[meter_ids]\n417 = "NORTH"\n418 = "NORTH"\n',
    }
    case = read(tmp_path, files)
    assert (by_point(case), by_point(case, "monthly_kwh")) == ({}, {("NORTH", "2025-07"): 3_000_000})


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        (
            "scheduling",
            ("month,product,kwh", "2025-07,peaking,5", "2025-07,peaking,6"),
            "row 3: peaking monthly kWh for 2025-07 is 6 here",
        ),
        ("scheduling", ("month,product,kwh", "2025-07,peeking,5"), "Did you mean 'peaking'?"),
        ("scheduling", ("month,product,kwh", "2025-13,peaking,5"), "row 2: month '2025-13'"),
        ("scheduling", ("month,product,kwh", "July 1-15 2025,peaking,5"), "is not one calendar month"),
        ("scheduling", ("month,product,kwh", "2025-07,peaking,-5"), "row 2: kwh '-5' is negative"),
        ("scheduling", ("month,product,kwh", "2025-07,peaking,lots"), "row 2: kwh 'lots' is not a number"),
        ("scheduling", ("FY 2025 (kWh)", "Product,Oct,Nov", "Peaking,5,6"), "does not say of which years"),
        ("meters", ("Point,Jun-25,Jul-25", "NORTH,5,6"), "does not say the unit"),
        ("scheduling", ("Month,Peaking kWh", "July 2025,missing"), "'missing' is not a number"),
        ("meters", ("month,point,peak_kw", "2025-07,EAST,5"), "'EAST' is not a point"),
    ],
    ids=range(10),
)
def test_a_fault_is_named(tmp_path, name, rows, message):
    assert message in refusal(tmp_path, {f"{name}.csv": table(*rows)})


def _months_of_peaking(case):
    found = case.scheduling.monthly_kwh.items()
    return {str(month): figure.value for (product, month), figure in found if "peaking" in str(product)}


@pytest.mark.parametrize("title", ["FY2026", "Contract year 2025-26", "Year beginning October 2025"])
def test_a_title_gives_the_years_of_months_that_pass_a_new_year(tmp_path, title):
    case = read(tmp_path, {"scheduling.csv": f"{title}\nProduct,Oct,Jan\nPeaking MWh,1200,900\n"})
    assert _months_of_peaking(case) == {"2025-10": 1_200_000, "2026-01": 900_000}


def test_this_month_is_read_and_the_year_to_date_is_not(tmp_path):
    text = "Statement for July 2025\nItem,This Month,Year to Date\nPeaking Energy (kWh),1440000,2640000\n"
    assert _months_of_peaking(read(tmp_path, {"scheduling.csv": text})) == {"2025-07": 1_440_000}


def test_an_unknown_column_can_be_given_its_product(tmp_path):
    files = {"scheduling.csv": "Month,Hydro (kWh),Supplemental (kWh)\n2025-07,1440000,50000\n"}
    assert _months_of_peaking(answered(tmp_path, files, '"peaking"')) == {"2025-07": 1_440_000}
