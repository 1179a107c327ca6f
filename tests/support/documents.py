"""Opens reports as their readers would: a PDF's text, a workbook in LibreOffice, a page in Chromium."""

import csv
import io
import shutil
import subprocess
from contextlib import contextmanager

import openpyxl
import pypdfium2
import pytest

from auditor.system import pango


class Pdf:
    """`pages` is each page's text, with every run of white space as one space."""

    def __init__(self, content):
        self.content = content
        document = pypdfium2.PdfDocument(content)
        # PDFium marks a line that ends in a hyphen.
        texts = (page.get_textpage().get_text_range().replace("\ufffe", "-") for page in document)
        self.pages = [" ".join(text.split()) for text in texts]
        self.text = " ".join(self.pages)
        self.bookmarks = [mark.get_title() for mark in document.get_toc()]
        attached = (document.get_attachment(index) for index in range(document.count_attachments()))
        self.attachments = {each.get_name(): bytes(each.get_data()) for each in attached}
        self.right_edge = max(box[2] for page in document for box in _text_boxes(page))

    def table(self, name):
        return list(csv.DictReader(io.StringIO(self.attachments[name].decode("utf-8-sig"))))


def _text_boxes(page):
    text = page.get_textpage()
    return [text.get_rect(index) for index in range(text.count_rects())]


def workbook(content, *, values=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def rows(book, sheet):
    """A sheet's rows, by heading."""
    headings, *body = book[sheet].iter_rows(min_row=2, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in body]


def recalculated(books, folder):
    """Each openpyxl workbook, by name, as LibreOffice works it out. Saving drops the values that were stored in it."""
    office = shutil.which("soffice") or shutil.which("libreoffice")
    if not office:
        pytest.skip("LibreOffice (soffice) is not installed")
    for name, book in books.items():
        book.save(folder / f"{name}.xlsx")
    command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    files = [f"{name}.xlsx" for name in books]
    subprocess.run([*command, "--outdir", "done", *files], cwd=folder, check=True, capture_output=True, timeout=600)
    return {name: workbook((folder / "done" / f"{name}.xlsx").read_bytes(), values=True) for name in books}


@contextmanager
def chromium():
    """The system's Chromium if there is one, or else Playwright's own."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    system = shutil.which("chromium") or shutil.which("google-chrome")
    with playwright.sync_playwright() as driver:
        if not system and not shutil.which(driver.chromium.executable_path):
            pytest.skip("Chromium is not installed")
        browser = driver.chromium.launch(executable_path=system)
        try:
            yield browser
        finally:
            browser.close()


def without_pango(monkeypatch):
    """For the rest of the test, this machine cannot make a PDF."""
    monkeypatch.setattr(pango, "load_weasyprint", lambda: None)
