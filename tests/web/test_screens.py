"""The screens, as a user with no script meets them."""

import io
import json
import tomllib

import pytest
from PIL import Image
from support.commands import run
from support.input_files import pdf, xlsx, zipped
from support.local_page import BILL, CONTRACT, SMALL_CASE, serving

# The right bill of 1,000 kW and 100,000 kWh under P-23.
RIGHT_BILL = """\
month,charge,quantity,rate,amount
2025-07,Hydro peaking capacity,1000,5.30,5300.00
2025-07,Peaking energy,100000,0.0128,1280.00
2025-07,Purchased power adder,100000,0.0087,870.00
2025-07,Regulation,1000,0.0208,20.80
2025-07,Spinning reserve,1000,0.0208,20.80
2025-07,Supplemental reserve,1000,0.0208,20.80
"""


def test_each_answer_and_each_record_raises_the_share_proven(visitor):
    verdict = visitor.drop("/cases", {"July bill.csv": RIGHT_BILL}, name="rising")
    case = verdict.path.partition("?")[0]
    assert "Nothing wrong was found" in verdict.heading
    assert verdict.tree.get_element_by_id("next").text == "Power Sales Contract"
    assert verdict.form("Confirm").fields["peaking/contract_demand_kw"] == "1000"
    # Capacity and the three services on it are $5,362.40 of $7,512.40.
    questions = visitor.submit(verdict, "Confirm")
    assert "rose from 0% to 71%" in questions.text
    assert "Peaking contract demand" not in questions.text
    page = visitor.drop(
        f"{case}files", {"statement.csv": "month,product,kwh\n2025-07,peaking,100000\n"}, back="questions"
    )
    assert "rose from 71% to 88%" in page.text
    assert visitor.submit(page, "Contract Support Arrangement", {"contract_support": []}).status == 422
    page = visitor.submit(page, "Contract Support Arrangement", {"contract_support": "false"})
    assert "rose from 88% to 100%" in page.text
    checked = run("check", visitor.folder / "rising", "--json", "--no-pdf", "--out", visitor.folder.parent / "out").json
    assert {row["status"] for row in checked["months"][0]["charges"] if row["billed"] != "0.00"} == {"verified"}


def test_an_event_is_asked_for_with_what_the_bills_say_of_it(visitor):
    bill = "month,charge,quantity,rate,amount\n2025-07,excess_energy,10000,0.02,200.00\n"
    schedule = "month,product,kwh\n2025-07,excess,10000\n"
    contract = 'customer = "Invented Town"\nload_in_balancing_area = false\n[excess_energy]\n'
    case, folder = visitor.case("event", {"contract.toml": contract, "invoices.csv": bill, "scheduling.csv": schedule})
    page = visitor.submit(visitor.get(case), "What price was agreed?", {"price": "$0.02", "administrative_cost": "0"})
    assert "rose from 0% to 100%" in page.text
    sales = tomllib.loads((folder / "events.toml").read_text())["excess_energy_sales"]
    assert sales == [{"month": "2025-07", "price": 0.02, "administrative_cost": 0}]


def test_a_doubt_about_a_file_is_a_question_whose_answer_is_saved(visitor):
    schedule = "hour_beginning,kwh\n2025-07-01 13:00,500\n"
    files = {**SMALL_CASE, "scheduling/july.csv": schedule, "inputs.toml": "# My own note.\n"}
    case, folder = visitor.case("doubt", files)
    page = visitor.get(case)
    assert "needs your help" in page.heading and "scheduling/july.csv" in page.text
    assert page.tree.xpath("//form[@class='ask']//tr[2]/td/text()") == ["2025-07-01 13:00", "500"]
    peaking = page.form("Which product").xpath(".//input[@type='radio']")[0]
    answer = {peaking.name: peaking.get("value")}
    assert "The bill is wrong" in visitor.submit(page, "Which product", answer).heading
    text = (folder / "inputs.toml").read_text()
    assert text.startswith("# My own note.") and tomllib.loads(text)["files"][0]["product"] == "peaking"
    assert "nothing was changed" in visitor.submit(page, "Which product", answer).text
    assert (folder / "inputs.toml").read_text() == text

    asked_again = visitor.submit(visitor.get(f"{case}files"), "Take them back")
    answered = visitor.submit(asked_again, "Which product", answer)
    visitor.submit(answered, "Remove scheduling/july.csv")
    assert (folder / "inputs.toml").read_text().strip() == "# My own note."
    assert "The bill is wrong" in visitor.get(case).heading


def test_each_file_shows_what_it_was_taken_for_and_what_was_read(visitor):
    reads = "month,point,peak_kw\n2025-07,NORTH,900\n"
    page = visitor.drop("/cases", {"a.csv": BILL, "b.csv": reads, "c.docx": "minutes"}, name="sorted")
    cards = visitor.get(page.link("Files")).tree.find_class("file")
    shown = {card.findtext(".//strong"): " ".join(" ".join(card.itertext()).split()) for card in cards}
    assert "Bills" in shown["a.csv"] and "Peaking capacity 1,000 $5.40 $5,400.00" in shown["a.csv"]
    assert "Meter data" in shown["b.csv"] and "Not read" in shown["c.docx"]


ROWS = [line.split(",") for line in BILL.splitlines()]


@pytest.mark.parametrize(
    "bills",
    [
        {"invoices.csv": BILL},
        {"invoices.xlsx": xlsx(Notes=[["none"]], July=ROWS)},
        {"invoices.zip": zipped({"a/b.csv": BILL})},
    ],
    ids=lambda bills: next(iter(bills)),
)
def test_a_finding_opens_down_to_its_provision_workings_and_source_row(visitor, bills):
    case, _ = visitor.case(f"down-{next(iter(bills))}", {"contract.toml": CONTRACT, **bills})
    finding = visitor.get(visitor.get(f"{case}findings").link("provision, workings and source"))
    assert "P-23 §2.1.1" in finding.text and "In our words" in finding.text
    assert "1,000 kW × $5.30 = $5,300.00" in finding.text
    source = visitor.get(finding.link("row 2"))
    assert source.tree.xpath("//tr[@class='marked']/td/text()") == ROWS[1]


def test_a_pdf_or_a_scan_is_shown_page_by_page(visitor):
    scan = io.BytesIO()
    Image.new("1", (30, 20)).save(scan, "TIFF", save_all=True, append_images=[Image.new("1", (20, 30))])
    case, _ = visitor.case(
        "pages", {**SMALL_CASE, "a.pdf": pdf("one", "two"), "b.tif": scan.getvalue(), "c.pdf": "%PDF-"}
    )
    for name in ("a.pdf", "b.tif"):
        last = visitor.get(visitor.get(f"{case}source?file={name}").link("Next page"))
        assert "Page 2 of 2" in last.text and "Next page" not in last.text
        picture = Image.open(io.BytesIO(visitor.get(case + last.tree.xpath("//main//img/@src")[0]).body))
        assert picture.height > picture.width
    assert "cannot be shown here" in visitor.get(f"{case}source?file=c.pdf").text


def test_claims_are_chosen_and_replies_recorded_in_the_file_that_the_command_reads(visitor):
    bills = f"{BILL}A-2,2025-08,capacity,1000,5.50,5500.00\nA-3,2025-09,capacity,1000,5.70,5700.00\n"
    case, folder = visitor.case("disputed", {**SMALL_CASE, "invoices.csv": bills})
    page = visitor.get(f"{case}claims")
    boxes = {box.get("aria-label")[-7:]: box.name for box in page.tree.xpath("//input[@type='checkbox']")}
    parties = visitor.submit(page, "Save and go on", {boxes["2025-07"]: "false"})
    brief = visitor.submit(parties, "Save and go on", {"customer/address": "1 Main St\r\nInvented, OK", "rate": "ferc"})
    assert "Claims left aside" in brief.text
    september = boxes["2025-09"].split("/")[1].removeprefix("id=")
    for status, words in (("rejected", "They say no."), ("credited", "They paid after all.")):
        answer = {"claim": september, "status": status, "response": words}
        page = visitor.submit(visitor.get(f"{case}reply"), "Save the reply", answer)
    assert "They say no. They paid after all." in page.text
    out = visitor.folder.parent / "out"
    assert (
        run("dispute", folder, "--as-of", "2026-01-15", "--json", "--no-pdf", "--out", out).json["overcharges"]
        == "200.00"
    )
    assert tomllib.loads((folder / "disputes.toml").read_text())["customer"]["address"] == ["1 Main St", "Invented, OK"]


def test_a_bill_that_prints_no_day_of_payment_can_be_given_one(visitor):
    case, _ = visitor.case("paid", {**SMALL_CASE, "disputes.toml": "[interest]\nrate = 10\n"})
    visitor.submit(visitor.get(f"{case}brief"), "When were these bills paid?", {"paid": "2025-08-20"}, follow=False)
    # A year at 10% on $100.00.
    assert "August 20, 2026 $10.00" in visitor.get(f"{case}claims?date=2026-08-20").text


def test_users_text_stays_text_on_every_screen(visitor):
    text = "<i>it</i> \"q\" 'r' {{ 7 * 7 }} &amp; </textarea>"
    quoted = json.dumps(text)
    cell = text.replace('"', '""')
    contract = CONTRACT.replace('"Invented Town"', quoted)
    files = {
        "contract.toml": f"note = {quoted}\n{contract}[[points]]\nid = {quoted}\n",
        "invoices/a&b 'c' {{ 7 }}.csv": BILL.replace("A-1", f'"{cell}"') + f'A-1,2025-07,"{cell}",,,5.00\n',
        "disputes.toml": f"reference = {quoted}\n[southwestern]\nname = {quoted}\naddress = [{quoted}]\n",
    }
    case, _ = visitor.case("markup", files)
    screens = ["", "questions", "findings", "files", "terms", "claims", "parties", "brief", "reply"]
    pages = [visitor.get(case + screen) for screen in screens]
    finding = visitor.get(pages[2].link("provision, workings and source"))
    pages += [finding, visitor.get(finding.link("row 2")), visitor.get(pages[4].link("Change Name"))]
    pages += [visitor.get("/"), visitor.get(f"{case}text?file=contract.toml")]
    for page in pages:
        assert page.status == 200, page.text
        assert text in page.tree.text_content()
        assert not page.tree.xpath(
            "//i | //*[@style] | //script[not(@src)] | //style | //@*[starts-with(name(), 'on')]"
        )
        assert all(":" not in address.partition("?")[0] for address in page.tree.xpath("//@href | //@src | //@action"))
    assert pages[6].form("Save").fields["reference"] == text
    original = visitor.get(pages[10].link("Download the file"))
    assert original.headers["Content-Disposition"].startswith("attachment;")


def test_a_folder_of_bills_is_served_as_the_case_and_gives_a_letter_without_pango(tmp_path):
    (tmp_path / "bills").mkdir()
    (tmp_path / "bills" / "july.csv").write_text(BILL)
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    with serving(tmp_path / "bills", before=f"import sys; sys.path.insert(0, {str(tmp_path)!r})") as visitor:
        verdict = visitor.get("/")
        assert "The bill is wrong" in verdict.heading
        letter = visitor.get(verdict.link("Dispute").replace("claims", "letter"))
        assert "PDFs need the Pango library" in letter.text
        assert b"$100.00" in visitor.get(letter.link("Download the letter (")).body
        assert b"PRIVATE" in visitor.get(letter.link("Download the brief")).body
        assert b"$100.00" in visitor.get(visitor.get(verdict.link("Get the report")).link("Download the report")).body
