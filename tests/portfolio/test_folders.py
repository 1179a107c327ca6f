import pytest

from auditor.case.portfolio_folder import find_cases
from auditor.core.errors import InputError


def made(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return folder


def test_cases_are_found_at_any_depth_but_not_within_a_case(tmp_path):
    made(tmp_path, "b/contract.toml", "b/old/contract.toml", "Kansas/a/contract.toml", "Kansas/b/Contract.TOML")
    assert find_cases(tmp_path) == ["Kansas/a", "Kansas/b", "b"]


def test_shared_files_results_and_hidden_folders_are_not_cases(tmp_path):
    others = "prices/2025/spp.csv", "events.toml", ".trash/contract.toml", "letters/to-swpa.pdf"
    made(tmp_path, "a/contract.toml", "audit-out/a/audit.json", "audit-out/meters/audit.json", *others)
    assert find_cases(tmp_path) == ["a"]


def test_a_case_is_not_lost_with_its_contract_or_by_its_name(tmp_path):
    made(tmp_path, "a/invoices.csv", "b/meters/NORTH.csv", "c/contract.toml.txt", "Readmeville/contract.toml")
    made(tmp_path, "prices/contract.toml")
    (tmp_path / "moved").symlink_to(tmp_path / "gone")
    assert find_cases(tmp_path) == ["Readmeville", "a", "b", "c", "moved", "prices"]


def test_a_link_that_leads_back_up_is_not_followed(tmp_path):
    made(tmp_path, "state/a/contract.toml")
    (tmp_path / "state" / "up").symlink_to(tmp_path)
    assert find_cases(tmp_path) == ["state/a"]


def test_an_empty_portfolio_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no case folder"):
        find_cases(tmp_path)
