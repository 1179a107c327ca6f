"""Which files make a case, what a portfolio shares, and what `inspect` shows."""

import hashlib
import json
import subprocess
import sys

import pytest
from support.input_files import by_hour, contract, kwh, read, refusal, run, table, write

from auditor.case.load import case_files, load_case
from auditor.cli.main import main
from auditor.core.errors import InputError

FIRST, NEXT = "2025-07-14T00:00-05:00", "2025-07-14T01:00-05:00"
METERS = table("hour_beginning,kwh", f"{FIRST},5")
NOTICE = "[[adder_notices]]\nfrom = 2026-01-01\nadjustment = -0.002\n"


def test_clutter_is_passed_over(tmp_path):
    clutter = ("meters/~$a.xlsx", "meters/.DS_Store", "meters/README.txt", "~$invoices.xlsx", "notes.txt")
    others = ("disputes.toml", "expected.json", "expected.toml", "audit-out/audit.json", "audit-out/invoices.csv")
    folder = write(tmp_path, {"Meters/a.CSV": METERS, **dict.fromkeys((*clutter, *others), b"\0\1")})
    assert [file.name for file in load_case(folder).inputs] == ["contract.toml", "Meters/a.CSV"]
    assert case_files(folder) == [folder / "contract.toml", folder / "Meters/a.CSV", folder / "notes.txt"]


@pytest.mark.parametrize(("name", "meant"), [("event.toml", "events.toml"), ("inputs.toml.txt", "inputs.toml")])
def test_a_misspelt_name_is_not_ignored(tmp_path, name, meant):
    assert f"Did you mean '{meant}'?" in refusal(tmp_path, {name: NOTICE})
    assert any(path.match(name) for path in case_files(write(tmp_path, {name: NOTICE})))
    skip = f'[[files]]\nmatch = "{name}"\nskip = true'
    assert not read(tmp_path, {name: NOTICE, "inputs.toml": skip}).events.adder_notices


def test_every_problem_is_listed_at_once(tmp_path):
    files = {
        "contract.toml": f"markt = 1\n{contract('NORTH')}",
        "events.toml": "[[reductons]]",
        "invoices.csv": table("month,charge,amount", "July,capacity,1", "2025-07,capacity,x"),
        "meters.csv": table("hour_beginning,kwh", "soon,5", f"{FIRST},y"),
        "prices.csv": b"",
    }
    with pytest.raises(InputError) as caught:
        read(tmp_path, files)
    assert [(problem.file, problem.where) for problem in caught.value.problems] == [
        ("contract.toml", "key markt"),
        ("events.toml", "key reductons"),
        *((file, f"row {row}") for file in ("invoices.csv", "meters.csv") for row in (2, 3)),
        ("prices.csv", ""),
    ]


def test_a_fault_in_many_rows_is_counted(tmp_path):
    message = refusal(tmp_path, {"meters.csv": table("start,kwh", *["2025-02-30 00:00,1"] * 500)})
    assert len(message.splitlines()) == 11
    assert message.endswith("has 490 more rows with a faulty time")


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("format = 2", "reads format 1"),
        ('[[files]]\nmatch = "meters.csv"\nzoen = "UTC"', "Did you mean 'zone'?"),
        ('[[files]]\nmatch = "metres.csv"\nzone = "UTC"', "Did you mean 'meters.csv'?"),
        ('[[files]]\nmatch = "meters.csv"\nzone = "Mars"', "is not a zone"),
        ('[meter_ids]\n7 = "NROTH"', "Did you mean 'NORTH'?"),
        ('[wording]\nx = "capcity"', "Did you mean 'capacity'?"),
    ],
)
def test_a_faulty_setting(tmp_path, settings, said):
    assert said in refusal(tmp_path, {"meters.csv": METERS, "inputs.toml": settings})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_saved_by_notepad(tmp_path, encoding):
    texts = {"contract.toml": contract("CAÑON"), "inputs.toml": '[[files]]\nmatch = "*"\nmultiplier = 2\n'}
    saved = {name: text.replace("\n", "\r\n").encode(encoding) for name, text in texts.items()}
    assert kwh(read(tmp_path, {**saved, "meters.csv": METERS}), "CAÑON") == run(FIRST, [10])


def prices(*rows):
    return table("market,hour_beginning,lmp", *(f"SPP,{row}" for row in rows))


def test_shared_prices_and_notices_join_a_cases_own(tmp_path):
    (tmp_path / "prices.csv").write_text(prices(f"{FIRST},1", f"{NEXT},2"))
    (tmp_path / "events.toml").write_text(NOTICE)
    folder = write(tmp_path, {"prices.csv": prices(f"{FIRST},1"), "events.toml": NOTICE + NOTICE.replace("26", "27")})
    case = load_case(folder, common=tmp_path)
    assert by_hour(case.prices["SPP"]) == run(FIRST, [1, 2])
    assert str(case.prices["SPP"].source(case.prices["SPP"].hours[1])) == "../prices.csv, row 3"
    assert [notice.start.year for notice in case.events.adder_notices] == [2026, 2027]
    assert {tmp_path / "prices.csv", tmp_path / "events.toml"} < set(case_files(folder, tmp_path))

    (tmp_path / "prices.csv").write_text(prices(f"{FIRST},7"))
    (tmp_path / "events.toml").write_text(NOTICE.replace("-0.002", "0") + "[[rebills]]\ninvoice = 'a'\nreplaces = 'b'")
    with pytest.raises(InputError) as caught:
        load_case(folder, common=tmp_path)
    for said in (
        "is 1 here, and 7 in ../prices.csv",
        "differs from the one in ../events.toml",
        "only notices can be shared",
    ):
        assert said in str(caught.value)


def test_a_plain_case_needs_no_heavy_library(tmp_path):
    code = "import sys, auditor.case.load as m; m.load_case(m.Path(sys.argv[1])); print(*sys.modules)"
    folder = write(tmp_path, {"meters.csv": METERS})
    loaded = subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True, check=True).stdout
    assert {"polars", "lxml", "pdfplumber", "fastexcel", "charset_normalizer"}.isdisjoint(loaded.split())


def test_inspect_shows_how_each_file_was_read(tmp_path, capsys):
    sheet = table("Date,HE,MW", "7/14/2025,1,1.5", "7/14/2025,1,1.5", "7/14/2025,3,2")
    folder = write(tmp_path, {"meters.csv": sheet})
    assert main(["inspect", str(folder), "--json"]) == 0
    file = json.loads(capsys.readouterr().out)["files"][1]
    assert file["sha256"] == hashlib.sha256(sheet.encode()).hexdigest()
    assert (file["zone"], file["hour_convention"], file["units"]) == ("Central Prevailing Time", "hour ending", "MW")
    assert file["totals"] == {"NORTH kWh": "3,500 in 2 hours"}
    assert file["gaps"] == ["NORTH kWh: the hour beginning 2025-07-14 01:00 CDT"]
    assert len(file["overlaps"]) == 1


def test_inspect_shows_the_good_files_beside_the_bad(tmp_path, capsys):
    assert main(["inspect", str(write(tmp_path, {"meters.csv": METERS, "prices.csv": "[bold]\n"}))]) == 2
    shown = capsys.readouterr()
    assert "NORTH kWh: 5 in 1 hour" in shown.out
    assert "prices.csv: has no header" in shown.err


def test_one_stray_byte_does_not_garble_utf_8(tmp_path):
    reads = table("point,hour_beginning,kwh", f"CAÑON,{FIRST},5")
    files = {"contract.toml": b"# \x96\n" + contract("CAÑON").encode(), "meters.csv": b"\x96\n" + reads.encode()}
    assert kwh(read(tmp_path, files), "CAÑON") == run(FIRST, [5])
