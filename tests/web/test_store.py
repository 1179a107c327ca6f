"""The page stays under its folder, holds uploads to the readers' limits, and loses nothing."""

import http.client
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.local_page import BILL, CONTRACT, SMALL_CASE, contents, kept_aside, serving

from auditor.case import limits
from auditor.core import tomlfile
from auditor.web.store.workspace import Workspace

NAMES = {
    "../../up.csv": "up.csv",
    "..\\..\\back.csv": "back.csv",
    "C:\\Users\\me\\drive.csv": "drive.csv",
    "meters/../../../table.csv": "meters/table.csv",
    "..": "file",
    ".swpa-audit": "swpa-audit",
    "~$lock.xlsx": "~$lock.xlsx",
    "NUL.csv": "_NUL.csv",
    "stream.csv:hidden": "stream.csv_hidden",
    "dots.csv. . ": "dots.csv",
    "a\x01b\u202ec.csv": "a b c.csv",
    f"{'é' * 300}.csv": f"{'é' * 60}.csv",
    "june/bill.csv": "bill.csv",
    "july/BILL.csv": "BILL (2).csv",
}


def outside(visitor):
    return {name for name in contents(visitor.folder.parent) if not name.startswith("served/")}


def test_an_upload_lands_in_its_case_whatever_it_is_called(visitor):
    before = outside(visitor)
    names = {**NAMES, str(visitor.folder.parent / "absolute.csv"): "absolute.csv"}
    assert visitor.drop("/cases", {name: name for name in names}, follow=False, name="../../names").status == 303
    assert contents(visitor.folder / "names") == {stored: given.encode() for given, stored in names.items()}
    assert outside(visitor) == before


def test_no_address_or_form_reaches_a_file_outside(visitor):
    case, _ = visitor.case("reaching", SMALL_CASE)
    private = visitor.folder.parent / "private.toml"
    private.write_text("not for the page")
    for name in ("../../private.toml", str(private), "..\\..\\private.toml"):
        pages = [
            *(visitor.get(f"{case}{screen}={name}") for screen in ("original-file?name", "source?file", "text?file")),
            visitor.get(f"{case}source?file=invoices.csv/../{name}"),
            visitor.get(f"/static/{name}"),
            *(visitor.post(case + action, {"file": name, "kept": name}) for action in ("remove", "restore", "text")),
            visitor.post("/remove-schedule", {"file": name}),
        ]
        assert not any(b"not for the page" in page.body or page.status >= 500 for page in pages)
    assert private.read_text() == "not for the page"


def test_a_link_to_outside_is_neither_read_nor_written_through_and_can_be_removed(visitor, tmp_path):
    case, folder = visitor.case("linked", {"contract.toml": CONTRACT})
    (tmp_path / "invoices.csv").write_text(BILL)
    (folder / "invoices.csv").symlink_to(tmp_path / "invoices.csv")
    (folder / "meters").symlink_to(tmp_path)
    (visitor.folder / "linked-case").symlink_to(tmp_path)
    assert "linked-case" not in visitor.get("/").text
    for page in (
        visitor.get(case),
        visitor.get(f"{case}original-file?name=invoices.csv"),
        visitor.drop(f"{case}files", {"invoices.csv": "new"}),
        visitor.drop(f"{case}files", {"meters/new.csv": "new"}),
    ):
        assert page.status == 422 and "is a link to a place outside" in page.text
    for name in ("invoices.csv", "meters"):
        visitor.submit(visitor.get(f"{case}files"), f"Remove {name}", follow=False)
    assert "no bills yet" in visitor.get(case).heading
    folder.rename(visitor.folder / "was-linked")
    folder.symlink_to(tmp_path)
    assert visitor.get(case).status == 404
    assert contents(tmp_path) == {"invoices.csv": BILL.encode()}


def test_a_large_upload_does_not_pass_through_the_temporary_folder(visitor, server_log):
    case, folder = visitor.case("large", SMALL_CASE)
    before = server_log.read_text()
    visitor.drop(f"{case}files", {"notes.bin": b"x" * 3 * limits.MB}, follow=False)
    assert len(visitor.get(f"{case}original-file?name=notes.bin").body) == 3 * limits.MB
    assert server_log.read_text().count("tempfile") == before.count("tempfile")
    (folder / "notes.bin").unlink()


def test_an_upload_past_the_limit_is_refused_before_it_is_read(visitor):
    headers = {"Cookie": visitor.cookie, "Content-Length": str(limits.FILE_BYTES + 3 * limits.MB)}
    assert visitor.send("POST", "/cases", headers).status == 413


def test_a_file_past_its_readers_limit_is_named_and_nothing_is_added(visitor):
    case, folder = visitor.case("limits", SMALL_CASE)
    before = contents(folder)
    page = visitor.drop(f"{case}files", {"more.csv": BILL, "events.toml": b"#" * (tomlfile.MAX_BYTES + 1)})
    assert page.status == 422 and "events.toml: is larger than 5 MB" in page.text
    assert contents(folder) == before


def test_a_replaced_file_is_kept_aside_and_both_can_be_kept(visitor):
    case, folder = visitor.case("replaced", SMALL_CASE)
    august = BILL.replace("2025-07", "2025-08").replace("A-1", "A-2")
    page = visitor.drop(f"{case}files", {"Invoices.CSV": august})
    assert "Replaced invoices.csv" in page.text and "Service in 2025-08" in page.text
    assert kept_aside(folder, "invoices.csv") == [BILL.encode()]
    page = visitor.submit(page, "Keep both")
    assert "Service in 2025-07 to 2025-08" in page.text
    assert "Already in the case" in visitor.drop(f"{case}files", {"invoices.csv": august}).text


def test_a_removed_file_is_kept_aside_and_can_be_put_back(visitor):
    case, folder = visitor.case("removed", SMALL_CASE)
    page = visitor.submit(visitor.get(f"{case}files"), "Remove invoices.csv")
    assert not (folder / "invoices.csv").exists()
    visitor.submit(page, "Put back invoices.csv", follow=False)
    assert (folder / "invoices.csv").read_text() == BILL


def test_two_tabs_that_change_different_terms_both_hold(visitor):
    case, folder = visitor.case("two-tabs", SMALL_CASE)
    first, second = visitor.get(f"{case}terms"), visitor.get(f"{case}terms")
    visitor.submit(first, "Save the contract", {"contract_demand_kw": "1,200"})
    visitor.submit(second, "Save the contract", {"state": "OK"})
    stored = tomllib.loads((folder / "contract.toml").read_text())
    assert (stored["peaking"]["contract_demand_kw"], stored["state"]) == (1200, "OK")


def test_two_tabs_that_change_one_term_are_shown_the_clash(visitor):
    case, folder = visitor.case("clash", SMALL_CASE)
    first, second = visitor.get(f"{case}terms"), visitor.get(f"{case}terms")
    visitor.submit(first, "Save the contract", {"contract_demand_kw": "1200"})
    clash = visitor.submit(second, "Save the contract", {"contract_demand_kw": "1300", "state": "OK"})
    assert clash.status == 422 and "changed elsewhere to '1200'" in clash.text
    assert "= 1200" in (folder / "contract.toml").read_text()
    visitor.submit(clash, "Save")
    stored = tomllib.loads((folder / "contract.toml").read_text())
    assert (stored["peaking"]["contract_demand_kw"], stored["state"]) == (1300, "OK")
    assert [b"= 1000" in text or b"= 1200" in text for text in kept_aside(folder, "contract.toml")] == [True, True]


def test_an_entry_that_another_tab_removed_is_not_mistaken_for_its_neighbour(visitor):
    events = "".join(f"[[adder_notices]]\nfrom = 2025-0{month}-01\nadjustment = 0\n" for month in (6, 7))
    case, folder = visitor.case("neighbours", {**SMALL_CASE, "events.toml": events})
    june = visitor.get(visitor.get(f"{case}terms").link("Change First day: 2025-06-01"))
    visitor.submit(june, "Remove this entry")
    refused = visitor.submit(june, "Adjustment", {"adjustment": "0.001"})
    assert "changed or removed elsewhere" in refused.text
    visitor.submit(refused, "Save")
    notices = tomllib.loads((folder / "events.toml").read_text())["adder_notices"]
    assert [(each["from"].month, each["adjustment"]) for each in notices] == [(7, 0), (6, 0.001)]


def test_text_that_another_tab_changed_is_not_overwritten_unseen(visitor):
    case, folder = visitor.case("as-text", SMALL_CASE)
    opened = visitor.get(f"{case}text?file=contract.toml")
    (folder / "contract.toml").write_text(f"{CONTRACT}# theirs\n")
    refused = visitor.submit(opened, "Text", {"text": f"{CONTRACT}# mine\n"})
    assert refused.status == 422 and "# theirs" in refused.text and "# mine" in refused.text
    assert (folder / "contract.toml").read_text().endswith("# theirs\n")


def test_saves_at_the_same_moment_all_hold(visitor):
    case, folder = visitor.case("at-once", SMALL_CASE)
    form = visitor.get(f"{case}entry?file=events&at=network_loads/new")

    def add(month):
        return visitor.submit(form, "Save", {"month": f"2025-{month:02}", "kw": str(month)}, follow=False).status

    with ThreadPoolExecutor(6) as tabs:
        assert set(tabs.map(add, [*range(1, 13), 1, 2])) == {303}
    loads = tomllib.loads((folder / "events.toml").read_text())["network_loads"]
    assert sorted(each["kw"] for each in loads) == list(range(1, 13))


# A save writes the earlier file aside and puts it in place, and then does the same with the new one.
_DIES = """
import os
from pathlib import Path
real_{call} = os.{call}
def dying(*given, calls=[]):
    calls.append(given)
    return os._exit(9) if len(calls) == {count} else real_{call}(*given)
os.{call} = dying
"""


@pytest.mark.parametrize(("call", "count"), [("fsync", 1), ("replace", 2)])
def test_a_kill_in_mid_save_loses_nothing(visitor, call, count):
    case, folder = visitor.case(f"killed-{call}", SMALL_CASE)
    with serving(visitor.folder, before=_DIES.format(call=call, count=count)) as doomed:
        with pytest.raises((http.client.HTTPException, OSError)):
            doomed.submit(doomed.get(f"{case}terms"), "Save the contract", {"contract_demand_kw": "1200"})
        assert doomed.process.wait() == 9
    assert (folder / "contract.toml").read_text() == CONTRACT
    assert "Overcharged $100.00" in visitor.get(case).text
    visitor.submit(visitor.get(f"{case}terms"), "Save the contract", {"contract_demand_kw": "1200"})
    assert "= 1200" in (folder / "contract.toml").read_text()


@pytest.mark.parametrize(
    ("files", "cases"),
    [
        ([], []),
        (["july.pdf", "2024/june.pdf"], ["."]),
        (["contract.toml", "invoices/july.pdf", "old/contract.toml"], ["."]),
        (["prices.csv", "a/contract.toml", "b/july.pdf", "b/2024/june.pdf", "audit-out/audit.json"], ["a", "b"]),
        (["state/a/invoices/july.pdf", "state/list.xlsx", "audit-out/audit.pdf", "audit-out/audit.json"], ["state/a"]),
        (["rule-book/.swpa-audit/texts/notice.pdf", "rule-book/P-27.toml"], []),
    ],
)
def test_the_served_folder_is_a_case_or_holds_cases(tmp_path, files, cases):
    for name in files:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    workspace = Workspace.open(tmp_path)
    assert [case.folder.path.relative_to(workspace.root).as_posix() for case in workspace.cases()] == cases
