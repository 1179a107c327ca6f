"""Turns a template into a report for paper: a PDF, or where Pango is missing, HTML that a browser prints."""

import io
import os
from base64 import b64encode
from collections.abc import Mapping
from datetime import UTC, datetime
from types import ModuleType
from typing import Any
from xml.etree.ElementTree import Element

from auditor.reports.shared.markup import render_markup
from auditor.system import pango
from auditor.system.collector import collector_paused
from auditor.system.environment import variable_set

# Attachments and embedded fonts must carry a date. A fixed one keeps the same audit to the same bytes.
FIXED_DATE = datetime(2000, 1, 1, tzinfo=UTC)
_DATE_VARIABLE = "SOURCE_DATE_EPOCH"
# In letters. No column is so narrow that a shorter word must be broken.
_LONG_WORD = 28


class InPlaceOfPdf(bytes):
    """The HTML that stands in for a PDF. Whoever writes it out should show `no_pdf_notice()`."""


def printed_report(
    stem: str,
    template: str,
    context: Mapping[str, Any],
    attachments: Mapping[str, bytes] | None = None,
    *,
    html_taken: bool = False,
) -> dict[str, bytes]:
    """One file, under its `printed_name`, from a template that extends shared/base.html.j2.

    `attachments` go inside it, by name. The template can test `as_pdf`. Nothing is fetched, from disk or network.
    """
    weasyprint = pango.load_weasyprint()
    if weasyprint:
        content = _pdf(weasyprint, template, context, attachments or {})
    else:
        content = InPlaceOfPdf(printable_html(template, context, attachments))
    return {printed_name(stem, html_taken=html_taken): content}


def printed_name(stem: str, *, html_taken: bool = False) -> str:
    """STEM.pdf, or without Pango STEM.html. Where another report takes that name, it is STEM-print.html."""
    if pango.load_weasyprint():
        return f"{stem}.pdf"
    return f"{stem}-print.html" if html_taken else f"{stem}.html"


def no_pdf_notice() -> str:
    """Why there is no PDF, and how to get one on this machine. It has several lines, or none where Pango works."""
    if pango.load_weasyprint():
        return ""
    return (
        "PDFs need the Pango library, which could not be loaded, so each report was written as HTML instead.\n"
        "For a PDF now, open the report in a browser, and print it with 'Save as PDF'.\n"
        f"To have PDFs written from now on: {pango.how_to_install_pango()}"
    )


def printable_html(template: str, context: Mapping[str, Any], attachments: Mapping[str, bytes] | None = None) -> bytes:
    """The report as one page for a browser, with the attachments as links that hold their content."""
    downloads = {name: b64encode(content).decode() for name, content in (attachments or {}).items()}
    return render_markup(template, {**context, "as_pdf": False, "downloads": downloads}).encode()


def _pdf(weasyprint: ModuleType, template: str, context: Mapping[str, Any], attachments: Mapping[str, bytes]) -> bytes:
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols=(), fail_on_errors=True)
    attached = [
        weasyprint.Attachment(file_obj=io.BytesIO(content), name=name, created=FIXED_DATE, modified=FIXED_DATE)
        for name, content in attachments.items()
    ]
    font_date = os.environ.get(_DATE_VARIABLE, str(int(FIXED_DATE.timestamp())))
    with variable_set(_DATE_VARIABLE, font_date), collector_paused():
        document = weasyprint.HTML(string=render_markup(template, {**context, "as_pdf": True}), url_fetcher=fetcher)
        _let_long_words_break(document.etree_element)
        return bytes(document.write_pdf(attachments=attached))


def _let_long_words_break(root: Element) -> None:
    """Keeps a long name from pushing a table off the page. WeasyPrint measures such a cell letter by letter."""
    for cell in (*root.iter("td"), *root.iter("th")):
        for part in cell.iter():
            own = " ".join(filter(None, (part.text, *(child.tail for child in part))))
            if part.get("class") != "hash" and any(len(word) > _LONG_WORD for word in own.split(" ")):
                part.set("style", f"overflow-wrap: anywhere; {part.get('style', '')}")
