import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest
from support.portfolios import arguments, audited, by_case, contents, customer

from auditor.cli.main import main
from auditor.system.workers import SPAWN


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "cases"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.mark.parametrize(
    ("second", "status"), [({}, 0), ({"scheduled": None}, 3), ({"capacity": "53100.00", "scheduled": None}, 1)]
)
def test_the_exit_status_is_that_of_the_gravest_case(folder, out, second, status):
    customer(folder / "a")
    customer(folder / "b", **second)
    got, document = audited(folder, out)
    assert got == document["summary"]["exit_status"] == status
    assert by_case(document)["a"]["exit_status"] == 0


def test_a_case_gets_the_results_that_check_gives_and_json_prints_the_summary(folder, out, tmp_path, capsys):
    customer(folder / "a", capacity="53100.00")
    before = contents(folder)
    _, document = audited(folder, out, "--json")
    assert json.loads(capsys.readouterr().out) == document
    main(["check", str(folder / "a"), "--no-pdf", "--out", str(tmp_path / "alone")])
    assert (out / "a" / "audit.json").read_bytes() == (tmp_path / "alone" / "audit.json").read_bytes()
    assert contents(folder) == before
    assert not list(out.rglob("*.pdf"))


def test_results_are_the_same_for_any_jobs_and_either_way_of_starting_workers(folder, tmp_path, monkeypatch):
    for number in range(5):
        customer(folder / f"case-{number}", capacity=f"{53000 + 100 * (number % 3)}.00")
    (folder / "case-4" / "contract.toml").write_text("customer = ")
    # A process of its own has one thread, so on Linux it forks.
    subprocess.run([sys.executable, "-m", "auditor", *arguments(folder, tmp_path / "three", "--jobs", 3)])
    monkeypatch.setenv(SPAWN, "1")
    audited(folder, tmp_path / "one")
    assert len(contents(tmp_path / "one")) == 9
    assert contents(tmp_path / "one") == contents(tmp_path / "three")


def test_a_broken_case_is_reported_and_stops_no_other(folder, out, capsys):
    for name in "abc":
        customer(folder / name, capacity="53100.00")
    (folder / "a" / "invoices.csv").write_text("month,charge,amount\n2025-07,capacity,lots\n")
    (folder / "b" / "contract.toml").write_text("customer = 7")
    status, document = audited(folder, out)
    cases, said = by_case(document), capsys.readouterr().err
    assert status == 2
    assert [cases[name]["status"] for name in "abc"] == ["failed", "failed", "misbilled"]
    assert cases["a"].keys() == cases["c"].keys()
    assert cases["a"]["overcharges"] is None
    assert document["summary"]["overcharges"] == "100.00"
    assert "a was not audited:\n  invoices.csv, row 2" in said
    assert "contract.toml" in cases["b"]["error"]
    assert sorted(path.name for path in out.iterdir()) == ["c", "portfolio.json"]


def test_a_case_whose_results_cannot_be_written_stops_no_other(folder, out):
    customer(folder / "a")
    customer(folder / "b")
    out.mkdir()
    (out / "a").write_text("in the way")
    status, document = audited(folder, out)
    assert status == 2
    assert "cannot be written" in by_case(document)["a"]["error"]
    assert by_case(document)["b"]["status"] == "verified"


def test_prices_and_notices_may_be_kept_once_for_all(folder, out):
    """One hour 2,000 kW over contract demand, at an LMP of $400/MWh, costs $800. The notice makes the adder $0.0067."""
    events = {"overrun_determinations": [{"month": "2025-07", "resources_insufficient": True}]}
    bill = {"peaking_energy": "128.00", "purchased_power_adder": "67.00", "capacity_overrun": "800.00"}
    adder = {"regulation_adder": [{"year": 2025, "monthly_amount": 0}]}
    meters = customer(folder / "a", inside=True, events=events | adder, scheduled=10000, **bill) / "meters.csv"
    meters.write_text(meters.read_text().replace("2025-07-09T16:00-05:00,5000", "2025-07-09T16:00-05:00,12000"))
    assert audited(folder, out)[0] == 3
    (folder / "prices.csv").write_text("market,hour_beginning,lmp\nSPP,2025-07-09T16:00-05:00,400\n")
    assert audited(folder, out)[1]["summary"]["undetermined"] == 1
    (folder / "events.toml").write_text("[[adder_notices]]\nfrom = 2025-07-01\nadjustment = -0.0020\n")
    assert audited(folder, out)[0] == 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["nowhere"], "is not a folder"),
        (["cases/a"], "It is itself a case"),
        (["cases", "--rules", "nowhere"], "--rules"),
        (["cases", "--out", "cases/a/contract.toml/out"], "cannot be written"),
    ],
)
def test_what_would_fail_every_case_is_said_once(folder, monkeypatch, capsys, words, said):
    customer(folder / "a")
    monkeypatch.chdir(folder.parent)
    assert main(["portfolio", "--no-pdf", *words]) == 2
    assert capsys.readouterr().err.count(said) == 1
    assert not os.path.exists("audit-out")


@pytest.mark.parametrize("jobs", ["0", "-1", "two"])
def test_jobs_must_be_a_count(folder, out, jobs):
    with pytest.raises(SystemExit, match="2"):
        main(arguments(folder, out, "--jobs", jobs))


def test_a_terminal_gets_a_progress_bar_and_standard_output_stays_json(folder, out):
    customer(folder / "a")
    customer(folder / "b")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "auditor", *arguments(folder, out, "--json")]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while more := stream.read(4096):
            shown += more
    assert b"1/2" in shown
    assert b"2/2" in shown
    assert json.loads(done.stdout)["summary"]["cases"] == 2
