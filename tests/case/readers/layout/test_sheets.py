"""What clerks and recorders add to an hourly table: more tables, footnotes, and dates in parts. All invented."""

import pytest
from support.input_files import by_hour, hour, kwh, read, refusal, run, scheduled, table, xlsx, zipped

FIRST = "2025-07-14T00:00-05:00"
BOTH = ("NORTH", "SOUTH")
HOURS = "Hour Beginning,kWh"
TWO = ("7/14/2025 0:00,5", "7/14/2025 1:00,6")

LAYOUTS = {
    "a unit that changes": table(HOURS, TWO[0], "Hour Beginning,MWh", "7/14/2025 1:00,0.006"),
    "pages": table("Report", "Page 1", HOURS, TWO[0], "", "Report", "Page 2", HOURS, TWO[1]),
    "a heading in two rows": table("Date,Hour,Energy", ",Ending,(kWh)", "7/14/2025,1,5", "7/14/2025,2,6"),
    "a recorder's dates": table("DATE,HE,KW", "071425,1,5", "071425,2,6"),
    "days under a month": table("kWh for July 2025", "Day,HE1,HE2", "14,5,6"),
    "a month and a day": table("Month,Day,HE,kWh", "Jul-25,14,1,5", "Jul-25,14,2,6"),
    "days across": table(
        "kWh for July 2025", ("HE", *range(1, 32)), *((n, *[""] * 13, 4 + n, *[""] * 17) for n in (1, 2))
    ),
    "a date with its hour": table("Date/Hour,kWh", "7/14/2025 HE01,5", "7/14/2025 HE02,6"),
    "named times": table("Date,Start Time,kWh", "7/14/2025,Midnight,5", "7/14/2025,1 AM,6"),
    "a side in the title": table("Times are hour ending", "Time,kWh", "7/14/2025 1:00,5", "7/14/2025 2:00,6"),
    "a zone in a footnote": table(HOURS, "7/14/2025 5:00,5", "7/14/2025 6:00,6", "", "Times are in UTC"),
    "a time of printing": table(HOURS, *TWO, "Generated 8/1/2025 by the portal (UTC)"),
    "a unit in a footnote": table("Hour Beginning,Load", *TWO, "Values are in kW"),
    "a placeholder": table(HOURS, *TWO, "7/14/2025 2:00,-9999"),
    "generation beside load": table("Hour Beginning,Load kW,Generation kW", *(f"{row},1" for row in TWO)),
    "a number and a name": table(f"Meter Number,Meter Name,{HOURS}", *(f"101,North,{row}" for row in TWO)),
    "a multiplier applied": table("Multiplier: 40 (already applied)", HOURS, *TWO),
    "one not applied": table("Multiplier: 2 (not applied)", HOURS, "7/14/2025 0:00,2.5", "7/14/2025 1:00,3"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_read_the_same(tmp_path, layout):
    assert kwh(read(tmp_path, {"meters.csv": LAYOUTS[layout]})) == run(FIRST, [5, 6])


def test_a_zone_in_a_name_or_a_sheet_of_notes_is_followed_with_a_note(tmp_path):
    rows = [HOURS.split(","), ["7/14/2025 5:00", 5]]
    for files in ({"meters/north_utc.csv": table(*rows)}, {"meters.xlsx": xlsx(A=rows, B=[["All times are UTC"]])}):
        case = read(tmp_path, files)
        assert kwh(case) == run(FIRST, [5])
        assert "the setting zone" in case.notes[0].message


@pytest.mark.parametrize(
    "rows",
    [
        ("Point: NORTH", HOURS, TWO[0], "", "Point: SOUTH", HOURS, TWO[1]),
        (HOURS, "NORTH", TWO[0], "SOUTH", TWO[1]),
    ],
)
def test_each_table_of_a_sheet_is_its_own_points(tmp_path, rows):
    case = read(tmp_path, {"meters.csv": table(*rows)}, BOTH)
    assert (kwh(case), kwh(case, "SOUTH")) == (run(FIRST, [5]), run(FIRST, [None, 6]))
    assert case.inputs[1].rows == 2


def test_each_table_may_have_its_own_unit_day_or_product(tmp_path):
    def under(*titles):
        return table(*(row for n, title in enumerate(titles, 5) for row in (title, "Date,HE1,HE2", f"7/14/25,{n},0")))

    meter = read(tmp_path, {"meters.csv": under("kWh", "kVARh")}).meters["NORTH"]
    assert (by_hour(meter.kwh), by_hour(meter.kvarh)) == (run(FIRST, [5, 0]), run(FIRST, [6, 0]))
    case = read(tmp_path, {"scheduling.csv": under("City - Peaking Energy (kWh) - July 2025", "Losses (MW)")})
    assert (scheduled(case, "peaking"), scheduled(case, "losses")) == (run(FIRST, [5]), run(FIRST, [6000]))
    days = table("Date: 7/14/2025", "HE,kWh", "24,5", "Total,5", "Date: 7/15/2025", "HE,kWh", "1,6")
    assert kwh(read(tmp_path, {"meters.csv": days})) == run("2025-07-14T23:00-05:00", [5, 6])


def test_days_of_no_month_are_refused(tmp_path):
    assert "set month" in refusal(tmp_path, {"meters.csv": table("Day,HE,kWh", "14,1,5")})


def test_numbered_quarter_hours_run_on_through_a_clock_change(tmp_path):
    def day(date, count):
        return table("Date,Interval,kWh", *((date, n + 1, n // 4) for n in range(count)))

    assert kwh(read(tmp_path, {"meters.csv": day("2025-11-02", 100)})) == run(
        "2025-11-02T00:00-05:00", range(0, 100, 4)
    )
    assert 'zone = "CST"' in refusal(tmp_path, {"meters.csv": day("2025-11-02", 96)})


def test_a_marked_repeat_leaves_no_doubt(tmp_path):
    case = read(tmp_path, {"meters.csv": table("Date,HE,kWh", "2025-11-02,2*,6", "2025-11-02,2,5")})
    assert (kwh(case), list(case.notes)) == (run("2025-11-02T01:00-05:00", [5, 6]), [])


def test_quadrants_are_lagging_and_leading(tmp_path):
    case = read(tmp_path, {"meters.csv": table(f"{HOURS},kVARh Q1,kVARh Q4", f"{TWO[0]},3,0", f"{TWO[1]},0,2")})
    assert by_hour(case.meters["NORTH"].kvarh) == run(FIRST, [3, -2])


def test_a_style_sheet_in_a_download_is_passed_over(tmp_path):
    assert kwh(read(tmp_path, {"meters.zip": zipped({"a.csv": table(HOURS, *TWO), "a.xslt": "<a/>"})})) == run(
        FIRST, [5, 6]
    )


def test_a_block_of_numbered_hours_is_not_read_as_its_first(tmp_path):
    block = table("Date,Product,Start Hour,End Hour,MW", "7/14/2025,Peaking,14,20,26.2")
    assert "whether both are included" in refusal(tmp_path, {"scheduling.csv": block})


def test_a_reservation_may_give_its_stop_and_its_status(tmp_path):
    head = "Request,Class,Increment,Start,Stop,MW,Status"
    rows = (
        "A,Non-Firm,Hourly,11/02/2025 00:00,11/02/2025 03:00,3,Confirmed",
        "B,Firm,Daily,11/02/2025 00:00,11/14/2025 00:00,3,Confirmed",
        "C,Firm,Monthly,11/01/2025,12/31/2025,3,Confirmed",
        "D,Firm,Weekly,11/17/2025,11/24/2025,3,Refused",
    )
    case = read(tmp_path, {"reservations.csv": table(head, *rows)})
    assert {each.id: each.count for each in case.reservations} == {"A": 4, "B": 12, "C": 2}
    assert case.reservations[0].start == hour("2025-11-01T00:00-05:00")
    either = table(head, "E,Firm,Daily,11/17/2025,11/19/2025,3,Confirmed")
    assert "how many whole increments" in refusal(tmp_path, {"reservations.csv": either})
