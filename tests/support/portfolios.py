"""Builds small invented portfolios for tests, and runs the command on them."""

import json
import subprocess
import sys
import time
from datetime import date
from decimal import Decimal

from auditor.cli.main import main
from support.cases import case_folder

# July 2025 for 10,000 kW outside the balancing area with no energy: $5.30 of capacity and $0.0208 for each reserve
# and for regulation, for each kW.
RIGHT = {"capacity": "53000.00", "regulation": "208.00", "spinning_reserve": "208.00", "supplemental_reserve": "208.00"}


def customer(folder, name=None, *, inside=False, events=None, scheduled=0, **billed):
    """A case that is billed rightly, but for the amounts in `billed`. With `scheduled=None` it has no schedules."""
    lines = [f"2025-07,{charge},{amount}" for charge, amount in {**RIGHT, **billed}.items()]
    contract = {
        "customer": name or f"Invented {folder.name}",
        "service_start": date(2025, 7, 1),
        "market": "SPP",
        "load_in_balancing_area": inside,
        "peaking": {"contract_demand_kw": 10000},
        "points": [{"id": "MAIN", "delivery_kv": 161, "transformation": False, "radial": False}],
    }
    spans = (
        [] if scheduled is None else [{"from": date(2025, 7, 1), "hours": [14], "product": "peaking", "kwh": scheduled}]
    )
    meters = [{"from": "2025-07", "kwh": 5000, "kvarh": 0}]
    invoices = "\n".join(["month,charge,amount", *lines, ""])
    return case_folder(
        folder, contract=contract, events=events or {}, invoices=invoices, meters=meters, scheduling=spans
    )


def sharer(folder, mw, name=None, *, total_mw="100.0", cost="120000", **more):
    """A customer inside the balancing area, rightly billed for its share of the regulation adder."""
    entry = {"year": 2025, "customer_mw": mw, "total_mw": total_mw, "total_cost": cost, **more}
    entry = {key: Decimal(value) if isinstance(value, str) else value for key, value in entry.items()}
    share = entry["customer_mw"] / entry["total_mw"] * entry.get("node_mw", 1) / entry.get("node_members_mw", 1)
    amount = f"{share * entry['total_cost'] / 12:.2f}"
    return customer(folder, name, inside=True, events={"regulation_adder": [entry]}, regulation_adder=amount)


def arguments(folder, out, *flags, pdf=False):
    return ["portfolio", str(folder), "--out", str(out), *["--no-pdf"] * (not pdf), *map(str, flags)]


def audited(folder, out, *flags, pdf=False):
    """The exit status and portfolio.json."""
    status = main(arguments(folder, out, "--jobs", "1", *flags, pdf=pdf))
    return status, json.loads((out / "portfolio.json").read_text())


def by_case(document):
    return {entry["case"]: entry for entry in document["cases"]}


def contents(folder):
    """Every file under a folder, hidden ones too."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mishap(script, action):
    """A module that, once imported, has a worker do `action` as it begins the case named 'unlucky'."""
    script.write_text(f"""
import os, signal, time
from pathlib import Path
from auditor.case.load import load_case
from auditor.portfolio import job

mark = Path({str(script.with_suffix(".began"))!r})

def unlucky(folder, **options):
    if folder.name == "unlucky":
        first = not mark.exists()
        mark.with_suffix(".new").write_text(str(os.getpid()))
        mark.with_suffix(".new").replace(mark)
        {action}
    return load_case(folder, **options)

job.load_case = unlucky
if __name__ == "__main__":
    from auditor.cli.main import main
    raise SystemExit(main())
""")
    return script


def started(script, *words):
    """The command in a process group of its own, as a shell would start it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, script, *words], start_new_session=True, **pipes)


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
