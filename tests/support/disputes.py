"""Invented cases for disputes: a customer with 10,000 kW of peaking capacity, owed $53,000.00 a month for it."""

import re
from base64 import b64decode
from html.parser import HTMLParser

import pypdfium2

from support.cases import case_folder
from support.commands import run
from support.customers import PEAKING, contract, invoice
from support.documents import Pdf, workbook

AS_OF = "2026-06-01"
COLUMNS = "invoice,month,charge,quantity,rate,amount,paid"
RESERVES = ("regulation", "spinning_reserve", "supplemental_reserve")


def capacity(month, amount="53000.00", paid="", name=None):
    return f"{name or f'INV-{month}'},{month},capacity,,,{amount},{paid}"


def disputed_case(folder, *lines, record="", terms=None, **tables):
    """Each month invoiced is also given its right ancillary charges, unless a line bills them."""
    first = {}
    for line in lines:
        first.setdefault(line.split(",")[1], line.split(","))
    rest = [
        f"{cells[0]},{month},{charge},10000,0.0208,208.00,{cells[-1]}"
        for month, cells in first.items()
        for charge in RESERVES
        if not any(f",{month},{charge}," in line for line in lines)
    ]
    terms = contract(**{"peaking": PEAKING, **(terms or {})})
    case = case_folder(folder / "case", contract=terms, invoices=invoice(*lines, *rest, columns=COLUMNS), **tables)
    keep_record(case, record)
    return case


def keep_record(case, record):
    if record:
        (case / "disputes.toml").write_text(record, encoding="utf-8")


def attempt(case, *flags):
    return run("dispute", case, "--as-of", AS_OF, "--out", case.parent / "out", *flags)


def dispute(case, *flags):
    """The content of dispute.json."""
    done = attempt(case, "--json", "--no-pdf", *flags)
    assert done.status == 0, done.err
    return done.json


def totals(document):
    return tuple(document[key] for key in ("overcharges", "undercharges", "net", "interest"))


# What only a user of this program would understand: its name, files, keys, flags and ways of speaking.
TOOL_WORDS = re.compile(
    r"swpa-audit|\w\.(toml|json)\b|\b(invoices|meters|scheduling|reservations|prices)\.(csv|xlsx)|(?<![\w-])--[a-z]|\[[a-z_.]+\]"
    r"|\b[a-z]+_[a-z_]+\b|\brow \d|SHA-256|rule book|\bthe case\b|\bthe user\b|\bdefault\b|\bbrief\b|\bthe program\b"
)


class _Reader(HTMLParser):
    """Gathers what a reader of a page can find: its text, the data on its elements, and the files that it holds."""

    def __init__(self):
        super().__init__()
        self.texts = []

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            if name == "href" and value.startswith("data:"):
                self.texts.append(b64decode(value.partition(",")[2]).decode("utf-8-sig"))
            elif name.startswith("data-") or name in ("value", "title", "aria-label"):
                self.texts.append(value)

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self.texts.append(data)

    def handle_comment(self, data):
        self.texts.append(data)


def everything_in(name, content):
    """All the text that a recipient could get out of a file, with its attachments and properties."""
    if name.endswith(".pdf"):
        pdf = Pdf(content)
        properties = pypdfium2.PdfDocument(content).get_metadata_dict().values()
        texts = [
            pdf.text,
            *pdf.bookmarks,
            *properties,
            *(each.decode("utf-8-sig") for each in pdf.attachments.values()),
        ]
    elif name.endswith(".xlsx"):
        book = workbook(content, values=True)
        cells = [cell for sheet in book for row in sheet.values for cell in row if cell is not None]
        texts = [book.properties.title, *book.sheetnames]
        texts += [f"{cell:.2f}" if isinstance(cell, int | float) else str(cell) for cell in cells]
    else:
        reader = _Reader()
        reader.feed(content.decode())
        texts = reader.texts
    return " ".join(" ".join(texts).split())
