"""`--texts`: finding a section's passage. The texts written here are invented."""

import re
from datetime import date

import pytest

from auditor.audit.catalogue import load_book
from auditor.core.errors import InputError
from auditor.rulebook.schedule import Section
from auditor.rulebook.texts.folder import Texts
from auditor.rulebook.texts.outline import passages

NUMBERED = r"""**RATE SCHEDULE X-1**

**Effective:**

From spring to autumn.

## **1. Rates**

### 1.1. **Kettle Charge**

\$5.30 for each kettle that the buyer boils on any day of the month, whether or

not it whistles: $$C = K \times H \div 2$$

1. A list item is no section.

**1.2. Spoons**

Spoons are lent on two conditions:

- 1.2.1.** They come back clean.
- 1.2.2.** They come back within $\pm 1.5$ days.

#### 2. Penalties

<b>Month</b>	<b>Rate</b>
May	\$0.15
"""

SCANNED = """[text missing in this copy]RATE SCHEDULE X-2'

Eifective:
From spring to autumn, for every buyer who has signed for a kettle and who

1Supersedes Rate Schedule X-1
[text missing in this copy]keeps it on the hob.

Rates for Non-Firm Kettle Service:
CHARGES FOR KETTLES: A charge of $0.25 falls on each kettle that is boiled in the

Rate Schedule X-2
Page 2 of 3

month.
{a) Whistling Service:
Monthly: $0.03 for each whistle

Hourly:

$0.00009 for each whistle
(¢) Descaling Service:
$0.0 for all kettles.

Appiication of Enerqy Overrun Penaity
The penalty falls on every buyer who boils more than the contract allows under the
Power Sales Contract

SPOON PENALTY
Each lost spoon costs $1.00.

Xq7 Zzz Kettles |
Kettles go back in the autumn.

12
"""


def found(text, *names, **printed):
    sections = {name: Section(name, "") for name in names}
    return passages(text, sections | {key: Section(key, "", printed_heading=value) for key, value in printed.items()})


def test_a_numbered_passage_is_plain_whole_and_ends_at_the_next_number():
    assert found(NUMBERED, "Effective", "1.1", "1.2", "1.2.2", "2") == {
        "Effective": "Effective:\nFrom spring to autumn.",
        "1.1": "1.1. Kettle Charge\n$5.30 for each kettle that the buyer boils on any day of the month, whether or "
        "not it whistles: C = K × H ÷ 2\n1. A list item is no section.",
        "1.2": "1.2. Spoons\nSpoons are lent on two conditions:",
        "1.2.2": "1.2.2. They come back within ± 1.5 days.",
        "2": "2. Penalties\nMonth | Rate\nMay | $0.15",
    }


def test_a_heading_with_no_text_of_its_own_is_quoted_with_its_subsections():
    passage = found(NUMBERED, "1")["1"]
    assert passage.startswith("1. Rates\n1.1. Kettle Charge")
    assert passage.endswith("within ± 1.5 days.")


def test_a_renumbered_section_is_found_by_its_heading():
    assert passages(NUMBERED, {"1.1": Section("Spoons", "")})["1.1"].startswith("1.2. Spoons")


def test_page_furniture_is_left_out_and_the_sentence_is_joined_across_it():
    assert found(SCANNED, "Effective")["Effective"] == (
        "Eifective:\nFrom spring to autumn, for every buyer who has signed for a kettle and who keeps it on the hob."
    )


def test_an_unnumbered_section_holds_its_subsections_unless_they_are_cited_apart():
    rates = "Rates for Non-Firm Kettle Service"
    assert found(SCANNED, rates)[rates].endswith("$0.0 for all kettles.")
    apart = found(SCANNED, rates, "Whistling Service")
    assert apart[rates].endswith("boiled in the month.")
    assert apart["Whistling Service"].endswith("Hourly:\n$0.00009 for each whistle")


def test_a_heading_is_found_through_stray_letters_but_never_through_another_word():
    energy = "Application of Energy Overrun Penalty"
    others = "Application of Capacity Overrun Penalty", "Rates for Firm Kettle Service", "Power Sales Contract"
    result = found(SCANNED, energy, *others)
    assert list(result) == [energy]
    assert result[energy].endswith("Each lost spoon costs $1.00.")


def test_the_lines_of_a_table_in_columns_are_not_run_together():
    rows = [
        "Weekly: | $0.01 per kettle that is boiled | $0.02 per kettle that is boiled",
        *["on the hob in a week " * 4] * 2,
    ]
    assert (
        len(found("\n".join(["Kettle Rates:", "Each costs:", *rows]), "Kettle Rates")["Kettle Rates"].splitlines()) == 5
    )


def test_a_ruined_heading_is_found_as_printed():
    assert found(SCANNED, "Return") == {}
    assert found(SCANNED, Return="Xq7 Zzz Kettles") == {"Return": "Xq7 Zzz Kettles |\nKettles go back in the autumn."}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["EE-23.txt", "ee-23.TXT", "EE-23.scan.txt"])
def test_a_text_is_read_however_it_was_saved(tmp_path, name, encoding):
    (tmp_path / name).write_bytes("Formula Rate:\r\nThe seller’s \x1bprice.\r\n".encode(encoding))
    assert Texts(tmp_path).passage(load_book().get("EE-23"), "Formula Rate") == "Formula Rate:\nThe seller’s price."


def test_the_clean_copy_is_preferred_to_the_scan(tmp_path):
    for name in ("EE-23.scan.txt", "EE-23.txt"):
        (tmp_path / name).write_text(SCANNED, encoding="utf-8")
    assert Texts(tmp_path).path(load_book().get("EE-23")) == tmp_path / "EE-23.txt"


def test_a_missing_file_or_section_is_told_once_and_the_citation_stands(tmp_path, caplog):
    (tmp_path / "EE-23.txt").write_text(NUMBERED, encoding="utf-8")
    book = load_book(texts=tmp_path)
    for name, section in (("P-23", "2.1.1"), ("P-23", "2.2.1"), ("EE-23", "Formula Rate")):
        assert book.cite(book.get(name), section, date(2025, 7, 1)).quote is None
    file, section = caplog.messages
    assert "has no P-23.txt" in file
    assert "EE-23.txt: has no section 'Formula Rate'" in section


def test_a_folder_that_is_missing_or_holds_no_text_is_refused(tmp_path):
    with pytest.raises(InputError, match="--texts"):
        load_book(texts=tmp_path / "absent")
    with pytest.raises(InputError, match=r"holds no \.txt file"):
        load_book(texts=tmp_path)


def test_a_text_that_cannot_be_read_is_refused(tmp_path):
    (tmp_path / "EE-23.txt").mkdir()
    with pytest.raises(InputError, match=r"EE-23\.txt: cannot be read"):
        Texts(tmp_path).passage(load_book().get("EE-23"), "Effective")


def test_a_users_schedule_is_quoted_from_its_own_text_and_not_from_the_one_it_extends(tmp_path):
    (tmp_path / "EE-27.toml").write_text('format = 1\nid = "EE-27"\nextends = "EE-23"\nfrom = 2027-10-01\n')
    (tmp_path / "EE-23.txt").write_text("Formula Rate:\nThe old price.\n")
    schedule = load_book(rules=tmp_path).get("EE-27")
    assert Texts(tmp_path).passage(schedule, "Formula Rate") is None
    (tmp_path / "EE-27.txt").write_text("Formula Rate:\nThe new price.\n")
    assert Texts(tmp_path).passage(schedule, "Formula Rate") == "Formula Rate:\nThe new price."


@pytest.mark.parametrize("schedule", load_book().schedules, ids=lambda schedule: schedule.id)
def test_every_section_is_found_in_its_official_text(shared, schedule):
    quoted = Texts(shared / "schedules").passages(schedule)
    assert [key for key in schedule.sections if key not in quoted] == []
    assert len(set(quoted.values())) == len(quoted), "two sections lead to one passage"
    for key, passage in quoted.items():
        assert len(passage) > len(schedule.sections[key].heading) + 10, key
        assert not re.search(r"text missing|Page \d+ of|persedes Ra|\*\*|</?b>|\\[$a-z]{2}|\$\$", passage), key


def test_the_scanned_copy_gives_every_passage_that_the_clean_one_does(shared):
    sections = load_book().get("P-06A").sections
    clean, scan = (
        passages((shared / "schedules" / name).read_text(encoding="utf-8"), sections)
        for name in ("P-06A.txt", "P-06A.scan.txt")
    )
    assert {key: len(text) for key, text in scan.items()} == pytest.approx(
        {key: len(text) for key, text in clean.items()}, rel=0.1
    )
