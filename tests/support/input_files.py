"""Writes small invented cases in any layout, for the tests of the readers."""

import io
import zipfile
from datetime import datetime
from decimal import Decimal
from itertools import count

import pytest

from auditor.case.answers import with_answer
from auditor.case.load import inspect_case, load_case
from auditor.core.errors import InputError
from auditor.core.money import unscaled

_FOLDERS = count()


def contract(*points):
    listed = "".join(f'[[points]]\nid = "{point}"\n' for point in points)
    return f'format = 1\ncustomer = "Invented Utility"\nmarket = "SPP"\nload_in_balancing_area = true\n{listed}'


def write(root, files, points=("NORTH",), settings=None):
    """A new case folder. `files` holds text or bytes by name; `settings` are those of every file."""
    folder = root / f"case-{next(_FOLDERS)}"
    stated = {"inputs.toml": f'format = 1\n[[files]]\nmatch = "*"\n{settings}\n'} if settings else {}
    for name, content in {"contract.toml": contract(*points), **stated, **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(root, files, points=("NORTH",), settings=None):
    return load_case(write(root, files, points, settings))


def refusal(root, files, points=("NORTH",), settings=None):
    with pytest.raises(InputError) as caught:
        read(root, files, points, settings)
    return str(caught.value)


def answered(root, files, *wanted, points=("NORTH",), settings=None):
    """The case once the questions on it are answered in turn, each by the choice whose settings hold a `wanted` text.

    The text must stand in what the user is shown, so that a cure is tested by applying it word for word.
    """
    folder = write(root, files, points, settings)
    inputs = folder / "inputs.toml"
    for text in wanted:
        found = inspect_case(folder)
        asked = [(q, choice) for file in found.inputs for q in file.questions for choice in q.choices]
        question, choice = next(pair for pair in asked if text in " and ".join(pair[1].assignments))
        shown = " ".join(map(str, found.problems)) if question.blocking else question.cure
        assert text in shown or " to one of " in shown
        inputs.write_text(with_answer(inputs.read_text() if inputs.exists() else None, question, choice))
    return load_case(folder)


def fates(case):
    """What became of the rows of every file, as (fate, count)."""
    return [(use.fate, use.rows) for file in case.inputs for use in file.row_uses]


def hour(text):
    """The hour that begins at a time with its offset, worked out apart from the product."""
    return int(datetime.fromisoformat(text).timestamp()) // 3600


def run(first, values):
    """Values for the hours that follow on from `first`."""
    return {hour(first) + n: Decimal(str(value)) for n, value in enumerate(values) if value is not None}


def by_hour(series):
    return {at: unscaled(value) for at, value in zip(series.hours, series.values, strict=True)}


def kwh(case, point="NORTH"):
    return by_hour(case.meters[point].kwh)


def scheduled(case, product, point=None):
    return {at: value for at, value in by_hour(case.scheduling.energy[product, point]).items() if value}


def billed(case):
    return [(str(x.month), x.charge, x.point, x.quantity, x.rate, x.amount) for x in case.invoices]


def remarks(case):
    return " ".join(remark for file in case.inputs for remark in file.remarks)


def table(*rows, separator=","):
    return "".join(f"{row if isinstance(row, str) else separator.join(map(str, row))}\n" for row in rows)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows):
    import xlwt

    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="m/d/yy h:mm")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, *[dated] * isinstance(cell, datetime))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def green_button(*channels, title=""):
    """Each channel is its ReadingType's fields, and its readings as (start, seconds, value)."""
    espi = 'xmlns="http://naesb.org/espi"'

    def entry(own, related, content, name=""):
        links = [("self", own), ("up", own.rpartition("/")[0]), *(("related", to) for to in related)]
        linked = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links)
        return f"<entry>{linked}<title>{name}</title><content>{content}</content></entry>\n"

    entries = [entry("UsagePoint/1", ["UsagePoint/1/MeterReading"], f"<UsagePoint {espi}/>", title)]
    for n, (fields, readings) in enumerate(channels):
        own, kind = f"UsagePoint/1/MeterReading/{n}", f"ReadingType/{9 - n}"
        block = "".join(
            f"<IntervalReading><timePeriod><duration>{seconds}</duration><start>{start}</start></timePeriod>"
            f"<value>{value}</value></IntervalReading>\n"
            for start, seconds, value in readings
        )
        described = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
        # Types come in the opposite order to their readings, so only the links pair them.
        entries.insert(0, entry(kind, [], f"<ReadingType {espi}>{described}</ReadingType>"))
        entries.append(entry(own, [f"{own}/IntervalBlock", kind], f"<MeterReading {espi}/>"))
        entries.append(entry(f"{own}/IntervalBlock/1", [], f"<IntervalBlock {espi}>{block}</IntervalBlock>"))
    return f'<?xml version="1.0"?>\n<feed xmlns="http://www.w3.org/2005/Atom">\n{"".join(entries)}</feed>'


def ubl(lines, total, *, kind="Invoice", currency="USD", extra=""):
    """Each line is its name, quantity, unit code, price, base quantity and amount."""
    spaces = "urn:oasis:names:specification:ubl:schema:xsd"
    money, counted = f'currencyID="{currency}"', "InvoicedQuantity" if kind == "Invoice" else "CreditedQuantity"
    body = "".join(
        f'<cac:{kind}Line><cbc:{counted} unitCode="{code}">{quantity}</cbc:{counted}>'
        f"<cbc:LineExtensionAmount {money}>{amount}</cbc:LineExtensionAmount>"
        f"<cac:Item><cbc:Name>{name}</cbc:Name></cac:Item><cac:Price><cbc:PriceAmount {money}>{price}</cbc:PriceAmount>"
        f"<cbc:BaseQuantity>{base}</cbc:BaseQuantity></cac:Price></cac:{kind}Line>\n"
        for name, quantity, code, price, base, amount in lines
    )
    return (
        f'<{kind} xmlns="{spaces}:{kind}-2" xmlns:cac="{spaces}:CommonAggregateComponents-2"'
        f' xmlns:cbc="{spaces}:CommonBasicComponents-2"><cbc:ID>B-7</cbc:ID><cac:InvoicePeriod>'
        "<cbc:StartDate>2025-07-01</cbc:StartDate><cbc:EndDate>2025-07-31</cbc:EndDate></cac:InvoicePeriod>\n"
        f"{extra}<cac:LegalMonetaryTotal><cbc:PayableAmount {money}>{total}</cbc:PayableAmount>"
        f"</cac:LegalMonetaryTotal>\n{body}</{kind}>"
    )


def pdf(*pages):
    """A PDF in a typewriter face, with one text for each page."""
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"", b"<</Type/Font/Subtype/Type1/BaseFont/Courier>>"]
    for page in pages:
        lines = (line.replace("(", r"\(").replace(")", r"\)") for line in page.splitlines())
        content = f"BT /F 8 Tf 10 TL 30 760 Td {' '.join(f'({line}) Tj T*' for line in lines)} ET".encode()
        objects.append(b"<</Length %d>>\nstream\n%s\nendstream" % (len(content), content))
        resources = b"/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>>>"
        objects.append(b"<</Type/Page/Parent 2 0 R%s/Contents %d 0 R>>" % (resources, len(objects)))
    kids = b" ".join(b"%d 0 R" % (5 + 2 * n) for n in range(len(pages)))
    objects[1] = b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(pages), kids)
    data, places = b"%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        places.append(b"%010d 00000 n \n" % len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    index = b"xref\n0 %d\n0000000000 65535 f \n%s" % (len(objects) + 1, b"".join(places))
    return data + index + b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % (len(objects) + 1, len(data))
