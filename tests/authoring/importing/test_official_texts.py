"""The official texts, and texts made from them with other rates and other logic. The customer is invented."""

import runpy
from decimal import Decimal
from pathlib import Path

import pytest
from support import official_texts as forms
from support.commands import run
from support.importing import edited, imported, saved, values, with_section

from auditor.audit.catalogue import load_book, rules_folder

SCRIPTS = Path(__file__).parents[3] / "scripts"
BOOK = load_book()
FLAT_OVERRUN = "3.2.1. Penalty Charge for Energy Overrun\n$0.1034 per kilowatthour for each kilowatthour of overrun."
SURCHARGE = "4.3. Vegetation Surcharge\nEach Customer adds $0.05 per kilowatt toward clearing brush near the lines."


def official(shared, name):
    return "\n".join(forms.paragraphs((shared / "schedules" / f"{name}.txt").read_text(encoding="utf-8")))


@pytest.fixture(scope="module")
def p27(shared):
    period = ("June 1, 2025, through September 30, 2027", "October 1, 2027, through September 30, 2031")
    return edited(official(shared, "P-23"), ("P-23", "P-27"), period, ("$5.30", "$5.75"))


def a_case(folder, capacity="5750.00"):
    folder.mkdir(exist_ok=True)
    (folder / "contract.toml").write_text(
        'format = 1\ncustomer = "Invented Town"\nservice_start = 2027-10-01\nload_in_balancing_area = false\n'
        "[peaking]\ncontract_demand_kw = 1000\n"
    )
    (folder / "invoices.csv").write_text(f"month,charge,amount\n2027-10,capacity,{capacity}\n")
    return folder


def capacity_status(tmp_path):
    result = run(
        "check",
        a_case(tmp_path / "case", "6000.00"),
        "--rules",
        tmp_path / "rules",
        "--json",
        "--no-pdf",
        "--out",
        tmp_path / "out",
    )
    return next(row["status"] for row in result.json["months"][0]["charges"] if row["charge"] == "capacity")


def test_with_its_own_file_left_out_no_term_of_a_text_is_wrong_and_unflagged(shared):
    script = runpy.run_path(str(SCRIPTS / "leave_one_out.py"))
    verdicts = {True: [], False: []}
    for path in (shared / "schedules").glob("*.txt"):
        if shipped := BOOK.find(path.stem.removesuffix(".scan")):
            made = script["imported_without_itself"](path, shipped)
            assert made.schedule.nearest != shipped.id
            outcomes = script["outcomes"](made.schedule, shipped)
            verdicts[made.is_scan] += [
                (each.verdict, path.stem, each.name) for each in outcomes if each.kind in ("term", "date")
            ]
    assert len(verdicts[False]) > 250
    assert [each for each in verdicts[False] if each[0] != "right"] == []
    assert [each for each in verdicts[True] if each[0] == "wrong"] == []
    assert sum(each[0] == "right" for each in verdicts[True]) > 0.9 * len(verdicts[True]) > 0


def test_the_shipped_fingerprints_are_those_of_the_texts(shared):
    content = runpy.run_path(str(SCRIPTS / "fingerprints.py"))["content"](shared / "schedules")
    assert content == (rules_folder() / "fingerprints.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", [forms.as_gpo_text, forms.as_xml])
def test_a_whole_notice_gives_the_shipped_schedules_back_with_nothing_to_confirm(shared, tmp_path, form):
    names = ("P-23", "NFTS-13A", "EE-23")
    made = imported(tmp_path, form(forms.within_a_notice(*(official(shared, name).split("\n") for name in names))))
    assert [each.id for each in made] == list(names)
    for schedule in made:
        shipped = BOOK.get(schedule.id)
        assert (schedule.period, values(schedule), set(schedule.rules)) == (
            shipped.period,
            values(shipped),
            set(shipped.rules),
        )
        assert (set(schedule.sections), schedule.unconfirmed_sections) == (set(shipped.sections), {})
    assert run("schedules", "lint", *names, "--rules", tmp_path / "rules", "--texts", shared / "schedules").status == 0


def test_from_a_pdf_with_a_section_gone_and_one_added_to_dollars_in_two_commands(p27, tmp_path):
    text = f"{with_section(p27, '3.3', '4')}\n{SURCHARGE}"
    pdf = saved(tmp_path, forms.as_pdf(text.split("\n")), "notice.pdf")
    first = run("schedules", "import", pdf, "--proposal", "--rules", tmp_path / "rules")
    assert "Gone since P-23: §3.3 Power Factor Penalty." in first.words
    assert "To confirm: §4.3 Vegetation Surcharge It is new." in first.words
    flags = ("--rules", tmp_path / "rules", "--out", tmp_path / "out", "--no-pdf", "--json")
    second = run("compare", a_case(tmp_path / "case"), "--old", "P-23", "--new", "P-27", *flags).json
    assert Decimal(second["difference"]) == 1000 * (Decimal("5.75") - Decimal("5.30"))
    assert second["rule_book"][1]["unconfirmed_sections"] == ["4.3"]
    assert not any("power-factor" in rule for rule in load_book(tmp_path / "rules").get("P-27").rules)


def test_numbers_and_headings_follow_the_new_text(p27, tmp_path):
    text = edited(
        "\n".join(forms.renumbered(p27.split("\n"))),
        ("Monthly Capacity Charge for Hydro Peaking Power", "Demand Charge"),
    )
    [schedule] = imported(tmp_path, text)
    assert schedule.rules["capacity-charge"] == ("3.1.1",)
    assert schedule.sections["3.1.1"].heading == "Demand Charge"
    assert values(schedule) == {**values(BOOK.get("P-23")), "capacity_rate": Decimal("5.75")}
    assert not schedule.unconfirmed_sections


def test_a_swapped_rule_brings_its_own_wording(p27, tmp_path):
    [schedule] = imported(tmp_path, with_section(with_section(p27, "3.2.1", "3.2.2", FLAT_OVERRUN), "4.2", ""))
    assert set(schedule.rules) ^ set(BOOK.get("P-23").rules) == {
        *("energy-overrun-at-flat-rate", "energy-overrun-at-market", "submission-time", "submission-deadline")
    }
    assert schedule.provision("3.2.1", schedule.start) == "A kWh of overrun costs $0.1034."
    assert not schedule.unconfirmed_sections


@pytest.mark.parametrize(
    ("old", "new", "section", "charge"),
    [
        ("on the greater of (1) that", "on the lesser of (1) that", "2.3.2", "transformation"),
        (
            "Adder shall not apply to sales of Supp",
            "Adder shall apply to sales of Supp",
            "2.2.3.1",
            "purchased_power_adder",
        ),
        ("$5.75 per kilowatt of Peaking Billing Demand.", "$5.75 per kilowatt of metered demand.", "2.1.1", "capacity"),
        ("\n2.1.2.", " Large Customers receive 5 percent back.\n2.1.2.", "2.1.1", "capacity"),
        ("\n3.3.2.", " Hours during ice storms are disregarded altogether.\n3.3.2.", "3.3.1", "power_factor"),
        (
            "\n4.2. ",
            "\n4.1.5. Drought Relief\nThe capacity charge is suspended in a drought.\n4.2. ",
            "4.1.5",
            "capacity",
        ),
    ],
)
def test_a_change_of_meaning_is_listed_with_the_charge_that_it_governs(p27, tmp_path, old, new, section, charge):
    [schedule] = imported(tmp_path, edited(p27, (old, new)))
    assert list(schedule.unconfirmed_sections) == [section]
    assert charge in schedule.sections[section].governs
    assert "peaking_energy" not in schedule.sections[section].governs


def test_other_words_for_the_same_thing_need_no_confirming(p27, tmp_path):
    pairs = (
        ("will be assessed", "shall be charged"),
        ("kilowatt-hour", "kWh"),
        ("Customer", "Purchaser"),
        ("previous", "prior"),
    )
    [schedule] = imported(tmp_path, edited(p27, *pairs))
    assert (schedule.unconfirmed_terms, schedule.unconfirmed_sections) == ({}, {})


def test_a_reworded_section_accuses_no_bill_until_it_is_confirmed(p27, shared, tmp_path):
    imported(tmp_path, edited(p27, ("$5.75 per kilowatt of Peaking Billing", "$5.75 per kilowatt of Peaking Metered")))
    review = run("schedules", "review", "P-27", "--rules", tmp_path / "rules", "--texts", shared / "schedules")
    assert "[-Billing-] {+Metered+}" in review.words
    assert capacity_status(tmp_path) == "undetermined"
    assert run("schedules", "confirm", "P-27", "--section", "2.1.1", "--rules", tmp_path / "rules").status == 0
    assert capacity_status(tmp_path) == "overcharge"


def test_a_text_that_is_cut_short_does_not_end_the_charges_that_it_lacks(p27, tmp_path):
    [schedule] = imported(tmp_path, with_section(p27, "3.3", ""))
    [section] = schedule.unconfirmed_sections.values()
    assert section.governs == ("power_factor", "losses")


@pytest.mark.parametrize(
    ("old", "new", "term"), [("$0.288", "$0.388", "firm_weekly"), ("$0.17 per", "$0.71 per", "scheduling_monthly")]
)
def test_a_misprint_is_shown_and_not_taken_and_may_be_confirmed_as_printed(shared, tmp_path, old, new, term):
    [schedule] = imported(tmp_path, edited(official(shared, "NFS-23"), (old, new)))
    assert list(schedule.unconfirmed_terms) == [term]
    assert new.split()[0] in schedule.terms[term].passage
    assert run("schedules", "confirm", "NFS-23", term, "--rules", tmp_path / "rules").status == 0
    assert run("schedules", "lint", "--rules", tmp_path / "rules").status == 0
