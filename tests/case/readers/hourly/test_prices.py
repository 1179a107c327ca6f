"""The markets' files, with invented prices."""

import pytest
from support.input_files import by_hour, read, refusal, run, table, zipped

HOURS = [f"HE {n}" for n in range(1, 25)]
GRIDSTATUS = "Time,Interval Start,Interval End,Market,Location,Location Type,LMP,Energy,Congestion,Loss"


def miso(day, title="Day Ahead Market ExPost LMPs", node="SPA", others=1):
    rows = [(f"N{n}.SPAN", "Gennode", "LMP", *[999] * 24) for n in range(others)]
    rows += [(node, "Interface", "MCC", *["-.44"] * 24), (node, "Interface", "LMP", *range(1, 25))]
    return table(
        title, day, "", ",,,All Hours-Ending are Eastern Standard Time (EST)", ("Node", "Type", "Value", *HOURS), *rows
    )


def spp(others=1):
    rows = [
        (f"11/02/2025 0{local}:00:00", f"11/02/2025 0{gmt}:00:00", node, node, gmt if node == "SPA" else 999)
        for local, gmt in ((1, 6), (2, 7), (2, 8), (3, 9))
        for node in ("CRTH_SPA", "SPA", *(f"NODE_{n}" for n in range(others)))
    ]
    return table("Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP", *rows)


def gridstatus(market="DAY_AHEAD_HOURLY", extra=("", "")):
    start, end = "2025-07-14 00:00:00-05:00", "2025-07-14 01:00:00-05:00"
    return table(GRIDSTATUS + extra[0], f"{start},{start},{end},{market},SPA,Interface,-5.5,1,2,3{extra[1]}")


def prices(tmp_path, files, settings=None):
    return {market: by_hour(series) for market, series in read(tmp_path, files, settings=settings).prices.items()}


@pytest.mark.parametrize(
    ("day", "first"), [("07/04/2025", "2025-07-04T00:00-05:00"), ("01/14/2025", "2025-01-13T23:00-06:00")]
)
def test_miso_keeps_eastern_standard_time_in_july_too(tmp_path, day, first):
    assert prices(tmp_path, {"prices/a.csv": miso(day)}) == {"MISO": run(first, range(1, 25))}


def test_thousands_of_other_nodes_change_nothing(tmp_path):
    case = read(tmp_path, {"prices.zip": zipped({"a.csv": spp(2000), "b.csv": miso("07/14/2025", others=3000)})})
    assert by_hour(case.prices["SPP"]) == run("2025-11-02T00:00-05:00", [6, 7, 8, 9])
    assert by_hour(case.prices["MISO"]) == run("2025-07-14T00:00-05:00", range(1, 25))
    assert list(case.prices["SPP"].rows) == [3 + 2002 * n for n in range(4)]


def test_the_node_can_be_named(tmp_path):
    files = {"prices.csv": miso("07/14/2025", node="SWPA")}
    assert "has no price for the location SPA" in refusal(tmp_path, files)
    assert len(prices(tmp_path, files, 'node = "SWPA"')["MISO"]) == 24


def test_spps_monthly_file_needs_its_zone(tmp_path):
    header = ("Date", "Settlement Location Name", "PNODE Name", "Price Type", *(f"HE{n:02}" for n in range(1, 25)))
    files = {"prices.csv": table(header, *(("2025/07/14", "SPA", "X", kind, *range(24)) for kind in ("LMP", "MCC")))}
    assert 'zone = "UTC"' in refusal(tmp_path, files)
    assert prices(tmp_path, files, 'zone = "UTC"') == {"SPP": run("2025-07-14T00:00Z", range(24))}


@pytest.mark.parametrize(
    ("name", "extra", "market"),
    [("a", (",BAA,PNode", ",SPP,SPA"), "SPP"), ("a", ("", ""), "MISO"), ("spp_da", ("", ""), "SPP")],
)
def test_gridstatus(tmp_path, name, extra, market):
    assert prices(tmp_path, {f"prices/{name}.csv": gridstatus(extra=extra)}) == {
        market: run("2025-07-14T00:00-05:00", [-5.5])
    }


@pytest.mark.parametrize(
    "files",
    [
        {"prices/RTBM-LMP-SL-202511020105.csv": spp()},
        {"prices/20250714_rt_lmp_final.csv": miso("07/14/2025", "LMPs")},
        {"prices/a.csv": miso("07/14/2025", "Real-Time Market LMPs")},
        {"prices/a.csv": gridstatus("REAL_TIME_HOURLY")},
        {"prices/a.csv": table("market,start,lmp", "SPP,2025-07-14 00:00,1", "SPP,2025-07-14 00:05,1")},
        {"prices/a.csv": table("market,start,RT LMP", "SPP,2025-07-14 00:00,1")},
    ],
)
def test_real_time_prices_are_refused_by_name(tmp_path, files):
    assert "real-time prices" in refusal(tmp_path, files)


def test_markets_side_by_side_and_prices_per_kwh(tmp_path):
    files = {"prices.csv": table("start,SPP LMP ($/kWh),MISO LMP ($/MWh)", "2025-07-14 00:00,0.025,30")}
    assert prices(tmp_path, files) == {m: run("2025-07-14T00:00-05:00", [p]) for m, p in (("MISO", 30), ("SPP", 25))}


def test_an_unknown_market(tmp_path):
    assert "Did you mean 'MISO'" in refusal(
        tmp_path, {"prices.csv": table("market,start,lmp", "MSIO,2025-07-14 00:00,1")}
    )
