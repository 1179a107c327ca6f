"""Invented cases for disputes: a customer with 10,000 kW of peaking capacity, owed $53,000.00 a month for it."""

from support.cases import case_folder
from support.commands import run
from support.customers import PEAKING, contract, invoice

AS_OF = "2026-06-01"
COLUMNS = "invoice,month,charge,quantity,rate,amount,paid"
RESERVES = ("regulation", "spinning_reserve", "supplemental_reserve")


def capacity(month, amount="53000.00", paid="", name=None):
    return f"{name or f'INV-{month}'},{month},capacity,,,{amount},{paid}"


def disputed_case(folder, *lines, record="", terms=None, **tables):
    """Each month invoiced is also given its right ancillary charges, unless a line bills them."""
    first = {}
    for line in lines:
        first.setdefault(line.split(",")[1], line.split(","))
    rest = [
        f"{cells[0]},{month},{charge},10000,0.0208,208.00,{cells[-1]}"
        for month, cells in first.items()
        for charge in RESERVES
        if not any(f",{month},{charge}," in line for line in lines)
    ]
    terms = contract(**{"peaking": PEAKING, **(terms or {})})
    case = case_folder(folder / "case", contract=terms, invoices=invoice(*lines, *rest, columns=COLUMNS), **tables)
    keep_record(case, record)
    return case


def keep_record(case, record):
    if record:
        (case / "disputes.toml").write_text(record, encoding="utf-8")


def attempt(case, *flags):
    return run("dispute", case, "--as-of", AS_OF, "--out", case.parent / "out", *flags)


def dispute(case, *flags):
    """The content of dispute.json."""
    done = attempt(case, "--json", "--no-pdf", *flags)
    assert done.status == 0, done.err
    return done.json


def totals(document):
    return tuple(document[key] for key in ("overcharges", "undercharges", "net", "interest"))
