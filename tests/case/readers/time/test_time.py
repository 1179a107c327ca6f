"""Stamps, zones, short intervals and both clock changes."""

import random
from datetime import datetime, timedelta

import pytest
from support.input_files import by_hour, hour, kwh, read, refusal, remarks, run, scheduled, table

from auditor.core.clock import Month

HOURS = [f"HE{n}" for n in range(1, 26)]


def meters(header, stamps, values=None):
    values = values or range(1, len(stamps) + 1)
    return {"meters.csv": table(header, *zip(stamps, values, strict=True))}


def steps(first, minutes, count):
    return [f"{datetime.fromisoformat(first) + timedelta(minutes=minutes * n):%Y-%m-%d %H:%M}" for n in range(count)]


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("hour_beginning", ["2025-07-31T22:00", "2025-07-31T23:00"]),
        ("hour_ending", ["2025-07-31 23:00", "2025-08-01 00:00"]),
        ("hour_ending", ["07/31/2025 23:00", "07/31/2025 24:00"]),
        ("Interval End", ["2025-08-01T04:00:00Z", "2025-08-01T05:00:00.000+0000"]),
        ("Interval End (UTC)", ["2025-08-01 04:00", "2025-08-01 05:00"]),
        ("Hour Beginning (CST)", ["2025-07-31 21:00", "2025-07-31 22:00"]),
        ("start", ["2025-07-31 22:00 CDT", "2025-07-31 23:00 EST"]),
        ("start", ["1754017200", "1754020800"]),
        ("end", ["2025-07-31 22:59:59", "2025-07-31 23:59:59"]),
        ("Date/Time (Hour Ending)", ["7/31/2025 23:00", "8/1/2025 0:00"]),
        ("UTC Time at End of Hour", ["8/1/2025 4:00:00 AM", "8/1/2025 5:00:00 AM"]),
        ("Year,Month,Day,HE", ["2025,7,31,23", "2025,7,31,24"]),
        ("Date,Time", ["7/31/2025,23:00", "7/31/2025,24:00"]),
        ("Date,HE", ["7/31/2025,23", "7/31/2025,24"]),
        ("Date,Hour", ["7/31/2025,23", "7/31/2025,24"]),
        ("Date,Hour", ["7/31/2025,HE 23", "7/31/2025,HE 24"]),
        ("Date,Hour Beginning", ["20250731,22", "20250731,23"]),
        ("Date,Hour Ending", ["31-Jul-2025,2300", "31-Jul-2025,2400"]),
        ("Date,Interval", ["2025-07-31,22:00-23:00", "2025-07-31,23:00-00:00"]),
        ("Date,Start Time,End Time", ["2025-07-31,22:00,22:59", "2025-07-31,11:00 PM,12:00 AM"]),
        ("End,Start", ["2025-07-31 23:00,2025-07-31 22:00", "2025-08-01 00:00,2025-07-31 23:00"]),
        ("Date,HE,Time Zone", ["2025-07-31,22,CST", "2025-07-31,24,CDT"]),
    ],
)
def test_the_interval_that_ends_at_midnight_stays_in_its_month(tmp_path, header, stamps):
    case = read(tmp_path, meters(f"{header},kwh", stamps))
    assert kwh(case) == run("2025-07-31T22:00-05:00", [1, 2])
    assert case.meters["NORTH"].kwh.count(Month(2025, 7)) == 2


def day(date, *times):
    return [f"{date} {time}" if ":" in str(time) else f"{date},{time}" for time in times]


AUTUMN = {
    "beginning": ("hour_beginning", day("2018-11-04", "00:00", "01:00", "01:00", "02:00")),
    "ending": ("hour_ending", day("2018-11-04", "01:00", "02:00", "02:00", "03:00")),
    "ending as the clock showed": ("hour_ending", day("2018-11-04", "01:00", "01:00", "02:00", "03:00")),
    "numbered twice": ("date,he", day("2018-11-04", 1, 2, 2, 3)),
    "starred": ("date,he", day("2018-11-04", 1, 2, "2*", 3)),
    "numbered from zero": ("date,hour beginning", day("2018-11-04", 0, 1, 1, 2)),
    "with zones": ("date,he,tz", day("2018-11-04", "1,CDT", "2,CDT", "2,CST", "3,CST")),
}


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("header", "stamps"), AUTUMN.values(), ids=AUTUMN)
def test_the_repeated_hour_of_2018_11_04(tmp_path, header, stamps, backwards):
    order = slice(None, None, -1 if backwards else 1)
    case = read(tmp_path, meters(f"{header},kwh", stamps[order], [1, 2, 3, 4][order]))
    assert kwh(case) == run("2018-11-04T00:00-05:00", [1, 2, 3, 4])


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("side", "lead", "shown"), [("start", 0, 0), ("end", 15, 0), ("end", 15, 15)])
def test_quarter_hours_through_the_repeated_hour(tmp_path, side, lead, shown, backwards):
    from zoneinfo import ZoneInfo

    first, zone = datetime.fromisoformat("2018-11-04T05:00Z"), ZoneInfo("America/Chicago")
    walls = [(first + timedelta(minutes=15 * n + shown)).astimezone(zone).replace(tzinfo=None) for n in range(16)]
    stamps, order = (
        [wall + timedelta(minutes=lead - shown) for wall in walls],
        slice(None, None, -1 if backwards else 1),
    )
    case = read(tmp_path, meters(f"{side},kwh", stamps[order], range(1, 17)[order]))
    assert kwh(case) == run("2018-11-04T00:00-05:00", [10, 26, 42, 58])


def test_a_repeated_hour_in_no_order_names_its_setting(tmp_path):
    files = meters("start,kwh", day("2018-11-04", "02:00", "01:00", "00:00", "01:00", "03:00"), [4, 3, 1, 2, 5])
    assert "repeated_hour" in refusal(tmp_path, files)
    case = read(tmp_path, files, settings='repeated_hour = "standard_first"')
    assert kwh(case) == run("2018-11-04T00:00-05:00", [1, 2, 3, 4, 5])


def test_a_repeated_hour_given_once_leaves_the_other_unknown_and_says_so(tmp_path):
    case = read(tmp_path, meters("start,kwh", day("2018-11-04", "00:00", "01:00", "02:00")))
    assert kwh(case) == run("2018-11-04T00:00-05:00", [1, 2, None, 3])
    assert "repeated_hour" in case.notes[0].message


SPRING = {
    "an end at 02:00": ("end", day("2026-03-08", "01:00", "02:00", "04:00"), [1, 2, 3]),
    "an end at 03:00": ("end", day("2026-03-08", "01:00", "03:00", "04:00"), [1, 2, 3]),
    "a blank for the skipped hour": ("start", day("2026-03-08", "00:00", "01:00", "02:00", "03:00"), [1, 2, "", 3]),
    "both ends": ("start,end", day("2026-03-08", "00:00,2026-03-08 01:00", "01:00,2026-03-08 02:00", "03:00,"), None),
    "no hour 3": ("date,he", day("2026-03-08", 1, 2, 4), [1, 2, 3]),
    "a zero in hour 2": ("date,he", day("2026-03-08", 1, 2, 3, 4), [1, 0, 2, 3]),
    "a zero in hour 3": ("date,he", day("2026-03-08", 1, 2, 3, 4), [1, 2, 0, 3]),
    "in sequence": ("date,he", day("2026-03-08", 1, 2, 3), [1, 2, 3]),
}


@pytest.mark.parametrize(("header", "stamps", "values"), SPRING.values(), ids=SPRING)
def test_the_interval_that_ends_at_0200_on_2026_03_08(tmp_path, header, stamps, values):
    assert kwh(read(tmp_path, meters(f"{header},kwh", stamps, values))) == run("2026-03-08T00:00-06:00", [1, 2, 3])


@pytest.mark.parametrize(("header", "first"), [("start", "2026-03-08 00:00"), ("end", "2026-03-08 01:00")])
def test_a_full_day_in_spring_is_taken_for_standard_time_only_when_in_words(tmp_path, header, first):
    files = meters(f"{header},kwh", steps(first, 60, 24), [5] * 24)
    assert 'zone = "CST"' in refusal(tmp_path, files)
    assert kwh(read(tmp_path, files, settings='zone = "CST"')) == run("2026-03-08T00:00-06:00", [5] * 24)


def test_which_hour_he25_is_names_its_setting(tmp_path):
    files = {
        "scheduling.csv": table(["Date", "Product", "Unit", *HOURS], ["2025-11-02", "Peaking", "kW", *range(1, 26)])
    }
    case = read(tmp_path, files)
    assert scheduled(case, "peaking") == run("2025-11-02T00:00-05:00", range(1, 26))
    assert "hour_numbers" in remarks(case)
    case = read(tmp_path, files, settings='hour_numbers = "by_clock"')
    assert scheduled(case, "peaking") == run("2025-11-02T00:00-05:00", [1, 2, 25, *range(3, 25)])


def test_he25_on_an_ordinary_day_may_only_be_blank_or_zero(tmp_path):
    def sheet(last):
        return {"meters.csv": table("kWh", ["Date", *HOURS, "Total"], ["2025-07-14", *range(1, 25), last, 300])}

    assert (
        kwh(read(tmp_path, sheet(0))) == kwh(read(tmp_path, sheet(""))) == run("2025-07-14T00:00-05:00", range(1, 25))
    )
    assert "row 3: 2025-07-14 has no hour ending 25" in refusal(tmp_path, sheet(7))


def test_a_sheet_with_a_column_for_each_day(tmp_path):
    files = {"meters.csv": table("Load in kW", "HE,7/14/2025,7/15/2025", *((n, n, n + 24) for n in range(1, 25)))}
    assert kwh(read(tmp_path, files)) == run("2025-07-14T00:00-05:00", range(1, 49))


def test_a_date_written_once_for_each_day(tmp_path):
    stamps = [f"{'7/14/2025' * (n == 1)},{n}" for n in range(1, 25)]
    assert kwh(read(tmp_path, meters("date,he,kwh", stamps))) == run("2025-07-14T00:00-05:00", range(1, 25))


@pytest.mark.parametrize("minutes", [5, 15, 30])
@pytest.mark.parametrize("unit", ["kWh", "kW"])
def test_short_reads_add_up_to_the_clock_hour_in_any_order(tmp_path, minutes, unit):
    parts = 60 // minutes
    rows = [(stamp, 7) for stamp in steps(f"2025-07-14 00:{minutes:02}", minutes, parts * 3)]
    del rows[parts + 1]
    random.Random(1).shuffle(rows)
    case = read(tmp_path, {"meters.csv": table(f"Interval End,{unit}", *rows)})
    whole = 7 * parts if unit == "kWh" else 7
    assert kwh(case) == run("2025-07-14T00:00-05:00", [whole, None, whole])
    assert f"has {parts - 1} of its {parts} parts, so it is unknown" in case.inputs[1].gaps[0]


def test_an_hour_may_be_split_between_files(tmp_path):
    stamps = steps("2025-07-14 00:00", 15, 8)
    files = {
        f"meters/{n}.csv": table("start,kwh", *((s, 1) for s in part))
        for n, part in enumerate((stamps[:3], stamps[3:]))
    }
    assert kwh(read(tmp_path, files)) == run("2025-07-14T00:00-05:00", [4, 4])


def test_a_stamp_that_may_be_a_start_or_an_end_names_its_setting(tmp_path):
    files = meters("timestamp,kwh", steps("2025-07-14 05:00", 60, 3))
    assert 'stamps = "ending"' in refusal(tmp_path, files)
    assert kwh(read(tmp_path, files, settings='stamps = "ending"')) == run("2025-07-14T04:00-05:00", [1, 2, 3])


@pytest.mark.parametrize("first", ["2025-07-14 00:00", "2025-07-14 01:00"])
def test_whole_days_tell_a_start_from_an_end_with_a_note(tmp_path, first):
    case = read(tmp_path, meters("timestamp,kwh", steps(first, 60, 24)))
    assert kwh(case) == run("2025-07-14T00:00-05:00", range(1, 25))
    assert "the setting stamps" in case.notes[0].message


def test_a_last_read_stamped_0000_of_the_same_date(tmp_path):
    stamps = [f"{date} {n % 24:02}:00" for date in ("30/06/2025", "01/07/2025") for n in range(1, 25)]
    assert kwh(read(tmp_path, meters("date,kwh", stamps))) == run("2025-06-30T00:00-05:00", range(1, 49))


def test_dates_that_make_more_sense_day_first_name_their_setting(tmp_path):
    files = meters("start,kwh", ["01/07/2025 23:00", "02/07/2025 00:00"])
    assert "date_order" in refusal(tmp_path, files)
    assert kwh(read(tmp_path, files, settings='date_order = "day_first"')) == run("2025-07-01T23:00-05:00", [1, 2])


def test_a_date_that_proves_no_order_is_read_month_first_with_a_note(tmp_path):
    case = read(tmp_path, meters("start,kwh", ["03/04/2025 10:00"]))
    assert kwh(case) == run("2025-03-04T10:00-06:00", [1])
    assert "date_order" in case.notes[0].message


@pytest.mark.parametrize(
    "title", ["Hourly report for Eastern", "Printed 08/05/2025 10:00 CST", "Hourly kWh, est. 1950"]
)
def test_a_title_that_only_seems_to_name_a_zone(tmp_path, title):
    files = {"meters.csv": table(title, "start,kwh", "2025-07-14 00:00,1")}
    assert kwh(read(tmp_path, files)) == run("2025-07-14T00:00-05:00", [1])


def test_a_title_that_names_the_zone(tmp_path):
    files = {"meters.csv": table("All times are Central Standard Time", "start,kwh", "2025-07-14 00:00,1")}
    assert kwh(read(tmp_path, files)) == run("2025-07-14T00:00-06:00", [1])


def test_daily_reads_and_stray_minutes_are_refused(tmp_path):
    assert "not hourly" in refusal(tmp_path, meters("date,kwh", ["2025-07-14", "2025-07-15"]))
    stamps = [*steps("2025-07-14 00:00", 60, 5), "2025-07-14 05:30"]
    assert "row 7: its time is not at the beginning of a clock hour" in refusal(tmp_path, meters("start,kwh", stamps))


@pytest.mark.parametrize(("month", "hours"), [("2025-12", 744), ("2024-02", 696), ("2025-11", 721), ("2026-03", 743)])
def test_a_month_has_its_own_length(tmp_path, month, hours):
    case = read(tmp_path, meters("start (UTC),kwh", steps(f"{month}-01 00:00", 60, 800)))
    each = case.meters["NORTH"].kwh.month(Month.parse(month))
    assert len(each) == hours
    assert None not in each


def test_seven_days_of_data_are_not_billed_as_a_month(tmp_path):
    from support.input_files import contract, write

    from auditor.api import bill

    terms = (
        contract("NORTH") + "delivery_kv = 69\ntransformation = true\nradial = false\n[peaking]\ncontract_demand_kw = 9"
    )
    files = {
        "contract.toml": f"service_start = 2025-07-01\n{terms}",
        **meters("start,kwh", steps("2025-07-01", 60, 168)),
    }
    charges = bill(write(tmp_path, files), ["2025-07"]).to_dict()["months"][0]["charges"]
    assert [charge["expected"] for charge in charges if charge["charge"] == "transformation"] == [None]


def test_submission_times_keep_the_latest_and_their_own_zone(tmp_path):
    rows = ["2025-07-14 18:00,peaking,1,7/13/2025 8:00 AM", "2025-07-14 18:00,peaking,2,7/13/2025 9:00 AM"]
    case = read(tmp_path, {"scheduling.csv": table("Start (UTC),product,kwh,Submitted", *rows)})
    assert list(case.scheduling.submitted[None].values) == [hour("2025-07-13T09:00-05:00") * 3600]
    assert by_hour(case.scheduling.energy["peaking", None]) == run("2025-07-14T18:00Z", [3])


def test_one_day_of_many_points_is_not_taken_to_end_at_0000(tmp_path):
    points = [f"P{n}" for n in range(6)]
    rows = [(point, stamp, 1) for point in points for stamp in steps("2025-07-14", 60, 24)]
    case = read(tmp_path, {"meters.csv": table("point,timestamp,kwh", *rows)}, points)
    assert kwh(case, "P0") == run("2025-07-14T00:00-05:00", [1] * 24)


def test_days_that_a_workbook_stamps_0000_are_not_hours(tmp_path):
    assert "not hourly" in refusal(tmp_path, meters("Start Date,kwh", steps("2025-07-14", 1440, 3)))


def test_a_doubt_about_one_day_is_a_note_on_its_month_alone(tmp_path):
    rows = [f"{date},17,peaking,5" for date in ("2026-02-08", "2026-03-08", "2026-04-08")]
    [note] = read(tmp_path, {"scheduling.csv": table("date,he,product,kwh", *rows)}).notes
    assert (note.month, "hour_numbers" in note.message) == (Month(2026, 3), True)
