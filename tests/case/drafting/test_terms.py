"""The terms that invented bills and records suggest where there is no contract."""

import tomllib

import pytest
from support.input_files import table

from auditor.case.drafting.text import draft_text
from auditor.case.load import load_case
from auditor.case.terms.contract import UNCONFIRMABLE
from auditor.case.terms.files import contract_from

READS = table("hour_beginning,kwh", "2025-07-14 00:00,5")


def loaded(folder, *lines, **files):
    """Each line is a wording and a quantity, of July unless it gives a month."""
    rows = (f'{[*month, "2025-07"][0]},"{wording}",{quantity},1' for wording, quantity, *month in lines)
    (folder / "bills.csv").write_text(table("month,charge,quantity,amount", *rows), encoding="utf-8")
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text, encoding="utf-8")
    return load_case(folder)


@pytest.mark.parametrize(
    ("lines", "services"),
    [
        ([("Capacity Charge", 9000)], {"peaking": {"contract_demand_kw": 9000}}),
        ([("Peaking Energy", 5), ("Purchased Power Adder", 5)], {"peaking": {"contract_support": False}}),
        (
            [("Capacity", 9000, "2025-05"), ("Capacity", 9000, "2025-06"), ("Capacity", 9900)],
            {"peaking": {"contract_demand_kw": 9000}},
        ),
        ([("Network Transmission", 20000), ("Firm Transmission", 5)], {"transmission": {"service": "network"}}),
        ([("Firm Transmission", 7000)], {"transmission": {"service": "firm", "reserved_kw": 7000}}),
        ([("Daily Firm Transmission", 7000)], {"transmission": {"service": "reservations"}}),
        ([("Capacity Charge", 20000), ("Reactive Supply", 20000)], {"transmission": {"service": "reservations"}}),
        ([("Excess Energy", 100), ("Late fee", "")], {"excess_energy": {}}),
    ],
)
def test_the_services_follow_from_the_lines(tmp_path, lines, services):
    contract = loaded(tmp_path, *lines).contract
    stated = contract.original.stated()
    assert {key: stated[key] for key in ("peaking", "transmission", "excess_energy") if key in stated} == services
    assert not contract.on_file and all(map(contract.original.is_unconfirmed, UNCONFIRMABLE))
    written = contract_from(tomllib.loads(draft_text(contract.original))).original
    apart = {"unconfirmed", "generation_in_balancing_area"}
    assert written.model_dump(exclude=apart) == contract.original.model_dump(exclude=apart)


@pytest.mark.parametrize(("regulation_kw", "inside"), [(15000, False), (46000, True)])
def test_regulation_beyond_the_peaking_demand_shows_load_in_the_area(tmp_path, regulation_kw, inside):
    lines = ("Hydro Peaking Capacity", 15000), ("NITS", 31000), ("Regulation", regulation_kw), ("Spinning", 15000)
    terms = loaded(tmp_path, *lines).contract.original
    assert terms.in_area == (inside, False)
    assert terms.is_stand_in("load_in_balancing_area") != inside


def test_a_demand_that_no_bill_shows_is_a_stand_in_and_is_not_written(tmp_path):
    terms = loaded(tmp_path, ("Peaking Energy", 5)).contract.original
    assert terms.is_stand_in("peaking.contract_demand_kw")
    assert tomllib.loads(draft_text(terms))["peaking"] == {}


@pytest.mark.parametrize(
    ("wordings", "files", "points"),
    [
        (["Transformation - North Sub", "Power Factor Penalty (Mill Tap)"], {}, ["Mill Tap", "North Sub"]),
        (["Transformation"], {"x_csv": READS}, ["Point of delivery"]),
        (["Transformation - North Sub"], {"x_csv": READS}, ["North Sub"]),
        (["Transformation - North Sub", "Transformation - South Sub"], {"NORTH_csv": READS}, ["NORTH", "South Sub"]),
        (["Peaking Energy"], {"EAST_csv": READS, "WEST_csv": READS.replace(",5", ",6")}, ["EAST", "WEST"]),
        (["Network Transmission - Mill Tap"], {}, ["Mill Tap"]),
        (["Transformation - Rental", "Peaking Energy"], {}, []),
    ],
)
def test_the_points_follow_from_the_lines_and_the_meter_files(tmp_path, wordings, files, points):
    case = loaded(tmp_path, *((wording, 5) for wording in wordings), **files)
    assert case.contract.point_ids == points
    assert len(case.meters) == len(files) and {*case.meters, *(x.point for x in case.invoices)} <= {*points, None}


def test_a_contract_is_completed_only_where_it_is_silent_and_unconfirmed(tmp_path):
    text = """
        customer = "Invented"
        load_in_balancing_area = true
        unconfirmed = ["peaking", "transmission", "points"]
        peaking = { contract_demand_kw = 5000 }
        points = [{ id = "EAST", radial = true }]
        amendments = [{ from = 2025-07-01, peaking = { contract_demand_kw = 6000 } }]
    """
    lines = ("Capacity", 9000), ("Peaking Energy", 1), ("NITS", 1), ("Excess Energy", 1), ("Transformation - WEST", 1)
    contract = loaded(tmp_path, *lines, contract_toml=text).contract
    assert [terms.peaking.contract_demand_kw for terms in contract.versions] == [5000, 6000]
    for terms in contract.versions:
        assert terms.transmission.service == "network" and terms.excess_energy is None
        assert [(point.id, point.radial) for point in terms.points] == [("EAST", True), ("WEST", None)]
        assert not terms.is_unconfirmed("load_in_balancing_area")
