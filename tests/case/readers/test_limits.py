"""Past each stated limit the refusal is clear. It is tried in a process whose memory and time are capped."""

import io
import json
import subprocess
import sys
import zipfile
import zlib

import pytest
from support.input_files import green_button, pdf, table, write, xlsx, zipped

from auditor.case import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are set through Linux's resource limits")

HEADER, ROW = "hour_beginning,kwh\n", "2025-07-14T00:00-05:00,1\n"
CAPPED = """
import json, resource, sys
from pathlib import Path
from auditor.case.load import inspect_case
resource.setrlimit(resource.RLIMIT_DATA, (500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
print(json.dumps({folder: "\\n".join(map(str, inspect_case(Path(folder)).problems)) for folder in sys.argv[1:]}))
"""


def overstated(data, name, size):
    """A zip whose index gives a member this size, which is all that is looked at before the refusal."""
    with zipfile.ZipFile(buffer := io.BytesIO(data), "a") as archive:
        archive.writestr(name, b"0")
        archive.getinfo(name).file_size = size
    return buffer.getvalue()


def stray_cell(place):
    parts = zipfile.ZipFile(io.BytesIO(xlsx(Reads=[["hour_beginning", "kwh"]])))
    cell = f'<row r="1048576"><c r="{place}"><v>1</v></c></row></sheetData>'.encode()
    return zipped({name: parts.read(name).replace(b"</sheetData>", cell) for name in parts.namelist()})


def packed_pdf():
    packer = zlib.compressobj(1)
    stream = b"".join(packer.compress(bytes(limits.MB)) for _ in range(limits.PDF_UNPACKED_BYTES // limits.MB + 1))
    return pdf("x").replace(b">>\nstream\n", b"/Filter/FlateDecode>>\nstream\n" + stream + packer.flush())


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)}) if depth else HEADER


PAST = {
    "file size": ("meters.csv", lambda: b"", f"{limits.FILE_BYTES:,} bytes"),
    "rows": ("meters.csv", lambda: HEADER + "1,1\n" * (limits.ROWS + 1), f"{limits.ROWS:,} rows"),
    "columns": ("meters.csv", lambda: HEADER.replace("\n", ",x" * limits.COLUMNS), f"{limits.COLUMNS:,} columns"),
    "cells": ("meters.csv", lambda: HEADER + "," * (limits.CELLS + 1), f"{limits.CELLS:,} cells"),
    "zip": (
        "meters.zip",
        lambda: overstated(zipped({}), "a.csv", limits.ZIP_UNPACKED_BYTES + 1),
        "bytes once unpacked",
    ),
    "zip member": ("meters.zip", lambda: overstated(zipped({}), "a.csv", limits.FILE_BYTES + 1), "bytes once unpacked"),
    "zip members": (
        "meters.zip",
        lambda: zipped(dict.fromkeys(map(str, range(limits.ZIP_MEMBERS + 1)), "")),
        f"{limits.ZIP_MEMBERS:,} files",
    ),
    "tables in a sheet": (
        "meters.csv",
        lambda: "".join(f"Table {n}\n{HEADER}" for n in range(limits.TABLES_IN_A_SHEET + 2)),
        f"{limits.TABLES_IN_A_SHEET:,} tables",
    ),
    "zips in zips": ("meters.zip", lambda: nested(limits.ZIP_DEPTH + 1), "zips within one another"),
    "xlsx": ("meters.xlsx", lambda: overstated(xlsx(A=[]), "a", limits.WORKBOOK_UNPACKED_BYTES), "bytes once unpacked"),
    "xlsx cells": ("meters.xlsx", lambda: stray_cell("XFD1048576"), f"{limits.CELLS:,} cells"),
    "XML size": ("meters.zip", lambda: zipped({"a.xml": b"<a>".ljust(limits.XML_BYTES + 1)}), "bytes of XML"),
    "XML depth": ("meters.xml", lambda: "<a>" * 51 + "</a>" * 51, f"{limits.XML_DEPTH} levels"),
    "XML far deeper": ("meters.xml", lambda: "<a>" * 100_000, f"{limits.XML_DEPTH} levels"),
    "XML elements": ("meters.xml", lambda: "<a>" + "<b/>" * limits.XML_ELEMENTS, "XML elements"),
    "PDF pages": ("invoices.pdf", lambda: pdf(*["x"] * (limits.PDF_PAGES + 1)), f"{limits.PDF_PAGES} pages"),
    "PDF text": ("invoices.pdf", lambda: pdf("x" * limits.PDF_CONTENT_BYTES), "bytes of text"),
    "PDF unpacked": ("invoices.pdf", packed_pdf, "bytes once unpacked"),
    "digits": ("meters.csv", lambda: HEADER + ROW.replace(",1", "," + "9" * 16), f"{limits.WHOLE_DIGITS} digits"),
    "an exponent": ("invoices.csv", lambda: table("month,charge,amount", "2025-07,capacity,1e999"), "15 digits"),
    "a long number": ("meters.csv", lambda: HEADER + ROW.replace(",1", "," + "9" * 9_000_000), "60 characters"),
    "span of reads": ("meters.csv", lambda: HEADER + ROW + ROW.replace("2025", "2077"), f"{limits.SPAN_YEARS} years"),
    "span of bills": ("invoices.csv", lambda: table("month,charge,amount", "1971-01,x,1", "2025-07,x,1"), "50 years"),
    "span of XML": (
        "meters.xml",
        lambda: green_button(({"uom": 72}, [(3600 * h, 3600, 1) for h in (9000, 490000)])),
        "50 years",
    ),
    "invoice lines": ("invoices.csv", lambda: "month,charge,amount\n" + "2025-07,x,1\n" * 50_001, "invoice lines"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    root = tmp_path_factory.mktemp("limits")
    folders = {limit: write(root, {name: content()}) for limit, (name, content, _) in PAST.items()}
    with (folders["file size"] / "meters.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    done = subprocess.run([sys.executable, "-c", CAPPED, *folders.values()], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {limit: json.loads(done.stdout)[str(folder)] for limit, folder in folders.items()}


@pytest.mark.parametrize("limit", PAST)
def test_past_a_limit_the_refusal_names_it(refusals, limit):
    name, _, said = PAST[limit]
    assert refusals[limit].startswith(name)
    assert "the limit of" in refusals[limit]
    assert said in refusals[limit]
