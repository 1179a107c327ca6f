"""A faulty contract.toml or events.toml: every problem at once, by file and key, with its cure."""

import pytest

import auditor

GOOD = 'format = 1\ncustomer = "Invented Utility"\nload_in_balancing_area = false\n'
PEAKING = GOOD + "[peaking]\ncontract_demand_kw = 10000\n"
POINT = '[[points]]\nid = "NORTH"\n'


@pytest.fixture
def problems(tmp_path):
    def of(contract, events=""):
        (tmp_path / "contract.toml").write_text(contract)
        (tmp_path / "events.toml").write_text(events)
        with pytest.raises(auditor.InputError) as refused:
            auditor.bill(tmp_path, ["2025-07"])
        return refused.value.problems

    return of


def test_every_problem_of_both_files_is_listed_at_once(problems):
    contract = GOOD + 'market = "PJM"\n[peaking]\ncontract_demand_kw = -5\n' + POINT + 'radial = "perhaps"\n'
    events = '[[reductions]]\nstart = "soon"\nhours = 5\n'
    assert {(problem.file, problem.where) for problem in problems(contract, events)} == {
        ("contract.toml", "key market"),
        ("contract.toml", "key peaking.contract_demand_kw"),
        ("contract.toml", "key points[1].radial"),
        ("events.toml", "key reductions[1].start"),
        ("events.toml", "key reductions[1].kw"),
    }


@pytest.mark.parametrize(
    ("contract", "events", "meant"),
    [
        ("servce_start = 2025-06-01\n" + PEAKING, "", "service_start"),
        (PEAKING + "contract_suport = true\n", "", "contract_support"),
        (PEAKING + POINT + "delivery_kV = 69\n", "", "delivery_kv"),
        ('market = "sppp"\n' + PEAKING, "", "SPP"),
        (PEAKING + '[readings]\nroundng = "half_even"\n', "", "rounding"),
        (PEAKING + "[[amendments]]\nfrom = 2025-08-01\npeakng = false\n", "", "peaking"),
        (PEAKING, "[[adder_notice]]\nfrom = 2025-01-01\nadjustment = 0\n", "adder_notices"),
        (PEAKING + POINT, '[[power_factor_waivers]]\nmonth = "2025-07"\npoint = "NROTH"\n', "NORTH"),
    ],
)
def test_a_misspelling_gets_a_suggestion(problems, contract, events, meant):
    assert [problem.cure for problem in problems(contract, events)] == [f"Did you mean '{meant}'?"]


@pytest.mark.parametrize(
    ("contract", "events", "says"),
    [
        (GOOD + "[peaking]\ncontract_demand_kw = 25,000\n", "", "contract.toml, line 5"),
        (GOOD + "[peaking]\ncontract_demand_kw = nan\n", "", "key peaking.contract_demand_kw"),
        (GOOD + "[peaking]\ncontract_demand_kw = true\n", "", "key peaking.contract_demand_kw"),
        (GOOD + "peaking = 5\n", "", "key peaking"),
        (PEAKING.replace("format = 1", "format = 2"), "", "Upgrade"),
        (PEAKING + POINT + POINT, "", "2 entries for id NORTH"),
        (PEAKING + POINT + 'prior_peaks_kw = { "May" = 5 }\n', "", "prior_peaks_kw.May"),
        (GOOD + '[transmission]\nservice = "firm"\n', "", "reserved_kw"),
        (PEAKING, "[[adder_notices]\n", "events.toml, line 1"),
        (PEAKING, "".join(f"[[adder_notices]]\nfrom = 2025-01-01\nadjustment = 0.00{n}\n" for n in "12"), "2 entries"),
    ],
)
def test_a_fault_is_named_with_its_place(problems, contract, events, says):
    (problem,) = problems(contract, events)
    assert says in str(problem)
