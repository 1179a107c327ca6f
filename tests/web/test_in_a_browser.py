"""From the drop of the demo's PDF bills to the letter, in Chromium, by keyboard, with an accessibility check."""

import base64
import tomllib

import pytest
from support.documents import Pdf, chromium
from support.local_page import INVENTED_SCHEDULE, SMALL_CASE, demo_bills

_DROP = """files => {
    const transfer = new DataTransfer();
    for (const [name, content] of Object.entries(files)) {
        transfer.items.add(new File([Uint8Array.from(atob(content), letter => letter.charCodeAt(0))], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true}));
}"""
# What is folded away is not checked. One template makes a list's folds, so the first three stand for all.
_UNFOLD = "document.querySelectorAll('details:nth-of-type(-n+3)').forEach(each => each.open = true)"


class User:
    """Notes every request, and every error in the browser's console, which is where a breach of the policy shows."""

    def __init__(self, page, axe):
        self.page = page
        self.axe = axe
        self.requested = []
        self.errors = []
        page.set_default_timeout(120_000)
        page.on("request", lambda request: self.requested.append(request.url))
        page.on("pageerror", self.errors.append)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))

    def sees(self, heading):
        """Waits for the screen, through any progress, and holds it to the accessibility rules. Returns its text."""
        self.page.get_by_role("heading", level=1, name=heading).wait_for()
        self.page.wait_for_load_state()
        self.page.evaluate(_UNFOLD)
        results = self.axe.run(self.page, options={"resultTypes": ["violations"]})
        assert results.response["passes"] and not results.violations_count, results.generate_report()
        return self.page.text_content("main")

    def tabs_to(self, role, name):
        target = self.page.get_by_role(role, name=name).first.element_handle()
        for _ in range(150):
            self.page.keyboard.press("Tab")
            if target.evaluate("each => each === document.activeElement"):
                return self.page.keyboard
        raise AssertionError(f"the keyboard does not reach the {role} '{name}'")

    def presses(self, role, name):
        self.tabs_to(role, name).press("Enter")


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def user(browser, visitor):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright", reason="axe-playwright-python is not installed")
    with browser.new_context() as context:
        user = User(context.new_page(), axe.Axe())
        user.page.goto(visitor.address)
        yield user
    # The browser also logs a form that was sent back to be corrected.
    assert not [error for error in user.errors if "status of 422" not in str(error)]
    assert all(address.startswith(f"http://127.0.0.1:{visitor.port}/") for address in user.requested)


def test_from_the_drop_to_the_letter(user, visitor):
    user.sees("Is Southwestern's bill right?")
    assert visitor.key not in user.page.url
    user.tabs_to("textbox", "Name for the new case").type("Heron Bluff")
    user.page.evaluate(_DROP, {name: base64.b64encode(pdf).decode() for name, pdf in demo_bills().items()})
    assert "Next question" in user.sees("The bills are wrong")

    user.presses("button", "Confirm")
    assert "The share of dollars proven right rose from 0%" in user.sees("What would prove more")
    user.presses("link", "Files")
    assert "Transformation Service - Bluff Sub" in user.sees("Files")
    user.presses("link", "Contract and events")
    user.sees("Contract and events")
    user.presses("link", "Findings")
    user.sees("Findings")
    user.presses("link", "2025-08: provision, workings and source")
    # August bills $44,200.00 for 8,000 kW at $5.30, which is $42,400.00.
    assert "$1,800.00" in user.sees("Peaking capacity")
    user.presses("link", "august.pdf")
    user.sees("august.pdf, page 1")
    assert user.page.locator("main img").evaluate("picture => picture.naturalWidth") > 500

    user.presses("link", "Dispute")
    user.sees("Choose the claims")
    user.presses("button", "Save and go on")
    user.sees("Who writes to whom")
    user.tabs_to("textbox", "Contact").type("Invented Finance Office")
    user.page.keyboard.press("Enter")
    user.sees("Your private brief")
    user.presses("link", "Go on to the letter")
    user.sees("The letter asks for")
    with user.page.expect_download() as download:
        user.presses("link", "Download the letter (PDF)")
    letter = Pdf(download.value.path().read_bytes()).text
    assert all(words in letter for words in ("Invented City of Heron Bluff", "Invented Finance Office", "$1,800.00"))

    user.presses("link", "Record the reply")
    user.sees("Record the reply")
    user.tabs_to("checkbox", "Peaking capacity, 2025-08").press("Space")
    user.tabs_to("radio", "Open").press("ArrowRight")
    user.presses("button", "Save the reply")
    user.page.get_by_role("status").get_by_text("Saved").wait_for()
    record = tomllib.loads((visitor.folder / "Heron Bluff" / "disputes.toml").read_text())
    assert [(claim["id"][:7], claim["status"]) for claim in record["claims"]] == [("2025-08", "accepted")]


def test_a_doubt_a_fault_and_a_schedule_change(user, visitor):
    case, _ = visitor.case(
        "in-doubt", {**SMALL_CASE, "scheduling/july.csv": "hour_beginning,kwh\n2025-07-01 13:00,500\n"}
    )
    user.page.goto(f"http://127.0.0.1:{visitor.port}{case}")
    user.sees("needs your help")
    user.tabs_to("radio", "Peaking").press("Space")
    user.presses("button", "Save the answer")
    user.page.get_by_role("heading", name="The bill is wrong").wait_for()
    user.presses("link", "Contract and events")
    user.page.get_by_label("Peaking contract demand (kW)").fill("a lot")
    assert user.page.get_by_text("Kind of service", exact=True).is_hidden()
    user.page.keyboard.press("Enter")
    assert "'a lot' is not a number" in user.sees("not saved yet")

    user.presses("link", "Rate schedules")
    user.sees("Rate schedules")
    user.page.get_by_label("Schedule to match it with").select_option("P-23")
    user.page.get_by_label("Schedule's name").fill("P-32")
    with user.page.expect_file_chooser() as chooser:
        user.tabs_to("button", "Choose a file").press("Space")
    chooser.value.set_files({"name": "notice.txt", "mimeType": "text/plain", "buffer": INVENTED_SCHEDULE.encode()})
    assert "$6.10 per kilowatt" in user.sees("Review P-32")
    user.page.get_by_label("Case", exact=True).select_option(label="Invented Town (in-doubt)")
    user.presses("button", "Save and see the cost")
    user.sees("under P-32")
    visitor.submit(visitor.get("/schedules"), "Remove P-32.toml", follow=False)
