"""One bad bill does not stop the rest, and a point is matched by its name in a wording."""

import pytest
from support.input_files import answered, pdf, read, refusal, table, ubl, write

from auditor.case.load import load_case


def bill(month, number, total="$530.00"):
    return f"Invoice {number}\n{month and f'Service month: {month} 2025'}\nCapacity Charge   $530.00\nTotal   {total}"


GOOD = {"invoices/a.pdf": pdf(bill("June", "B-6"))}
BAD = pdf(bill("July", "B-7", "$531.00"))


@pytest.mark.parametrize(
    ("name", "content", "months", "said"),
    [
        ("b.pdf", BAD, ["2025-07"], "add up to $530.00"),
        ("2025-08.pdf", BAD[:300], ["2025-08"], "cannot be read"),
        ("b.pdf", pdf(bill("", "B-7")), [], "month of service"),
        ("b.pdf", b"", [], "is empty"),
        ("b.xml", "<Invoice><ID>", [], "not well-formed"),
    ],
    ids=["a wrong total", "damaged", "no month", "empty", "damaged XML"],
)
def test_a_bad_bill_is_set_aside_beside_a_good_one_and_refused_alone(tmp_path, name, content, months, said):
    case = read(tmp_path, GOOD | {f"invoices/{name}": content})
    (aside,) = case.set_aside
    assert ([line.invoice for line in case.invoices], aside.file) == (["B-6"], f"invoices/{name}")
    assert list(map(str, aside.months)) == months
    assert said in aside.need.missing
    assert said in refusal(tmp_path, {f"invoices/{name}": content})


def test_one_bill_of_several_in_a_file(tmp_path):
    case = read(
        tmp_path, {"invoices.pdf": pdf(bill("June", "B-6"), bill("July", "B-7", "$5.00"), bill("August", "B-8"))}
    )
    assert [line.invoice for line in case.invoices] == ["B-6", "B-8"]
    assert [str(month) for aside in case.set_aside for month in aside.months] == ["2025-07"]


@pytest.mark.parametrize("numbered", [True, False])
def test_typing_its_lines_cures_it(tmp_path, numbered):
    typed = table("invoice,month,charge,amount", f"{'B-7' * numbered},2025-07,capacity,530")
    files = GOOD | {"invoices/b.pdf": BAD, "invoices/b.csv": typed}
    case = read(tmp_path, files) if numbered else answered(tmp_path, files, "skip")
    assert (len(case.invoices), list(case.set_aside)) == (2, [])


def test_a_bill_in_another_currency_still_stops_the_audit(tmp_path):
    euros = ubl([("Capacity", 1, "KWT", 1, 1, 1)], 1, currency="EUR")
    assert "is in EUR" in refusal(tmp_path, GOOD | {"invoices/b.xml": euros})


@pytest.mark.parametrize(
    ("points", "wording", "charge", "point"),
    [
        (["NORTH"], "Transformation - North Sub", "transformation", "NORTH"),
        (["North Substation"], "Transformation (NORTH SUB.)", "transformation", "North Substation"),
        (["Elm_Street_Sub"], "Elm Street 69 kV: power factor penalty", "power_factor", "Elm_Street_Sub"),
        (["Oak 1", "Oak 2"], "Transformation Service at Oak 2 Substation", "transformation", "Oak 2"),
        (["NORTH"], "Transformation - Elm Street", None, None),
        (["NORTH"], "Transformation study, North Sub", None, None),
        (None, "Transformation - North Sub", "transformation", "North Sub"),
        (None, "Transformation Service Elm Street", "transformation", "Elm Street"),
        (None, "Power Factor Correction Equipment", None, None),
    ],
)
def test_a_point_in_a_wording(tmp_path, points, wording, charge, point):
    folder = write(tmp_path, {"invoices.csv": table("month,charge,amount", f'2025-07,"{wording}",5')}, points or ())
    if points is None:
        (folder / "contract.toml").unlink()
    assert [(line.charge, line.point) for line in load_case(folder).invoices] == [(charge, point)]
