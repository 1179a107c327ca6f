import csv
import json
import math
from decimal import Decimal
from importlib import import_module

import pytest
from support.cases import expected
from support.documents import Pdf

from auditor.api import check
from auditor.cli.main import main
from auditor.reports.case.starter import demo_case, demo_files


def table(name):
    return list(csv.DictReader((demo_case() / name).read_text().splitlines()))


def test_the_tables_are_what_the_generator_writes():
    for name, text in import_module("auditor.demo.generate").tables().items():
        assert (demo_case() / name).read_text() == text, name


def test_the_bills_are_what_their_generator_writes():
    assert demo_files(bills_only=True) == import_module("auditor.demo.generate_bills").bills()


def test_the_bills_alone_prove_the_errors_that_were_put_in_them(tmp_path, capsys):
    assert main(["demo", "--bills", "--json", "--no-pdf", "--out", str(tmp_path)]) == 0
    findings = [f for f in json.loads(capsys.readouterr().out)["findings"] if f["kind"] not in ("note", "undetermined")]
    assert [(f["month"], f["charge"], Decimal(f["amount"])) for f in findings] == [
        ("2025-06", "purchased_power_adder", 240_000 * Decimal("0.0087")),
        ("2025-07", "peaking_energy", 1_408_000 * (Decimal("0.0182") - Decimal("0.0128"))),
        ("2025-08", "capacity", 44_200 - 8000 * Decimal("5.30")),
    ]


def test_it_finds_the_errors_that_were_put_in_and_no_other(demo):
    found = [(str(f.month), f.rule, f.charge, f.amount) for f in demo.findings if f.kind != "note"]
    assert found == [
        # 21 weekdays × 2 hours × 6,000 kW, at $0.0182 for $0.0128.
        ("2025-06", "wrong-rate", "supplemental_energy", 252_000 * Decimal("0.0054")),
        # 48,000 kW for 42,000.
        ("2025-07", "wrong-quantity", "network_transmission", 6000 * Decimal("1.15")),
        # 48 ÷ 1,500 × $390,000 ÷ 12.
        ("2025-07", "charged-twice", "regulation_adder", 1040),
        ("2025-07", "late-schedule", None, None),
        ("2025-08", "wrong-quantity", "network_transmission", 6000 * Decimal("1.15")),
        ("2025-08", "wrong-quantity", "transformation", (41_078 - 47_714) * Decimal("0.86")),
        ("2025-08", "cannot-determine", "excess_energy", None),
    ]


def test_right_amounts_follow_from_the_tables_and_the_schedules_text(demo):
    load = {row["hour_beginning"]: (int(row["kwh"]), int(row["kvarh"])) for row in table("meters.csv")}
    net = {hour: kwh for hour, (kwh, _) in load.items()}
    for row in table("scheduling.csv"):
        if row["product"] in ("peaking", "supplemental", "excess"):
            net[row["hour_beginning"]] -= int(row["kwh"])
    # P-23 §2.3: the highest hour so far. NFS-23 §2.3: the same net of Federal energy, rounded up to a whole MW.
    assert expected(demo, "transformation", "2025-08") == max(kwh for kwh, _ in load.values()) * Decimal("0.86")
    assert expected(demo, "network_transmission", "2025-08") == math.ceil(max(net.values()) / 1000) * 1150
    # P-23 §3.3.3.
    july = [reads for hour, reads in load.items() if hour.startswith("2025-07")]
    penalty = sum(kwh * max(0.95 - math.cos(math.atan(kvarh / kwh)), 0) * 0.15 for kwh, kvarh in july)
    assert float(expected(demo, "power_factor", "2025-07")) == pytest.approx(penalty, abs=0.005)
    # P-23 §2.2: 22 weekdays × 9 hours × 12,000 kW.
    assert expected(demo, "peaking_energy", "2025-07") == 2_376_000 * Decimal("0.0128")
    assert expected(demo, "purchased_power_adder", "2025-07") == 2_376_000 * Decimal("0.0087")


def test_it_writes_both_reports_to_audit_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    out = tmp_path / "audit-out"
    assert sorted(path.name for path in out.iterdir()) == [
        "audit.json",
        "audit.pdf",
        "brief.pdf",
        "dispute.json",
        "dispute.pdf",
    ]
    assert "invented" in capsys.readouterr().out
    assert "$10,493.84" in Pdf((out / "dispute.pdf").read_bytes()).text
    assert json.loads((out / "dispute.json").read_text())["net"] == "10493.84"


def test_it_honours_json_out_and_no_pdf(tmp_path, capsys):
    assert main(["demo", "--json", "--no-pdf", "--out", str(tmp_path)]) == 0
    assert json.loads(capsys.readouterr().out) == json.loads((tmp_path / "audit.json").read_text())
    assert not list(tmp_path.glob("*.pdf"))


def test_a_copy_gives_the_same_result(demo, tmp_path):
    assert main(["init", str(tmp_path / "copy"), "--demo"]) == 0
    assert check(tmp_path / "copy").findings == demo.findings
