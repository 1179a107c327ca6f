"""Sets a schedule's text in the forms in which it is published. The notice around it is invented."""

import html
import re
import textwrap

from auditor.rulebook.texts.plain_text import plain_lines

ORDER = """DEPARTMENT OF ENERGY
Southwestern Power Administration
Integrated System Power Rates
SUMMARY: This invented order places these schedules into effect:
Rate Schedule P-27, Wholesale Rates for Hydro Peaking Power
Rate Schedule EE-27, Wholesale Rates for Excess Energy
DATES: Effective: October 1, 2027. They replace Rate Schedule P-23.
1. Capacity
The capacity charge rises from $4.44 to $9.99 per kilowatt.
Charge | Existing Rate Schedule P-23 | New Rate Schedule P-27
Capacity Charge | $4.44 | $9.99
Peaking Energy Charge | $0.0444 | $0.0999
Availability of Information
The studies are available for inspection."""
CLOSING = """Comparison of Existing and New Rates
Excess Energy | $0.0444 | $0.0999
[FR Doc. 2027-12345 Filed 9-1-27; 8:45 am]
BILLING CODE 6450-01-P
ENVIRONMENTAL PROTECTION AGENCY
5.1. Fees
The fee is $77.00 per kilowatt."""


def paragraphs(text):
    """One line for each paragraph, heading and table row, with ' | ' between cells."""
    return [line for line in plain_lines(text) if line]


def within_a_notice(*schedules):
    return [*ORDER.split("\n"), *(line for lines in schedules for line in lines), *CLOSING.split("\n")]


def wrapped(lines, width=72):
    return "\n".join(textwrap.fill(line.replace(" | ", "  "), width) for line in lines)


def unwrapped(lines):
    return " ".join(lines).replace(" | ", " ")


def renumbered(lines):
    """With each section from the second part on moved down by one part."""
    return [re.sub(r"(^|Sections? |through )([2-4])\.", lambda m: f"{m[1]}{int(m[2]) + 1}.", line) for line in lines]


def unnumbered(lines):
    return [re.sub(r"^\d(\.\d+)*\. ", "", line) for line in lines]


def as_gpo_text(lines):
    """The Government Publishing Office's 'HTML': fixed-width text, whose table cells wrap within their columns."""
    out = []
    for line in lines:
        first, *cells = line.split(" | ")
        if cells:
            head, *rest = textwrap.wrap(first, 38)
            out += [f"{head:.<44}{'   '.join(cells)}", *(f" {each}." for each in rest), "-" * 72]
        else:
            out += textwrap.wrap(line, 71, initial_indent="    " if line.endswith(".") else "")
    for at in range(len(out) - 45, 0, -45):
        out[at:at] = ["", f"[[Page {51000 + at}]]", ""]
    body = "\n".join(out).replace("÷", "[divide]").replace("±", "[plusmn]").replace("¹", "\\1\\")
    head = "[Federal Register Volume 92, Number 170 (Friday, September 3, 2027)]\n[Notices]\n[Pages 51000-51020]\n"
    return f"<html>\n<body><pre>\n{head}{html.escape(body)}</pre></body></html>"


def _marked_up(lines, paragraph, row, cell, mark):
    for line in lines:
        escaped = re.sub(r"\b([A-Z]+)-(\d)", r"\1–\2", html.escape(line)).replace("¹", mark)
        cells = "".join(cell.format(each) for each in escaped.split(" | "))
        yield row.format(cells) if " | " in line else paragraph.format(escaped.replace(" of ", " of\n  ", 1))


def as_html(lines):
    body = _marked_up(
        lines, "<p>{}</p>", "<table><tr>{}</tr></table>", "<td>{}</td>", '<sup>[<a href="#n">1</a>]</sup>'
    )
    return f"<!DOCTYPE html><html><head><script>var rate = '$1.00'</script></head><body>{''.join(body)}</body></html>"


def as_xml(lines):
    row = "<GPOTABLE><ROW>{}</ROW></GPOTABLE>"
    body = _marked_up(
        lines, '<P>\n<E T="03">{}</E><PRTPAGE P="51001"/></P>', row, "<ENT>{}</ENT>", "<SU>1</SU><FTREF/>"
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<NOTICE><SUPLINF>{"".join(body)}</SUPLINF></NOTICE>'


def as_pdf(lines, columns=3):
    """In narrow columns under a running head, as the Federal Register prints it."""
    from weasyprint import HTML

    head = '"5100" counter(page) " Federal Register / Vol. 92, No. 170 / Friday, September 3, 2027 / Notices"'
    style = (
        f"@page {{ size: letter; margin: 0.7in; @top-center {{ content: {head}; font-size: 8pt }} }}"
        f"body {{ columns: {columns}; font-size: 8pt }} p {{ margin: 0 }}"
    )
    body = _marked_up(lines, "<p>{}</p>", "<table><tr>{}</tr></table>", "<td>{}</td>", "<sup>1</sup>")
    return HTML(string=f"<style>{style}</style>{''.join(body)}").write_pdf()
