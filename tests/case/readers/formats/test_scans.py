"""Scans and pictures of an invented bill."""

import io
from decimal import Decimal as D

import pytest
from PIL import Image
from support.input_files import answered, billed, pdf, read, refusal
from support.printed_bills import Paper

from auditor.case import limits
from auditor.case.readers.formats import scans
from auditor.case.readers.spellings.run_together import parted

needs_ocr = pytest.mark.skipif(not scans.is_installed(), reason="the ocr extra is not installed")
ROWS = [
    ("Invoice B-7",),
    ("Service month: June 2025",),
    ("Capacity Charge", "2,000 kW", "$5.30", "$10,600.00"),
    ("Peaking Energy", "100,000 kWh", "$0.0128", "$1,380.00"),
    ("Total amount due", "", "", "$11,980.00"),
]
LINES = [
    ("2025-06", "capacity", None, 2_000, D("5.30"), 10_600),
    ("2025-06", "peaking_energy", None, 100_000, D("0.0128"), 1_380),
]


def printed(rows=ROWS):
    paper = Paper(size=12)
    for row in rows:
        for n, text in enumerate(row):
            paper.put((40, 330, 430, 550)[n], text, right=n > 0)
        paper.down(1.5)
    return paper.pdf()


def scanned(kind, rows=ROWS, degrees=1):
    import pypdfium2

    picture = pypdfium2.PdfDocument(printed(rows))[0].render(scale=2, crop=(0, 560, 0, 0)).to_pil()
    picture.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor="white").save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()


def doubted(case):
    return [{aspect for doubt in line.doubts for aspect in doubt.aspects} for line in case.invoices]


@needs_ocr
def test_what_no_sum_or_product_bears_out_is_in_doubt_until_it_is_confirmed(tmp_path, capfd):
    files = {"invoices/scan.pdf": scanned("pdf")}
    case = read(tmp_path, files)
    assert billed(case) == LINES
    assert doubted(case) == [{"month"}, {"month", "quantity", "rate"}]
    assert [file.scanned for file in case.inputs if file.table == "invoices"] == [True]
    assert doubted(answered(tmp_path, files, "confirmed")) == [set(), set()]
    assert capfd.readouterr() == ("", "")


@needs_ocr
def test_a_picture_that_does_not_add_up_is_not_repaired(tmp_path):
    smudged = [*ROWS[:2], (*ROWS[2][:3], "$10,800.00"), *ROWS[3:]]
    assert "add up to $12,180.00" in refusal(tmp_path, {"invoices/a.png": scanned("png", smudged, -2)})


@pytest.mark.parametrize(
    ("name", "dated", "month"),
    [("2025-06", "", set()), ("a", "07/03/2025", set()), ("a", "06/03/2025   Due 07/03/2025", {"month"})],
)
def test_text_that_a_scanner_hid_behind_its_picture_is_a_scan_too(tmp_path, name, dated, month):
    picture = b"q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID \xff EI Q 3 Tr "
    # The spaces make room for the picture, so that the file's index stays right.
    text = " " * len(picture) + "\n".join("    ".join(row) for row in [("Date", dated), *ROWS])
    data = pdf(text).replace(b"(" + b" " * len(picture), b"(").replace(b"BT /F", picture + b"BT /F")
    case = read(tmp_path, {f"invoices/{name}.pdf": data})
    assert billed(case) == LINES
    assert doubted(case) == [month, {"quantity", "rate", *month}]


def test_without_the_extra_the_message_gives_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr(scans, "is_installed", lambda: False)
    assert 'pip install ".[ocr]"' in refusal(tmp_path, {"invoices/a.jpg": scanned("jpeg")})


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_too_many_pixels(tmp_path, kind):
    Image.new("1", (8_000, limits.SCAN_PIXELS // 8_000 + 1)).save(buffer := io.BytesIO(), kind)
    assert "pixels" in refusal(tmp_path, {f"invoices/a.{kind}": buffer.getvalue()})


def test_too_many_pages(tmp_path):
    page = Image.new("1", (8, 8))
    page.save(buffer := io.BytesIO(), "tiff", save_all=True, append_images=[page] * limits.SCAN_PAGES)
    assert "scanned pages" in refusal(tmp_path, {"invoices/a.tif": buffer.getvalue()})


@pytest.mark.parametrize(
    "text",
    ["2,646,200 kWh $0.0087 $23,021.94", "TOTAL AMOUNT DUE", "Service month: July 2025", "($1,099.88)", "JULY 1, 2025"],
)
def test_dropped_spaces_are_put_back(text):
    assert parted(text.replace(" ", "")) == text.split()
