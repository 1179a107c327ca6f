"""Whose reads they are, what they measure, and what is odd about them."""

import pytest
from support.input_files import by_hour, green_button, hour, kwh, read, refusal, remarks, run, table

FIRST, NEXT = "2025-07-14T00:00-05:00", "2025-07-14T01:00-05:00"
START = hour(FIRST) * 3600
BOTH = ("NORTH", "SOUTH")
ONE = table("hour_beginning,kwh", f"{FIRST},5")


def kvarh(case):
    return by_hour(case.meters["NORTH"].kvarh)


def series(values):
    return {"meters.csv": table("start,kwh", *((START + 3600 * n, value) for n, value in enumerate(values)))}


@pytest.mark.parametrize(
    "files",
    [
        {"meters/SOUTH.csv": ONE},
        {"meters/export south 2025-07.csv": ONE},
        {"meters/South/july.csv": ONE},
        {"meters.csv": f"Hourly report for SOUTH\n{ONE}"},
        {"meters.csv": table("start,SOUTH kWh", f"{FIRST},5")},
        {"meters.csv": table("kWh by point", "start,South", f"{FIRST},5")},
        {"meters/SOUTH.csv": table("meter,start,kwh", f"88123,{FIRST},5")},
        {"meters.csv": table("meter,start,kwh", f"77,{FIRST},5"), "inputs.toml": '[meter_ids]\n0077 = "SOUTH"'},
        {"meters/m77.csv": ONE, "inputs.toml": '[meter_ids]\nM77 = "SOUTH"'},
        {"meters.csv": ONE, "inputs.toml": '[[files]]\nmatch = "meters.csv"\npoint = "SOUTH"'},
        {"meters.xml": green_button(({"uom": 72}, [(START, 3600, 5000)]), title="South substation")},
    ],
)
def test_the_point_of_a_file(tmp_path, files):
    case = read(tmp_path, files, BOTH)
    assert list(case.meters) == ["SOUTH"]
    assert kwh(case, "SOUTH") == run(FIRST, [5])


def test_a_point_is_never_guessed(tmp_path):
    assert "does not say which point" in refusal(tmp_path, {"meters.csv": ONE}, BOTH)
    assert "title names SOUTH" in refusal(tmp_path, {"meters/NORTH.csv": f"Report for SOUTH\n{ONE}"}, BOTH)
    message = refusal(tmp_path, {"meters.csv": table("point,start,kwh", f"NROTH,{FIRST},5")})
    assert "row 2: 'NROTH' is not a point of the contract. Did you mean 'NORTH'?" in message
    assert "[meter_ids]" in refusal(tmp_path, {"meters.csv": table("meter,start,kwh", f"1,{FIRST},5", f"2,{NEXT},5")})


def test_a_longer_name_is_not_taken_for_a_shorter(tmp_path):
    assert list(read(tmp_path, {"meters/north_2 july.csv": ONE}, ("NORTH", "NORTH 2")).meters) == ["NORTH 2"]


def test_meters_side_by_side_add_up_and_a_new_one_follows_on(tmp_path):
    reads = {"A": [1, 1, None, 1, 1], "B": [10, 10, 10, None, None], "C": [None, None, None, 100, 100]}
    rows = [(meter, START + 3600 * n, v) for meter, each in reads.items() for n, v in enumerate(each) if v]
    files = {
        "meters.csv": table("meter,start,kwh", *rows),
        "inputs.toml": "meter_ids = {A='NORTH', B='NORTH', C='NORTH'}",
    }
    assert kwh(read(tmp_path, files)) == run(FIRST, [11, 11, None, 101, 101])


def test_two_different_reads_are_an_error_and_an_exact_repeat_is_not(tmp_path):
    message = refusal(tmp_path, {"meters/a.csv": ONE, "meters/b.csv": ONE.replace(",5", ",6")})
    assert "meters/b.csv, row 2: NORTH kWh for the hour beginning 2025-07-14 00:00 CDT is 6 here" in message
    assert "5 in meters/a.csv, row 2" in message
    case = read(tmp_path, {"meters.csv": f"{ONE}2025-07-14T05:00Z,5.0\n"})
    assert kwh(case) == run(FIRST, [5])
    assert "counted once" in case.inputs[1].overlaps[0]


def test_a_blank_read_is_unknown_and_a_gap(tmp_path):
    case = read(tmp_path, series([1, "", "N/A", 0]))
    assert kwh(case) == run(FIRST, [1, None, None, 0])
    assert case.inputs[1].gaps == ("NORTH kWh: the hours beginning 2025-07-14 01:00 CDT to 2025-07-14 02:00 CDT",)


@pytest.mark.parametrize(
    "rows",
    [
        ["start,kWh,Lagging kVARh,Leading kVARh", f"{FIRST},9,3,1", f"{NEXT},9,,4"],
        ["start,kWh,kVARh Delivered,kVARh Received", f"{FIRST},9,2,0", f"{NEXT},9,0,-4"],
        ["start,kW,kWh,kWh Received,MVARh", f"{FIRST},1,9,1,.002", f"{NEXT},1,9,1,-.004"],
        [
            "start,value,unit",
            f"{FIRST},9,kWh",
            f"{FIRST},2,kVARh",
            f"{NEXT},9,kWh",
            f"{NEXT},-4,kVARh",
            f"{NEXT},1,kVA",
        ],
        [
            "start,channel,value",
            *(f"{at},{channel}" for at in (FIRST, NEXT) for channel in ("kWh Del,9", "kWh Rec,1", "kVARh Del,3")),
            *(f"{FIRST},kVARh Rec,1", f"{NEXT},kVARh Rec,7"),
        ],
    ],
)
def test_lagging_and_leading(tmp_path, rows):
    case = read(tmp_path, {"meters.csv": table(*rows)})
    assert (kwh(case), kvarh(case)) == (run(FIRST, [9, 9]), run(FIRST, [2, -4]))


def test_a_multiplier_is_applied_only_when_the_user_says(tmp_path):
    column = {"meters.csv": table("start,kwh,Multiplier", f"{FIRST},0.5,1200")}
    assert "multiplier = 1 (they include it)" in refusal(tmp_path, column)
    assert "multiplier = 1200" in refusal(tmp_path, {"meters.csv": f"Meter multiplier: 1200\n{ONE}"})
    for settings, value in (
        ("multiplier = 1", "0.5"),
        ("multiplier = 40", 20),
        ('columns.multiplier = "Multiplier"', 600),
    ):
        assert kwh(read(tmp_path, column, settings=settings)) == run(FIRST, [value])


def test_flat_lined_and_spiking_reads_are_notes(tmp_path):
    varied = [100 + n % 7 for n in range(60)]
    assert not read(tmp_path, series([*varied, *[50] * 11, *varied])).notes
    flat, spike = read(tmp_path, series([*varied, *[50] * 12, *varied, 900])).notes
    assert flat.title == "Flat-lined meter"
    assert (flat.name, flat.hours) == ("flat-lined-meter", tuple(range(hour(FIRST) + 60, hour(FIRST) + 72)))
    assert (spike.name, spike.hours, str(spike.sources[0])) == (
        "spiking-meter",
        (hour(FIRST) + 132,),
        "meters.csv, row 134",
    )


@pytest.mark.parametrize(("power", "value"), [(-3, 8422500000), (0, 8422500), (2, 84225)])
def test_green_button_follows_links_and_applies_the_power_of_ten(tmp_path, power, value):
    feed = green_button(
        ({"uom": 73, "powerOfTenMultiplier": 3}, [(START + 900 * n, 900, 2) for n in range(4)]),
        ({"uom": 72, "powerOfTenMultiplier": power, "flowDirection": 1}, [(START, 3600, value)]),
        ({"uom": 72, "flowDirection": 19}, [(START, 3600, 1)]),
        ({"uom": 169}, [(START, 3600, 1)]),
        ({"uom": 72}, [(START, 86400, 1)]),
    )
    case = read(tmp_path, {"meters.xml": feed})
    assert (kwh(case), kvarh(case)) == (run(FIRST, ["8422.5"]), run(FIRST, [8]))
    assert "(flowDirection 19) are passed over" in remarks(case)


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        (green_button(({"uom": 72}, [])), "no readings"),
        (green_button(({"uom": 72}, [(START, 86400, 1)])), "cover 24 hours"),
        (green_button(({"uom": 169}, [(START, 3600, 1)])), "no interval readings of electric energy"),
        (green_button(({"uom": 72, "accumulationBehaviour": 1}, [(START, 3600, 1)])), "no interval readings"),
        (green_button(*(({"uom": u}, [(START, 3600, 1)]) for u in (72, 73))).replace("related", "other"), "no link"),
        (green_button(({"uom": 72}, [(START, 3600, 1)]))[:-20], "not well-formed"),
    ],
)
def test_green_button_that_cannot_be_used_says_why(tmp_path, feed, cause):
    assert cause in refusal(tmp_path, {"meters.xml": feed})


def test_xml_reads_no_entity(tmp_path):
    (secret := tmp_path / "other.txt").write_text("5000")
    declaration = f'<!DOCTYPE feed [<!ENTITY v SYSTEM "{secret.as_uri()}">]>\n<feed '
    feed = green_button(({"uom": 72}, [(START, 3600, "&v;")])).replace("<feed ", declaration)
    for encoding in ("utf-8", "utf-16"):
        assert "has a DTD" in refusal(tmp_path, {"meters.xml": feed.encode(encoding)})


def test_a_zero_that_is_flagged_missing_is_unknown(tmp_path):
    case = read(tmp_path, {"meters.csv": table("start,kwh,Quality", f"{FIRST},0,Missing", f"{NEXT},0,Actual")})
    assert kwh(case) == run(NEXT, [0])


def test_points_named_above_their_columns(tmp_path):
    case = read(
        tmp_path, {"meters.csv": table(",NORTH,,SOUTH,", "start,kWh,kVARh,kWh,kVARh", f"{FIRST},5,1,6,2")}, BOTH
    )
    assert (kwh(case), kvarh(case), kwh(case, "SOUTH")) == (run(FIRST, [5]), run(FIRST, [1]), run(FIRST, [6]))
