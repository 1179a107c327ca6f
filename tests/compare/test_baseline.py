import json
from datetime import date
from pathlib import Path

import pytest
from support.cases import case_folder
from support.commands import run, schedule_file

INVOICES = "month,charge,amount\n2025-07,capacity,5400.00\n2025-08,capacity,5300.00\n"
BASELINE = Path("before/audit.json")


def case(kw=1000, invoices=INVOICES, **tables):
    contract = {"load_in_balancing_area": False, "peaking": {"contract_demand_kw": kw}, **tables.pop("contract", {})}
    return case_folder("case", contract=contract, invoices=invoices, **tables)


@pytest.fixture(autouse=True)
def baseline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("check", case(), "--no-pdf", "--out", "before").status == 1


def again(*more):
    return run("check", "case", "--no-pdf", "--baseline", BASELINE, *more)


def causes(document):
    return [name for name in ("inputs", "rule_book", "program") if document["baseline"][f"{name}_changed"]]


def doctor(change):
    document = json.loads(BASELINE.read_text())
    change(document)
    BASELINE.write_text(json.dumps(document))


def test_nothing_moved_so_the_gate_passes_despite_known_errors():
    result = again("--json")
    assert (result.status, result.json["changes"], causes(result.json)) == (1, [], [])
    assert json.loads(Path("audit-out/audit.json").read_text()) == result.json
    gate = again("--fail-on-change")
    assert gate.status == 0 and "Nothing moved in 2025-07 to 2025-08." in gate.words


def test_a_changed_input():
    case(kw=2000)
    result = again("--json", "--fail-on-change")
    assert (result.status, causes(result.json)) == (1, ["inputs"])
    assert {"month": "2025-07", "charge": "capacity", "old": "5300.00", "new": "10600.00"} in result.json["changes"]
    assert "Inputs: contract.toml changed" in again().words


def test_a_new_schedule():
    schedule_file("rules", "[terms]\ncapacity_rate = 5.75", start="2025-08-01")
    document = again("--json", "--rules", "rules").json
    assert document["changes"] == [{"month": "2025-08", "charge": "capacity", "old": "5300.00", "new": "5750.00"}]
    assert causes(document) == ["rule_book"]
    [altered] = document["baseline"]["findings"]
    assert (altered["old"], altered["new"]["amount"]) == (None, "-450.00")


def test_an_edit_to_a_schedule_that_is_only_inherited_from():
    schedule_file("rules", "proposal = true\n[terms]\ncapacity_rate = 5.75")
    schedule_file("rules", name="P-28", extends="P-27", start="2025-08-01")
    run("check", "case", "--no-pdf", "--out", "before", "--rules", "rules")
    schedule_file("rules", "proposal = true\n[terms]\ncapacity_rate = 5.80")
    causes = again("--json", "--rules", "rules").json["baseline"]["causes"]
    assert causes == {"inputs": [], "rule_book": ["P-28 changed", "P-27 changed"], "program": []}


def test_another_program_is_told_and_does_not_fail_the_gate():
    doctor(lambda document: document["program"].update(digest="0"))
    result = again("--json", "--fail-on-change")
    assert (result.status, causes(result.json)) == (0, ["program"])


def test_a_charge_that_becomes_known():
    case(scheduling=[{"from": date(2025, 7, 1), "hours": [15], "product": "peaking", "kwh": 1000}])
    assert {"month": "2025-07", "charge": "peaking_energy", "old": None, "new": "12.80"} in again("--json").json[
        "changes"
    ]


def test_a_corrected_bill_moves_no_expected_amount_and_fails_the_gate():
    case(invoices=INVOICES.replace("5400", "5300"))
    result = again("--json", "--fail-on-change")
    assert (result.status, result.json["changes"]) == (1, [])
    assert result.json["baseline"]["billed"] == [
        {"month": "2025-07", "charge": "capacity", "old": "5400.00", "new": "5300.00"}
    ]
    assert [each["new"] for each in result.json["baseline"]["findings"]] == [None]


def test_a_new_month_passes_the_gate_and_a_lost_one_does_not():
    case(invoices=f"{INVOICES}2025-09,capacity,1.00\n")
    result = again("--json", "--fail-on-change")
    assert (result.status, result.json["baseline"]["months_added"]) == (0, ["2025-09"])
    assert again("--fail-on-change", "--month", "2025-07").status == 0
    assert "the gate could not fail" in again("--fail-on-change", "--month", "2025-09").err
    case(invoices=INVOICES.rpartition("2025-08")[0])
    assert again("--fail-on-change").status == 1


def test_a_failed_gate_keeps_its_baseline():
    kept = BASELINE.read_bytes()
    case(kw=2000)
    assert [again("--fail-on-change", "--out", "before").status for _ in range(2)] == [1, 1]
    assert BASELINE.read_bytes() == kept


def test_a_baseline_with_only_the_core_keys_or_with_later_ones():
    def strip(document):
        for key in ("inputs", "rule_book", "program"):
            del document[key]
        document.update(customer="Invented Other", novelty=1)

    doctor(strip)
    assert again("--json").json["baseline"]["inputs_changed"] is None
    assert "The baseline is of another customer: Invented Other." in again().words


def test_a_baseline_that_powershell_wrote():
    BASELINE.write_text(BASELINE.read_text(), encoding="utf-16")
    assert again("--fail-on-change").status == 0


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "cannot be read"),
        (b"", "is not JSON"),
        (b'{"format": 1, "months": [', "is cut short"),
        (b"%PDF-1.7\n\xf0\x9f\x96", "is not JSON"),
        (b"[" * 100_000, "is not JSON"),
        (b"[]", "is not the result of an audit"),
        (b'{"format": 2}', "is format 2, and this version reads format 1. Upgrade"),
        (b'{"format": 1, "customer": "x", "claims": []}', "key months: is missing"),
        (
            b'{"format": 1, "customer": "x", "findings": [],'
            b' "months": [{"month": "2025-07", "charges": [{"charge": "capacity", "expected": "NaN"}]}]}',
            "key months[1].charges[1].expected: cannot be used",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_baseline(content, said):
    BASELINE.unlink() if content is None else BASELINE.write_bytes(content)
    result = again()
    assert result.status == 2 and said in result.err and "audit.json" in result.err
    assert not Path("audit-out").exists()


def test_the_gate_needs_a_baseline():
    result = run("check", "case", "--fail-on-change")
    assert result.status == 2 and "Add --baseline" in result.err
