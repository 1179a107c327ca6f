"""An analyst's mistakes stop the command with exit status 2, and name the file, the key and the cure."""

import pytest
from support.commands import run, schedule_file


def refusal(folder):
    result = run("schedules", "list", "--rules", folder)
    assert (result.status, result.out) == (2, "")
    return result.err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[terms]\ncapacity_rate = $5.75", "line 6, column 17: is not valid TOML"),
        ('[terms]\ncapacity_rate = "$5.75"', "terms.capacity_rate: cannot take the value $5.75. Write a number"),
        ("[terms]\ncapacity_rate = -5.75", "not negative"),
        ("[terms]\ncapacity_rate = nan", "terms.capacity_rate.value: is not a usable value"),
        ("[terms]\ncapacity_rate = 1e99", "terms.capacity_rate.value: is not a usable value"),
        ("[terms]\ncapacity_rate = true", "Write a number"),
        ("[terms]\ncapacity_rte = 5.75", "terms.capacity_rte: is not a known term. Did you mean 'capacity_rate'?"),
        ("[terms]\nzzz = 1", "'swpa-audit schedules terms' lists them"),
        ("[terms]\ncapacity_rate = { valeu = 5.75 }", "Did you mean 'value'?"),
        ('[terms]\ncapacity_rate = { value = 5750, unit = "$/MW" }', "State it in '$/kW-month'"),
        ('[terms]\ncapacity_rate = { value = 5.75, section = "9" }', "cites section '9', which has no entry"),
        ('[terms]\ncapacity_rate = { value = 5.75, printed = "55.75" }', "Add why"),
        ("[terms]\ncapacity_rate.steps = [{ from = 2028-10-01, value = 6 }]", "has no value before 2028-10-01"),
        ("[terms]\ncapacity_rate.steps = [{ from = 2027-10-15, value = 6 }]", "Use the first day of a month"),
        ("[terms]\npeaking_kwh_per_kw_year = 1200", "has no unit or section. It is not inherited, so write"),
        ("[terms]\nloss_percent = 400", "from 0 to 100"),
        ("[terms]\ntransformation_ratchet_months = 11.5", "Write a whole number"),
        ('[terms]\nsubmission_time = "8:30"', "such as 08:30:00"),
        ("[terms]\noverrun_high_months = [1, 13]", "list of month numbers"),
        ('[terms]\nincluded_charges = ["schedulin"]', "Write a list of"),
        ("[terms]\nproposal = true", "terms.proposal: is in the wrong place. Move it above the first [table]"),
        ('[sections.2.1.1]\nprovision = "x"', 'Write the heading as [sections."2.1.1"]'),
        ('[sections."5"]\nheading = "New"', "has no provision"),
        ('[sections."5"]\nprovision = "Costs {new_rate}."', "quotes the term 'new_rate'"),
        ('[sections."5"]\nprovision = "x"\ncoverage = "input"', "with no reason"),
        ('[rules]\ncapacity-charg = ["2.1.1"]', "Did you mean 'capacity-charge'?"),
        ("[rules]\ncapacity-charge = []", "cites no section"),
        ('[rules]\nenergy-overrun-at-flat-rate = ["3.2.1"]', "sets 'energy_overrun', as energy-overrun-at-market does"),
        ('[rules]\nservice-agreement = ["1"]', "is not a rule for a peaking schedule"),
        ('[drop]\nterms = ["capacity_rate"]', "rules.capacity-charge: needs the term 'capacity_rate'"),
        (
            '[drop]\nrules = ["peaking-billing-demand"]',
            "capacity-charge: can never fire without peaking-billing-demand.",
        ),
        ('[drop]\nrules = ["effective-period"]', "has no rule for 'period'"),
        ('[drop]\nprovisions = ["3.9"]', "drops '3.9', which P-23 does not have"),
        ('[drop]\nprovisions = ["3.3"]\n[terms]\npower_factor_rate = 0.2', "is dropped and also stated"),
        ("to = 2020-01-01", "key to: is before from"),
        ('family = "transmission"', "P-23 is a peaking schedule"),
        ('aliases = ["p23"]', "already names the schedule in the shipped P-23.toml"),
        ('run = "print(1)"', "key run: is not a known key"),
    ],
)
def test_a_mistake_in_the_file(tmp_path, text, said):
    error = refusal(schedule_file(tmp_path, text))
    assert "P-27.toml" in error and said in error


@pytest.mark.parametrize(
    ("head", "said"),
    [
        ({"name": "P-23"}, "already names the schedule in the shipped P-23.toml"),
        ({"extends": "P-233"}, "has no schedule 'P-233'. Did you mean 'P-23'?"),
        ({"extends": "P-27"}, "No file can extend itself"),
        ({"start": "2025-06-01"}, "overlaps P-23"),
        ({"start": "2027-10-15"}, "Use the first day of a month"),
        ({"start": "2027"}, "is not a date"),
    ],
)
def test_a_mistake_in_its_head(tmp_path, head, said):
    assert said in refusal(schedule_file(tmp_path, **head))


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("P-27.toml", b'format = 2\nid = "P-27"\nnovelty = 1', "is format 2, and this version reads format 1"),
        ("P-27.toml", b"", "key format: is missing"),
        ("P-27.toml", b"PK\x03\x04\xff\x81", "is not valid TOML"),
        ("P-27.toml", b'format = 1\nid = "P-27"\nfrom = 2027-10-01', "key family: is missing"),
        ("P-27.toml.txt", b"", "Rename it P-27.toml"),
        ("contract.toml", b'format = 1\ncustomer = "Invented"', "not a schedule"),
        ("notes.md", b"", "holds no .toml file"),
    ],
)
def test_a_file_that_is_no_schedule(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    assert said in refusal(tmp_path)


def test_a_path_that_is_no_folder(tmp_path):
    assert "Give --rules the folder that holds it" in refusal(schedule_file(tmp_path) / "P-27.toml")
    assert "Check the path given to --rules" in refusal(tmp_path / "absent")


def test_every_files_faults_come_at_once(tmp_path):
    schedule_file(tmp_path, "too = 1")
    schedule_file(tmp_path, name="P-30", extends="P-27", start="2030-10-01")
    schedule_file(tmp_path, "[terms]\nfirm_daily = -1\nfirm_weekly = true", name="NFS-27", extends="NFS-23")
    error = refusal(tmp_path)
    assert "4 problems" in error and "'P-27' cannot be extended. Mend that file first" in error
