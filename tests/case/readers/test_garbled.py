"""Any cut or garbled input ends in a result or in exit 2, never in a traceback."""

from datetime import datetime
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.input_files import contract, green_button, pdf, refusal, table, ubl, write, xls, xlsx, zipped

from auditor.api import check
from auditor.core.errors import InputError

TERMS = (
    contract("NORTH") + "delivery_kv = 69\ntransformation = true\nradial = true\n[peaking]\ncontract_demand_kw = 9\n"
)
BILL = table("invoice,month,charge,point,quantity,rate,amount,paid", "A,2025-11,capacity,NORTH,9,5.30,47.70,2025-12-20")
CLERK = table(
    "Report for NORTH", "Date,HE,kWh,kVARh", *(f'11/02/2025,{n},"1,20{n}",-3' for n in (1, 2, 2, 3)), "Total,,1,1"
)
SHEET = [["Hour Beginning", "kWh"], [datetime(2025, 11, 14), 1200.5]]
HOURS = ",".join(f"HE{n}" for n in range(1, 26))


@cache
def samples():
    files = {
        "contract.toml": TERMS + "[[amendments]]\nfrom = 2025-11-01\npeaking = { contract_demand_kw = 10 }\n",
        "events.toml": "[[reductions]]\nstart = 2025-11-14T13:00:00-06:00\nhours = 5\nkw = 8\n",
        "inputs.toml": '[[files]]\nmatch = "*"\nzone = "CST"\nmultiplier = 2\n[wording]\nx = "capacity"\n',
        "invoices.csv": BILL + ",,Total,,,,47.70,\n",
        "invoices/a.txt": table(
            "Service month: Nov-25", "Description\tQty\tRate\tAmount", "Demand\t9 kW\t$5.30\t($47.70)"
        ),
        "invoices/a.xml": ubl([("Capacity", 9, "KWT", "5.30", 1, "47.70")], "47.70"),
        "invoices/a.pdf": pdf(
            "Service month: July 2025\nDescription    Amount\nCapacity       $47.70\nTotal          $47.70"
        ),
        "meters.csv": table("point,hour_beginning,kwh,kvarh", *(f"NORTH,2025-11-02T01:00-0{n}:00,1,2" for n in (5, 6))),
        "meters/a.csv": CLERK,
        "meters/b.csv": table("Start,End,kW", *(f"2026-03-08 01:{m},2026-03-08 01:{m + 14},7" for m in (15, 30, 45))),
        "meters.xml": green_button(({"uom": 72, "powerOfTenMultiplier": -3}, [(1762063200, 3600, 5)])),
        "meters.xlsx": xlsx(Reads=SHEET),
        "meters.xls": xls(SHEET),
        "meters.zip": zipped({"a.csv": CLERK}),
        "scheduling.csv": table("start,product,kwh,submitted_at", "2025-11-02 14:00,peaking,9,2025-11-01 08:00"),
        "scheduling/a.csv": table(f"Date,Product,Unit,{HOURS}", "11/02/2025,Peaking,MW" + ",1" * 25),
        "reservations.csv": table("id,service,increment,start,count,kw", "R,firm,daily,2025-11-02,2,5"),
        "prices.csv": table("GMTIntervalEnd,Settlement Location,LMP", "11/02/2025 07:00:00,SPA,1.5"),
        "prices/a.csv": table("Day Ahead", "11/02/2025", f"Node,Type,Value,{HOURS}", "SPA,Hub,LMP" + ",1" * 24),
    }
    return {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}


def status(root, name, content):
    try:
        return check(write(root, {"contract.toml": TERMS, "invoices.csv": BILL, name: content})).exit_status
    except InputError as error:
        assert error.problems
        assert all(problem.file and problem.message for problem in error.problems)
        return 2


PIECES = st.sampled_from([b"", b",", b"\n", b'"', b"-", b"0", b"99", b".", b"\x00", b"\xff", b"<", b"1e9", b" ", b"/"])
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 4), PIECES | st.binary(max_size=3)), max_size=3)


@pytest.mark.parametrize("name", samples())
def test_the_sample_itself_is_read(tmp_path, name):
    assert status(tmp_path, name, samples()[name]) != 2


@pytest.mark.parametrize("name", samples())
@given(edits=EDITS, kept=st.just(1000) | st.integers(0, 999))
def test_a_cut_or_garbled_file_ends_in_a_result_or_a_refusal(tmp_path, name, edits, kept):
    data = samples()[name]
    for place, removed, added in edits:
        at = len(data) * place // 1000
        data = data[:at] + added + data[at + removed :]
    assert status(tmp_path, name, data[: len(data) * kept // 1000]) in (0, 1, 2, 3)


def test_a_pdf_line_that_runs_far_off_the_page(tmp_path):
    """Found by fuzzing: it was slow to refuse."""
    text = "Month: July 2025\nDescription    Amount\nCapacity       $4" + " a" * 3000
    assert "no table of charges" in refusal(tmp_path, {"invoices/a.pdf": pdf(text)})


def test_a_garbled_workbook_that_took_gigabytes(tmp_path, capfd):
    """Found by atheris, from the invented workbook above."""
    assert status(tmp_path, "meters.xls", Path(__file__).with_name("garbled.xls").read_bytes()) == 2
    assert not capfd.readouterr().err
