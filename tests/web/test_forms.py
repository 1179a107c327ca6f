"""The forms follow the models, and an edit leaves the rest of a file as it was."""

import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.local_page import CONTRACT, SMALL_CASE

from auditor.case.terms.contract import Contract
from auditor.case.terms.events import Events
from auditor.dispute.record import Record
from auditor.web.forms import addresses
from auditor.web.forms.controls import controls_of, tables_of
from auditor.web.store.toml_text import rewritten


def stored(folder, name):
    return tomllib.loads((folder / name).read_text(encoding="utf-8"), parse_float=Decimal)


def keys_of(model, above=()):
    tables = tables_of(model)
    for name, field in model.model_fields.items():
        key = field.alias or name
        yield from keys_of(tables[key].model, (*above, key)) if key in tables else [(*above, key)]


def test_every_key_of_the_files_has_a_control_on_some_screen(visitor):
    case, _ = visitor.case("every-key", SMALL_CASE)
    terms = visitor.get(f"{case}terms")
    entries = [visitor.get(case + link) for link in terms.tree.xpath("//a[starts-with(@href, 'entry?')]/@href")]
    offered = set()
    for page in (terms, *entries, visitor.get(f"{case}parties")):
        for name in page.tree.xpath("//input[starts-with(@name, 'was:')]/@name"):
            key = tuple(part for part in addresses.parsed(name[4:]) if part != addresses.NEW_ENTRY)
            offered |= {key[:length] for length in (1, 2)}
    wanted = {key for model in (Contract, Events, Record) for key in keys_of(model)}
    # The dispute's steps have their own controls for the claims.
    assert {key for key in wanted - offered if key[0] != "claims"} == {("format",), ("unconfirmed",)}
    assert len(wanted) > 120


def test_every_kind_of_field_is_one_that_a_control_knows():
    models = [Contract, Events, Record]
    for model in models:
        models += [table.model for table in tables_of(model).values()]
        for control in controls_of(model).values():
            assert control.kind != "choice" or control.choices, control.key
    assert len(models) > 20


def test_an_edit_keeps_comments_and_line_ends_and_touches_nothing_else(visitor):
    as_notepad_saves = CONTRACT.replace("\n", "\r\n")
    case, folder = visitor.case("comments", {**SMALL_CASE, "contract.toml": as_notepad_saves})
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"contract_demand_kw": "1,250.5"})
    assert (folder / "contract.toml").read_bytes().decode() == as_notepad_saves.replace("1000", "1250.5")


def test_a_form_that_is_saved_as_it_came_changes_no_file(visitor):
    case, folder = visitor.case("untouched", {"invoices.csv": SMALL_CASE["invoices.csv"]})
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract")
    visitor.submit(visitor.get(f"{case}parties"), "Save and go on", follow=False)
    assert [path.name for path in folder.iterdir()] == ["invoices.csv"]


def test_a_term_from_the_bills_stays_unconfirmed_until_it_is_ticked(visitor):
    case, folder = visitor.case("ticked", {"invoices.csv": SMALL_CASE["invoices.csv"]})
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"state": "OK"})
    assert {"peaking.contract_demand_kw", "transmission"} <= set(stored(folder, "contract.toml")["unconfirmed"])
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"confirm": "transmission"})
    left = stored(folder, "contract.toml")["unconfirmed"]
    assert "peaking.contract_demand_kw" in left and not any(term.startswith("transmission") for term in left)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"contract_demand_kw": "12 MW"}, "Peaking contract demand (kW): '12 MW' is not a number"),
        ({"contract_demand_kw": "1,20"}, "'1,20' is not a number"),
        ({"contract_demand_kw": "-5"}, "greater than 0"),
        ({"contract_demand_kw": ""}, "Peaking contract demand (kW): This is missing"),
        ({"service_start": "6/1/25"}, "Write it as 2025-06-01"),
        ({"state": "Okla"}, "State: 'Okla' is not a postal code"),
        ({"transmission": "true"}, "Kind of service: This is missing"),
    ],
)
def test_a_fault_is_shown_beside_its_field_with_all_that_was_typed(visitor, changes, fault):
    case, folder = visitor.case("faults", SMALL_CASE)
    page = visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"note": "Typed\r\nas well", **changes})
    assert page.status == 422 and fault in page.text
    assert page.form("Save").fields["note"] == "Typed\nas well"
    assert (folder / "contract.toml").read_text() == CONTRACT


def test_points_amendments_and_interpretations_reach_the_audit(visitor):
    case, folder = visitor.case("lists", SMALL_CASE)

    def add(at, changes):
        page = visitor.submit(visitor.get(f"{case}entry?file=contract&at={at}"), "Save", changes)
        assert page.status == 200, page.text

    peaks = {"key:points/new/prior_peaks_kw": ["2025-05", "2025-06"], "prior_peaks_kw": ["900", ""]}
    add("points/new", {"id": "North/East 1", "radial": "true", **peaks})
    add("points/id=North%252FEast%25201", {"radial": "-", "delivery_kv": "69"})
    add("amendments/new", {"from": "2025-07-01", "contract_demand_kw": "900"})
    add("readings", {"rounding": "half_even"})
    data = stored(folder, "contract.toml")
    assert data["points"] == [{"id": "North/East 1", "prior_peaks_kw": {"2025-05": 900}, "delivery_kv": 69}]
    assert data["readings"] == {"rounding": "half_even"}
    # $5,400.00 was billed, and 900 kW at $5.30 is $4,770.00.
    assert "$630.00" in visitor.get(f"{case}findings").text


def test_a_contract_that_the_customer_lacks_is_taken_out_and_its_comments_stay(visitor):
    case, folder = visitor.case("no-peaking", SMALL_CASE)
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"peaking": "false", "excess_energy": "true"})
    data = stored(folder, "contract.toml")
    assert "peaking" not in data and data["excess_energy"] == {}
    assert "# article 4" in (folder / "contract.toml").read_text()


def test_a_file_that_is_not_toml_can_be_mended_on_the_page(visitor):
    case, _ = visitor.case("broken", {**SMALL_CASE, "contract.toml": CONTRACT.replace("1000", "1,000")})
    page = visitor.get(case)
    assert "line 7" in page.text.lower() and "numbers with no commas" in page.text
    editor = visitor.get(page.link("Edit as text"))
    assert (
        "Did you mean 'peaking'"
        in visitor.submit(editor, "Text", {"text": CONTRACT.replace("[peaking", "[peeking")}).text
    )
    visitor.submit(editor, "Text", {"text": CONTRACT})
    assert "Overcharged $100.00" in visitor.get(case).text


LAYOUTS = [
    'a = "# no comment" # one\n\n# two\n[t] # three\nk = 1 # four\n\n[[e]]\nk = 1 # five\n# six\n[[e]]\nk = 2\n',
    "# one\nt.k = 1 # two\ne = [\n  { k = 1 }, # three\n  { k = 2 }, # four\n] # five\n# six",
    "t = { k = 1 } # one\n# two\n[[e]] # three\nk = 1 # four\n[u] # five\n[[e]]\nk = 2 # six\n",
]
texts = st.sampled_from(["", "a # b", 'say "x"', "two\nlines", "back\\slash", "é\x01"])
values = st.one_of(texts, st.integers(0, 9), st.booleans(), st.dates(), st.just(Decimal("0.0020")))
tables = st.dictionaries(st.sampled_from(["k", "m", "2025-07"]), values, max_size=2)


@given(st.sampled_from(LAYOUTS), st.fixed_dictionaries({}, optional={"a": values, "t": tables, "e": st.lists(tables)}))
def test_any_change_to_any_layout_gives_the_data_and_keeps_every_comment(text, data):
    changed = rewritten(text, data)
    assert tomllib.loads(changed, parse_float=Decimal) == data
    assert all(f"# {word}" in changed for word in ("one", "two", "three", "four", "five", "six"))
