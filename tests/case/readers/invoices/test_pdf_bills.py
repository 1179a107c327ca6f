"""One invented bill in several unlike layouts."""

import io
from decimal import Decimal as D

import pytest
from support.input_files import billed, pdf, read, refusal

LINES = [
    ("Hydro Peaking Power Capacity Charge", "", "26,200", "kW", "$5.30", "$138,860.00"),
    ("Supplemental Peaking Energy", "", "301,300", "kWh", "$0.0128", "$3,856.64"),
    ("Regulation Purchased Adder", "", "", "", "", "$904.04"),
    ("Adjustment for Reduction in Service", "", "", "", "", "($1,099.88)"),
    ("Transformation Service", "NORTH", "15,569", "kW", "$0.86", "$13,389.34"),
    ("Meter test fee", "", "", "", "", "$75.00"),
]
TOTAL = "$155,985.14"
BILLED = [
    ("2025-06", "capacity", None, 26200, D("5.30"), D("138860.00")),
    ("2025-06", "supplemental_energy", None, 301300, D("0.0128"), D("3856.64")),
    ("2025-06", "regulation_adder", None, None, None, D("904.04")),
    ("2025-06", "service_reduction", None, None, None, D("-1099.88")),
    ("2025-06", "transformation", "NORTH", 15569, D("0.86"), D("13389.34")),
    ("2025-06", None, None, None, None, D("75.00")),
]
HEAD = "<h2>Invented Power Agency</h2><p>Invoice No. B-77 &nbsp; Date: July 5, 2025<br>Service month: June 2025</p>"
HEADER = ("Description", "Point", "Quantity", "Unit", "Rate", "Amount")


def rows(lines, tag="td"):
    return "".join(f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in line)}</tr>" for line in lines)


def grid(header=HEADER, lines=LINES):
    total = f"<tr><td colspan={len(header) - 1}>Total amount due<td>{TOTAL}"
    return f"<table><thead>{rows([header], 'th')}</thead>{rows(lines)}{total}</table>"


RIGHT = "table {width: 100%} td:nth-child(n+3) {text-align: right}"
BOXED = [("Invoice Number", "Billing Period", "Amount Due"), ("B-77", "06/01/2025 - 06/30/2025", TOTAL)]
BOX = f"<table>{rows(BOXED)}</table>"
SHORT_PAGES = '@page {size: 8in 3.2in; margin: .5in; @bottom-right {content: "Page " counter(page)}}'
PRINTED = {
    "ruled": (f"{RIGHT} td, th {{border: 1px solid; padding: 3px}}", HEAD + grid()),
    "with footnote marks": (
        RIGHT,
        HEAD + grid().replace("$904.04", "$904.04<sup>1</sup>").replace("fee", "fee<sup>2</sup>"),
    ),
    "a form": (RIGHT, HEAD + grid().replace("$904.04", '<input value="$904.04">')),
    "crowded": ("body {font: 8pt serif} td {padding: 0 2px}", HEAD + grid()),
    "over pages": (
        f"{RIGHT} td {{padding: 14px 0}} {SHORT_PAGES}",
        HEAD + grid(),
    ),
    "wrapped at the top": (f"{RIGHT} td {{vertical-align: top}} td:first-child {{width: 90px}}", HEAD + grid()),
    "wrapped in the middle": (f"{RIGHT} td {{padding: 5px}} td:first-child {{width: 90px}}", HEAD + grid()),
    "wrapped at the bottom": (
        f"{RIGHT} td {{vertical-align: bottom; padding: 4px}} td:first-child {{width: 150px}}",
        HEAD + grid(),
    ),
    "centred headings, with a month and a schedule": (
        "th {text-align: center} td {padding: 4px}",
        "<h3>Statement B-77</h3>"
        + grid(
            ("Service Month", "Schedule", "Charge", "Point", "Billing Units", "Rate ($)", "Ext. Price"),
            [("Jun-25", "P-23", d, p, q, r.strip("$"), a.replace("$", "")) for d, p, q, u, r, a in LINES],
        ),
    ),
    "boxed, with other columns and a slip": (
        "table {width: 100%; margin-bottom: 2em} th {text-align: left}",
        BOX
        + grid(
            ("Line", "Billing<br>Determinant", "Item", "Unit<br>Price", "Charge"),
            [(n, f"{q} {u}", f"{d} {p}", r and f"{r}/{u}", a) for n, (d, p, q, u, r, a) in enumerate(LINES, 1)],
        )
        + f"<p>Returned checks are charged</p><table>{rows([('Amount enclosed', TOTAL)])}</table>",
    ),
}


def printed(style, body):
    from weasyprint import HTML

    return HTML(string=f"<style>body {{font: 10pt sans-serif}} {style}</style>{body}").write_pdf(pdf_forms=True)


def typed(lines):
    return "\n".join(f"{d:38}{p:8}{q:>10} {u:5}{r:>9}{a:>15}" for d, p, q, u, r, a in lines)


TITLE = "INVENTED POWER AGENCY\nINVOICE # B-77     FOR SERVICE IN JUNE 2025\n\n"
FOOT = typed([("TOTAL", *[""] * 4, TOTAL)])
CARRIED = [*[""] * 4, "$143,620.68"]
TYPED = {
    "typewritten": pdf(f"{TITLE}{typed([HEADER])}\n{'-' * 86}\nPOWER AND ENERGY\n{typed(LINES)}\n{FOOT}"),
    "carried forward": pdf(
        f"{TITLE}{typed([HEADER, *LINES[:3], ('Carried forward', *CARRIED)])}\n\nPage 1 of 2",
        f"Invoice B-77, page 2\n\n{typed([('Brought forward', *CARRIED), *LINES[3:]])}\n{FOOT}",
    ),
    "no header": pdf(
        TITLE
        + "\n".join(f"{d} {p} {q and f'{q} {u} @ {r}'} ...... {a}" for d, p, q, u, r, a in LINES)
        + f"\nPlease pay this amount: {TOTAL}"
    ),
}


@pytest.mark.parametrize("layout", [*PRINTED, *TYPED])
def test_unlike_layouts_read_the_same(tmp_path, layout):
    case = read(tmp_path, {"invoices.pdf": TYPED.get(layout) or printed(*PRINTED[layout])})
    assert billed(case) == BILLED
    assert {line.invoice for line in case.invoices} == {"B-77"}
    if layout in ("over pages", "carried forward"):
        assert len({line.source.where.partition(",")[0] for line in case.invoices}) > 1


def test_two_bills_in_one_file(tmp_path):
    june = f"{TITLE}{typed([HEADER, *LINES])}\n{FOOT}"
    case = read(tmp_path, {"invoices.pdf": pdf(june, june.replace("JUNE", "JULY").replace("B-77", "B-78"))})
    assert [(line.invoice, str(line.month)) for line in case.invoices] == [("B-77", "2025-06")] * 6 + [
        ("B-78", "2025-07")
    ] * 6


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            f"{typed([HEADER, *LINES[:-1]])}\n{FOOT}",
            "prints a total of $155,985.14, but the lines that can be read add up to $155,910.14",
        ),
        (typed([HEADER, *LINES]), "prints no total"),
        (f"{typed([HEADER, *LINES])}\n{FOOT}\n{typed(LINES[:1])}", "prints no total"),
        (f"Amounts in EUR\n{typed([HEADER, *LINES])}\n{FOOT}", "is in EUR"),
        ("Dear customer, thank you.", "has no table of charges"),
    ],
)
def test_a_pdf_that_does_not_add_up_is_refused(tmp_path, body, said):
    assert said in refusal(tmp_path, {"invoices.pdf": pdf(TITLE + body)})


@pytest.mark.parametrize("kind", ["pdf", "png"])
def test_a_blank_scan_is_refused_by_name(tmp_path, kind):
    from PIL import Image

    Image.new("L", (60, 80), 200).save(buffer := io.BytesIO(), kind)
    assert "scan" in refusal(tmp_path, {f"invoices/june.{kind}": buffer.getvalue()})


def test_a_summary_page_is_not_billed_again(tmp_path):
    summary = [("Power and energy", *[""] * 4, "$155,910.14"), ("Other", *[""] * 4, "$75.00")]
    pages = (f"{TITLE}{typed([HEADER, *lines])}\n{FOOT}" for lines in (summary, LINES))
    assert billed(read(tmp_path, {"invoices.pdf": pdf(*pages)})) == BILLED
