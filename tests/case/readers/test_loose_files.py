"""Files under any name are told apart by what they hold. All are invented."""

import logging
from pathlib import Path

import pytest
from support.commands import run
from support.input_files import contract, green_button, hour, pdf, table, ubl, xlsx, zipped

import auditor
from auditor.case.load import inspect_case, load_case
from auditor.case.portfolio_folder import find_cases
from auditor.core.errors import InputError

AT = "2025-07-14T00:00-05:00"
LINES = table("month,charge,quantity,rate,amount", "2025-07,capacity,10000,5.30,53000.00")
READS = table("hour_beginning,kwh", f"{AT},5")
BUDGET = table("Department,Item,Cost", "Water,Pumps,1200.00", "Parks,Mowers,300.00")
LETTER = pdf("Dear customer,\nYour invoice for peaking energy is enclosed.\nSincerely")


def bill(month="July 2025", customer="Invented Town"):
    return pdf(
        f"Invented bill\nBill to: {customer}\nService month: {month}\n"
        "Description          Quantity    Rate      Amount\n"
        "Capacity Charge        10,000    5.30   53,000.00\n"
        "Total                                   53,000.00"
    )


def folder(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return root


def months(case):
    return [str(line.month) for line in case.invoices]


HELD = {
    "invoices": [
        LINES,
        bill(),
        xlsx(Sheet=[["July 2025"], ["Description", "Amount"], ["Peaking Energy", 128]]),
        ubl([("Capacity Charge", 10000, "KWT", "5.30", 1, "53000.00")], "53000.00"),
        table("Month;Capacity;Peaking Energy;Purchased Power Adder", "2025-07;53000;128;87"),
        table("Charge\tJun-25\tJul-25", "Capacity Charge\t53000\t53000"),
        zipped({"a.pdf": bill(), "letter.pdf": LETTER}),
    ],
    "meters": [
        READS,
        table("Date,HE,MW,MVAR", "7/14/2025,1,1.5,0.2"),
        table("Meter,Channel,Time,kWh", "7,Generation,7/14/2025 01:00,5"),
        table("month,point,peak_kw", "2025-07,NORTH,9000"),
        green_button(({"uom": 72}, [(hour(AT) * 3600, 3600, 5000)])),
    ],
    "scheduling": [
        table("hour_beginning,product,kwh", f"{AT},peaking,5"),
        table("Date,HE,Peaking MW,Supplemental MW", "7/14/2025,1,10,2"),
        table("Peaking schedule for July 2025", "Date,HE,MW", "7/14/2025,1,10"),
        table("month,product,kwh", "2025-07,Peaking Energy,1240000"),
        table("Month,Peaking Energy (kWh),Supplemental Energy (kWh)", "2025-07,1240000,0"),
    ],
    "reservations": [table("id,service,increment,start,count,kw", "R-1,non_firm,daily,2025-07-08,3,5000")],
    "prices": [
        table("market,hour_beginning,lmp", f"SPP,{AT},31.5"),
        table("Date,HE,Price ($/MWh)", "7/14/2025,1,31.5"),
    ],
    None: [
        "Ask for each date and its kWh\nand say that July had 31 days\n",
        table("Date,Payee,Amount", "7/14/2025,Invented Supply,120.00"),
        table("Month,kW,kWh,Amount billed", "2025-07,10000,1240000,80000.00"),
        LETTER,
        BUDGET,
        "Ring Pat about the July bill, and ask for 2025's reads.\n",
        '{"month": "2025-07"}',
    ],
}


@pytest.mark.parametrize(
    ("held", "content"), [(held, each) for held in HELD for each in HELD[held]], ids=lambda value: str(value)[:12]
)
def test_a_file_is_told_by_its_content(tmp_path, held, content):
    (taken,) = inspect_case(folder(tmp_path, {"download (3).dat": content})).sorted
    assert taken.table == held and taken.reason


def test_content_counts_for_more_than_a_name(tmp_path):
    case = load_case(folder(tmp_path, {"meter export.csv": LINES, "July bill data.csv": READS}))
    assert {file.name: file.table for file in case.inputs} == {
        "meter export.csv": "invoices",
        "July bill data.csv": "meters",
    }


def test_bills_alone_give_a_report_however_they_are_named(tmp_path, monkeypatch):
    files = {"july.pdf": bill(), "2025/august.pdf": bill("August 2025"), "drafts/may.pdf": bill("May 2025")}
    monkeypatch.chdir(folder(tmp_path, {**files, "letter.pdf": LETTER, "notes.txt": "Paid."}))
    for case in (["july.pdf", "2025/august.pdf"], ["."], ["*.pdf", "2025"]):
        result = run("check", *case, "--no-pdf", "--json")
        assert [month["month"] for month in result.json["months"]] == ["2025-07", "2025-08"]
    assert len(auditor.check(["july.pdf", Path("drafts/may.pdf")]).months) == 2
    assert len(auditor.check("july.pdf").months) == 1
    assert run("inspect", "july.pdf").status == 0
    assert run("bill", "july.pdf", "--month", "2025-08").status == 0
    assert run("explain", "july.pdf", "--month", "2025-07", "--charge", "capacity").status == 0
    assert run("dispute", "july.pdf", "--as-of", "2026-01-15", "--no-pdf").status != 2


def test_two_customers_bills_are_not_taken_for_one_bill_sent_twice(tmp_path):
    files = {"a.pdf": bill(), "b.pdf": bill("August 2025", "INVENTED TOWN, OK")}
    assert load_case(folder(tmp_path, files)).customer == "Invented Town"
    with pytest.raises(InputError, match=r"more than one customer.*'Made-up Cooperative' in c\.pdf"):
        load_case(folder(tmp_path, {"c.pdf": bill(customer="Made-up Cooperative")}))


def test_a_covering_letter_in_a_zip_of_bills_is_left_out(tmp_path):
    case = load_case(folder(tmp_path, {"mail.zip": zipped({"a.pdf": bill(), "letter.pdf": LETTER})}))
    assert months(case) == ["2025-07"] and not case.set_aside


def sheets(**texts):
    return xlsx(**{name: [row.split(",") for row in text.splitlines()] for name, text in texts.items()})


@pytest.mark.parametrize("packed", [lambda **texts: zipped(texts), sheets], ids=["zip", "workbook"])
def test_one_file_may_hold_several_tables(tmp_path, packed):
    everything = packed(a=READS, b=LINES, c=HELD["scheduling"][0], d="Kept by the finance office.\n")
    case = load_case(folder(tmp_path / "mine", {"all.dat": everything}))
    assert {file.name[-1]: file.table for file in case.inputs if file.rows} == {
        "a": "meters",
        "b": "invoices",
        "c": "scheduling",
    }
    assert run("init", tmp_path / "new", "--from", tmp_path / "mine").status == 0
    assert load_case(tmp_path / "new").invoices == case.invoices


def test_all_that_cannot_be_told_is_one_problem_with_a_cure(tmp_path):
    strays = {f"sheet {number}.csv": BUDGET for number in range(3)}
    with pytest.raises(InputError) as caught:
        load_case(folder(tmp_path, {"july.pdf": bill(), **strays}))
    (problem,) = caught.value.problems
    assert all(name in str(problem) for name in strays) and "skip = true" in problem.cure
    folder(tmp_path, {"inputs.toml": '[[files]]\nmatch = "sheet*"\nskip = true'})
    assert months(load_case(tmp_path)) == ["2025-07"]


def test_the_user_may_say_which_table_a_file_holds(tmp_path):
    stated = '[[files]]\nmatch = "x.csv"\ntable = "scheduling"\nproduct = "peaking"'
    case = load_case(folder(tmp_path, {"x.csv": READS, "inputs.toml": stated}))
    assert list(case.scheduling.energy) == [("peaking", None)] and not case.meters


@pytest.mark.parametrize(
    "stray",
    [
        {"2025-07.pdf": bill()},
        {"typed.csv": LINES},
        {"raw.csv": READS.replace(",5", ",7")},
        {"budget.csv": BUDGET},
        {"signed.pdf": b"%PDF-1.4 cut short"},
        {"tags.csv": table("hour_beginning,product,kwh", "soon,peaking,5")},
    ],
    ids=min,
)
def test_a_stray_file_is_named_and_leaves_a_whole_case_as_it_was(tmp_path, stray, caplog):
    before = load_case(folder(tmp_path, {"contract.toml": contract("N"), "invoices.csv": LINES, "meters.csv": READS}))
    with caplog.at_level(logging.WARNING):
        after = load_case(folder(tmp_path, stray))
    assert (after.inputs, after.invoices, after.notes[:-1]) == (before.inputs, before.invoices, before.notes)
    assert f"{min(stray)} is not read" in after.notes[-1].message
    assert f"{min(stray)} is not read" in caplog.text


def test_a_long_scan_beside_a_whole_case_is_not_recognised(tmp_path):
    scan = b"%PDF-1.4\n" + b"<</Type /Page /Resources <</XObject 9 0 R>>>>\n" * 30
    files = {"contract.toml": contract("N"), "invoices.csv": LINES, "signed.pdf": scan}
    (taken,) = inspect_case(folder(tmp_path, files)).sorted
    assert taken.worth_a_warning and "more pages than a bill" in taken.reason


def test_a_loose_file_adds_what_a_whole_case_lacks(tmp_path):
    files = {"contract.toml": contract("N"), "invoices.csv": LINES, "aug.pdf": bill("August 2025"), "x.csv": READS}
    case = load_case(folder(tmp_path, files))
    assert months(case) == ["2025-07", "2025-08"] and list(case.meters) == ["N"]


def test_totals_and_another_points_reads_repeat_no_named_file(tmp_path):
    named = {
        "contract.toml": contract("EAST", "WEST"),
        "meters/EAST.csv": READS,
        "scheduling.csv": HELD["scheduling"][0],
    }
    case = load_case(folder(tmp_path, {**named, "WEST.csv": READS, "x.csv": HELD["scheduling"][3]}))
    assert sorted(case.meters) == ["EAST", "WEST"] and case.scheduling.monthly_kwh


def test_a_faulty_bill_is_never_dropped_where_the_loose_bills_are_the_case(tmp_path):
    files = {
        "contract.toml": contract("N"),
        "meters.csv": READS,
        "a.pdf": bill(),
        "b.csv": f"{LINES}2025-08,capacity,,,x\n",
    }
    assert [problem.file for problem in inspect_case(folder(tmp_path, files)).problems] == ["b.csv"]


def test_our_own_reports_are_no_input_under_any_name(tmp_path):
    terms = f"{contract()}[peaking]\ncontract_demand_kw = 10000"
    folder(tmp_path, {"contract.toml": terms, "july.csv": LINES.replace("5.30,53000", "5.40,54000")})
    assert run("check", tmp_path, "--out", tmp_path, "--html", "--xlsx", "--no-pdf").status == 1
    run("dispute", tmp_path, "--as-of", "2026-01-15", "--out", tmp_path, "--xlsx")
    for report in set(tmp_path.iterdir()) - {tmp_path / "july.csv", tmp_path / "contract.toml"}:
        (tmp_path / f"copy of {report.name}").write_bytes(report.read_bytes())
    inspection = inspect_case(tmp_path)
    assert [file.name for file in inspection.case.inputs] == ["contract.toml", "july.csv"]
    assert {"copy of dispute.xlsx", "copy of audit.xlsx"} < set(inspection.passed_over)
    assert not any(taken.worth_a_warning for taken in inspection.sorted)


@pytest.mark.parametrize(
    ("files", "said"), [({"notes.txt": "Paid."}, "holds no bills"), ({"letter.pdf": LETTER}, "letter.pdf: is not read")]
)
def test_a_folder_with_no_bill_says_so(tmp_path, files, said):
    result = run("check", folder(tmp_path, files))
    assert result.status == 2 and said in result.err and len(result.err.splitlines()) == 1


def test_a_portfolio_takes_folders_of_bills(tmp_path):
    files = {"a/x.csv": LINES, "b/2025/x.pdf": bill(), "east/c/x.csv": LINES, "minutes/letter.pdf": LETTER}
    assert find_cases(folder(tmp_path, files)) == ["a", "b", "east/c"]
