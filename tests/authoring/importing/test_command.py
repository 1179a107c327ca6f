"""`schedules import` as a user meets it. The text and the customer are invented."""

import pytest
from support.commands import run
from support.importing import INVENTED, edited, imported, saved

from auditor.audit.catalogue import load_book
from auditor.authoring.importing.text import formats

PERIOD = "October 1, 2027, through September 30, 2031"
EXCESS = """RATE SCHEDULE EE-27
WHOLESALE RATES FOR EXCESS ENERGY
Effective:
During the period October 1, 2027, through September 30, 2031.
Available:
In the States of Arkansas and Texas.
Applicable:
To utilities that may purchase Excess Energy by contract.
Rate for Excess Energy:
$0.0190 per kilowatthour.
"""


def import_(tmp_path, content, *flags):
    return run("schedules", "import", saved(tmp_path, content), "--rules", tmp_path / "rules", *flags)


def test_a_notice_gives_a_file_for_each_schedule_and_a_table_to_review(tmp_path):
    result = import_(tmp_path, INVENTED + EXCESS)
    assert result.status == 0
    assert sorted(path.name for path in (tmp_path / "rules").glob("*.toml")) == ["EE-27.toml", "P-27.toml"]
    assert "capacity_rate $5.30 $5.75 §2.1:" in result.words
    assert "excess-energy-at-fixed-rate" in load_book(tmp_path / "rules").get("EE-27").rules
    assert run("schedules", "lint", "--rules", tmp_path / "rules").status == 0


def test_an_existing_file_is_kept_unless_asked_and_the_rest_is_written(tmp_path):
    import_(tmp_path, INVENTED)
    path = tmp_path / "rules" / "P-27.toml"
    path.write_text(mine := path.read_text(encoding="utf-8") + "# Mine.\n", encoding="utf-8")
    alone = import_(tmp_path, INVENTED)
    both = import_(tmp_path, INVENTED + EXCESS, "--json")
    assert (alone.status, both.status) == (2, 0)
    assert "--overwrite" in alone.err
    assert [each["schedule"] for each in both.json["schedules"]] == ["EE-27"]
    assert len(both.json["problems"]) == 1
    assert path.read_text(encoding="utf-8") == mine
    assert import_(tmp_path, INVENTED, "--overwrite").status == 0
    assert "# Mine." not in path.read_text(encoding="utf-8")


def test_flags_override_the_text(tmp_path):
    flags = ("--only", "P-27", "--id", "P-28", "--start", "2028-01-01", "--end", "2028-12-31", "--from", "P-09")
    [made] = import_(tmp_path, INVENTED + EXCESS, *flags, "--json").json["schedules"]
    assert [made[key] for key in ("schedule", "from", "to", "nearest")] == ["P-28", "2028-01-01", "2028-12-31", "P-09"]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("", (), "holds no rate schedule"),
        ("month,charge,amount\n2025-07,capacity,1.00\n", (), "holds no rate schedule"),
        ("This order extends Rate Schedule P-13.", (), "speaks of P-13, but does not hold the text"),
        (b"PK\x03\x04\0\0\x14", (), "is not a kind of file"),
        (b"%PDF-1.7\nbroken", (), "cannot be read as a PDF"),
        ("<?xml version='1.0'?>", (), "cannot be read as HTML or XML"),
        (edited(INVENTED, (PERIOD, "until further notice")), (), "--start"),
        (edited(INVENTED, ("RATE SCHEDULE P-27¹", "")), (), "--id"),
        (edited(EXCESS, ("EE-27", "RDW-27"), ("EXCESS ENERGY", "THE WILLIS DAM")), (), "--family"),
        (INVENTED + EXCESS, ("--id", "P-28"), "--only"),
        (INVENTED, ("--only", "EE-27"), "does not hold EE-27"),
        (INVENTED, ("--id", "../P-28"), "cannot name a schedule"),
        (INVENTED, ("--end", "2020-01-31"), "before it begins"),
    ],
    ids=lambda each: each[:24] if isinstance(each, str) else "",
)
def test_what_cannot_be_imported_gets_its_cure_and_writes_nothing(tmp_path, content, flags, message):
    result = import_(tmp_path, content, *flags)
    assert result.status == 2
    assert message in result.err
    assert not (tmp_path / "rules").exists()


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MOST_BYTES", 1000)
    assert "limit of 1,000 bytes" in import_(tmp_path, INVENTED).err


@pytest.mark.parametrize(("name", "start"), [("P-13", "2013-10-01"), ("P-13A", "2019-07-01"), ("P-13B", "2023-08-01")])
def test_a_renamed_schedule_begins_when_it_took_over_and_not_when_it_says(tmp_path, name, start):
    text = edited(INVENTED, ("P-27", name), (PERIOD, "October 1, 2013, through September 30, 2023"))
    [schedule] = imported(tmp_path, text)
    assert schedule.period == f"from {start} to 2023-09-30"


def test_a_footnote_extends_the_period(tmp_path):
    footnote = "** Extended through September 30, 2033, by approval of Rate Order No. SWPA-99.\n"
    [schedule] = imported(tmp_path, edited(INVENTED, ("2. Wholesale", f"{footnote}2. Wholesale")))
    assert str(schedule.end) == "2033-09-30"


@pytest.mark.parametrize(
    ("change", "name"), [((PERIOD, "June 1, 2025, through May 31, 2026"), "P-27"), (("P-27", "P-23"), "P-23-proposed")]
)
def test_a_text_that_collides_with_the_book_becomes_a_proposal(tmp_path, change, name):
    [schedule] = imported(tmp_path, edited(INVENTED, change))
    assert (schedule.id, schedule.proposal) == (name, True)
    assert not load_book(tmp_path / "rules").get("P-23").from_user


def test_the_texts_own_words_stay_text_in_the_file(tmp_path):
    odd = "See \"Annex\" a\\b {capacity_rate} [terms] # ''' \x1b[31m."
    [schedule] = imported(tmp_path, f"{INVENTED}4.2. Annex\n{odd}")
    assert '"Annex" a\\b {capacity_rate} [terms]' in schedule.sections["4.2"].passage
    assert "\x1b" not in run("schedules", "review", "P-27", "--rules", tmp_path / "rules").out
