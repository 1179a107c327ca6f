"""Meter downloads as portals and recorders write them. All figures are invented."""

import pytest
from support.input_files import answered, by_hour, kwh, read, refusal, run, scheduled, table

MIDNIGHT = "2025-07-14T00:00-05:00"
LOAD = [5200 + n * 7919 % 900 for n in range(24)]


def register(values, first=8_000_000):
    reads = [first + sum(values[:n]) for n in range(len(values) + 1)]
    return [f"2025-07-{14 + n // 24} {n % 24:02d}:00,{read}" for n, read in enumerate(reads)]


@pytest.mark.parametrize(
    ("heading", "rows", "energy"),
    [
        ("time,kWh", register(LOAD), LOAD),
        ("hour_ending,kwh", register(LOAD, 0)[::-1], LOAD),
        ("hour_beginning,kwh", register(LOAD), LOAD),
        ("Read Time,Cumulative kWh", register(LOAD[:2]), LOAD[:2]),
        ("time,kWh", register(LOAD[:6]), LOAD[:6]),
        (
            "time,Register (kWh)",
            [*register(LOAD[:5]), "2025-07-14 06:00,20", "2025-07-14 07:00,90"],
            [*LOAD[:5], None, 70],
        ),
    ],
)
def test_a_register_gives_its_rise(tmp_path, heading, rows, energy):
    assert kwh(read(tmp_path, {"meters.csv": table(heading, *rows)})) == run(MIDNIGHT, energy)


def test_a_morning_of_rising_load_is_no_register(tmp_path):
    load = [3000, 3100, 3400, 3900, 4700, 5600, 6300, 6800, 7000]
    rows = table("hour_beginning,kwh", *(f"2025-07-14 {n:02d}:00,{value}" for n, value in enumerate(load)))
    case = read(tmp_path, {"meters.csv": rows})
    assert (kwh(case), list(case.doubts)) == (run(MIDNIGHT, load), [])


def test_a_short_rise_that_could_be_either_is_asked_about(tmp_path):
    files = {"meters.csv": table("hour_ending,kwh", *register(LOAD[:8], 2_000_000))}
    assert read(tmp_path, files).doubts
    assert kwh(answered(tmp_path, files, '"register"')) == run(MIDNIGHT, LOAD[:8])


def test_usage_is_preferred_to_the_register_and_to_the_net(tmp_path):
    rows = table("Start,Meter Reading (kWh),Usage (kWh),Net kWh", f"{MIDNIGHT},8000000,900,850")
    assert kwh(read(tmp_path, {"meters.csv": rows})) == run(MIDNIGHT, [900])


@pytest.mark.parametrize(
    "cell",
    [
        "2025-07-14 {0:02d}:00:00 to 2025-07-14 {1:02d}:00:00",
        "07/14/2025 {0:02d}:00 - {1:02d}:00",
        "07/14/2025 {0:02d}:00-{1:02d}:00",
        "2025-07-14T{0:02d}:00-05:00/2025-07-14T{1:02d}:00-05:00",
    ],
)
def test_a_range_in_one_cell(tmp_path, cell):
    rows = table("Time Period,kWh", *(f"{cell.format(n, n + 1)},{LOAD[n]}" for n in range(24 - 1)))
    assert kwh(read(tmp_path, {"meters.csv": rows})) == run(MIDNIGHT, LOAD[:23])


def stacked(*tables):
    rows = []
    for heading, values in tables:
        rows += ["", "Type of readings: Electricity, Energy, kWh", heading]
        rows += [f"2025-07-14 {n:02d}:00,{value}" for n, value in enumerate(values)]
    return {"meters.csv": table(*rows)}


@pytest.mark.parametrize(
    "tables",
    [
        [("Start,kWh", [0, -40]), ("Start,kWh", [900, 700]), ("Start,kWh", [900, 660])],
        [("Start,kWh", [890, 660]), ("Start,kWh", [10, 40]), ("Start,kWh", [900, 700])],
        [("Start,Received kWh", [10, 40]), ("Start,Delivered kWh", [900, 700])],
        [("Start,Delivered kWh", [900, 700]), ("Start,Received kWh", [10, 40]), ("Start,Net kWh", [890, 660])],
    ],
)
def test_of_stacked_channels_the_energy_delivered_is_read(tmp_path, tables):
    assert kwh(read(tmp_path, stacked(*tables))) == run(MIDNIGHT, [900, 700])


@pytest.mark.parametrize(
    "files",
    [
        stacked(("Start,kWh", [10, 40]), ("Start,kWh", [900, 700])),
        {"meters.csv": table("Start,kWh,kWh", "2025-07-14 00:00,10,900", "2025-07-14 01:00,40,700")},
        {
            "meters.csv": table(
                "Start,Channel,kWh",
                *(f"2025-07-14 0{row}" for row in ("0:00,1,10", "0:00,2,900", "1:00,1,40", "1:00,2,700")),
            )
        },
    ],
)
def test_channels_that_nothing_tells_apart_are_shown_with_their_first_reads(tmp_path, files):
    assert "900; 700" in refusal(tmp_path, files)
    assert kwh(answered(tmp_path, files, "channel = 2")) == run(MIDNIGHT, [900, 700])


def test_the_same_energy_by_the_hour_and_in_quarters_counts_once(tmp_path):
    quarters = (
        f"2025-07-14 00:{m:02d},{'-' if m else 1000},{'-' if m else '60min'},250.1,15min" for m in (0, 15, 30, 45)
    )
    rows = table("Start,Usage (kWh),Interval,Usage (kWh),Interval", *quarters, "2025-07-14 01:00,800,60min,-,-")
    assert kwh(read(tmp_path, {"meters.csv": rows})) == run(MIDNIGHT, ["1000.4", 800])


def several(heading):
    rows = (f"{meter},2025-07-14 0{n}:00,{value + n}" for meter, value in (("A17", 100), ("B42", 200)) for n in (0, 1))
    return {"meters.csv": table(f"{heading},Start,kWh", *rows)}


def test_several_meters_in_one_download(tmp_path):
    files = several("Serial Number")
    both = answered(tmp_path, files, '"A17" = "NORTH"', '"B42" = "NORTH"')
    assert kwh(both) == run(MIDNIGHT, [300, 302])
    assert kwh(answered(tmp_path, files, '"B42" = "omit"')) == run(MIDNIGHT, [100, 101])


def test_several_meters_under_an_unknown_heading(tmp_path):
    files = several("Badge")
    assert kwh(answered(tmp_path, files, '["B42"]')) == run(MIDNIGHT, [200, 201])
    both = answered(tmp_path, files, 'meter = "Badge"', '"A17" = "NORTH"', '"B42" = "NORTH"')
    assert kwh(both) == run(MIDNIGHT, [300, 302])


def test_two_meters_in_the_rows_of_one_point(tmp_path):
    rows = (f"NORTH,{meter},{MIDNIGHT},{value}" for meter, value in (("A17", 100), ("B42", 200)))
    files = {"meters.csv": table("Point,Meter,Start,kWh", *rows)}
    assert kwh(answered(tmp_path, files, '"A17" = "NORTH" and "B42" = "NORTH"')) == run(MIDNIGHT, [300])
    assert kwh(answered(tmp_path, files, "channel = 2")) == run(MIDNIGHT, [200])


@pytest.mark.parametrize("labels", [("D", "R"), ("Interval", "Register"), ("Consumption", "Net")])
def test_channels_under_an_unknown_heading(tmp_path, labels):
    rows = (f"{label},{MIDNIGHT},{value}" for label, value in zip(labels, (900, 40), strict=True))
    assert kwh(read(tmp_path, {"meters.csv": table("Kind,Start,kWh", *rows)})) == run(MIDNIGHT, [900])


def test_the_unit_column_of_mv90_speaks_for_every_channel(tmp_path):
    rows = (f"071425,{end},15,KW,4000,400" for end in ("0015", "0030", "0045", "0100"))
    case = read(tmp_path, {"meters.csv": table("DATE,HOUR,IN,UN,KWH,KVARH", *rows)}, settings='stamps = "ending"')
    assert (kwh(case), by_hour(case.meters["NORTH"].kvarh)) == (run(MIDNIGHT, [4000]), run(MIDNIGHT, [400]))


def test_a_summer_with_no_daylight_time_is_asked_about(tmp_path):
    files = {"meters.csv": table("Start,kWh,DST", "2025-07-14 00:00,900,N")}
    assert read(tmp_path, files).doubts
    assert kwh(answered(tmp_path, files, '"CST"')) == run("2025-07-14T00:00-06:00", [900])


def test_a_unit_column_that_contradicts_the_heading(tmp_path):
    rows = (f"2025-07-14 00:{minute:02d},kW,1000" for minute in (0, 15, 30, 45))
    files = {"meters.csv": table("Start,Units,Usage (kWh)", *rows)}
    case = read(tmp_path, files)
    assert (kwh(case), len(case.doubts)) == (run(MIDNIGHT, [1000]), 1)
    case = answered(tmp_path, files, '"kWh"')
    assert (kwh(case), len(case.doubts)) == (run(MIDNIGHT, [4000]), 0)


def recorder(*days):
    return {"meters.csv": table("DATE,HOUR,KWH", *(f"{day},{hour},900" for day in days for hour in (2300, 2400)))}


@pytest.mark.parametrize(("days", "first"), [([71425], "07-14"), ([41425, 41525], "04-14"), ([93025, 100125], "09-30")])
def test_dates_that_have_lost_their_zero(tmp_path, days, first):
    assert kwh(read(tmp_path, recorder(*days))).items() >= run(f"2025-{first}T22:00-05:00", [900, 900]).items()


def test_a_date_that_could_be_a_spreadsheets_number_is_asked_about(tmp_path):
    assert "leading zero" in refusal(tmp_path, recorder(41525))
    assert kwh(answered(tmp_path, recorder(41525), "mmddyy")) == run("2025-04-15T22:00-05:00", [900, 900])


SECOND = "2025-11-02T01:00-06:00"


@pytest.mark.parametrize(
    ("heading", "rows", "first"),
    [
        ("Hour Ending,DSTFlag", ["02:00,Y", "03:00,N"], SECOND),
        ("Hour Ending,Repeated Hour Flag", ["2,Y", "3,N"], SECOND),
        ("Hour Ending,DSTFlag", ["03:00,Y", "03:00,N"], SECOND),
        ("Hour Ending,DSTFlag", ["02:00,N", "02:00,Y"], "2025-11-02T01:00-05:00"),
        ("Hour Beginning,Is DST", ["01:00,false", "02:00,false"], SECOND),
        ("Hour Beginning,DST", ["01:00,1", "01:00,0"], "2025-11-02T01:00-05:00"),
        ("Hour Beginning,DST", ["00:00,Y", "01:00,Y", "01:00,N"], "2025-11-02T00:00-05:00"),
        ("Hour Ending,Note", ["02:00 DST,", "03:00,"], SECOND),
        ("Hour Ending,Note", ["02:00*,", "03:00,"], SECOND),
        ("Hour Ending,Note", ["1,", "2,", "3,", "3,", "4,"], "2025-11-02T00:00-05:00"),
        ("Hour Beginning,Note", ["00:00,", "01:00,", "02:00,", "02:00,", "03:00,"], "2025-11-02T00:00-05:00"),
    ],
)
def test_flags_and_labels_for_the_repeated_hour(tmp_path, heading, rows, first):
    text = table(f"Date,Product,MW,{heading}", *(f"11/02/2025,Peaking,{n + 1},{row}" for n, row in enumerate(rows)))
    case = read(tmp_path, {"scheduling.csv": text}, settings='date_order = "month_first"')
    assert scheduled(case, "peaking") == run(first, [1000 * (n + 1) for n in range(len(rows))])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("ISA|00|   |00|~GS|PT", "X12"),
        ("UNB+UNOC:3+1", "EDIFACT"),
        ('"MEPMD01",19970819,X', "CMEP"),
        ('[{"kwh": 5}]', "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, text, name):
    message = refusal(tmp_path, {"meters/usage.txt": text})
    assert name in message
    assert "CSV" in message
