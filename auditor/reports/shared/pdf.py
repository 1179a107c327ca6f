"""Turns a template into a PDF. The one module that touches WeasyPrint."""

import io
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from datetime import UTC, datetime
from importlib import import_module
from types import ModuleType
from typing import Any
from xml.etree.ElementTree import Element

from auditor.core.errors import SetupError
from auditor.reports.shared.markup import render_markup
from auditor.system.collector import collector_paused

# Attachments and embedded fonts must carry a date. A fixed one keeps the same audit to the same bytes.
FIXED_DATE = datetime(2000, 1, 1, tzinfo=UTC)
_DATE_VARIABLE = "SOURCE_DATE_EPOCH"
# In letters. No column is so narrow that a shorter word must be broken.
_LONG_WORD = 28
_INSTALL_PANGO = {
    "apt-get": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "sudo dnf install pango dejavu-sans-fonts",
    "apk": "sudo apk add pango font-dejavu",
    "pacman": "sudo pacman -S pango ttf-dejavu",
    "zypper": "sudo zypper install libpango-1_0-0 dejavu-fonts",
}


def render_pdf(template: str, context: Mapping[str, Any], attachments: Mapping[str, bytes] | None = None) -> bytes:
    """Fills a template that extends shared/base.html.j2 (see `render_markup`) and attaches files to it, by name.

    Nothing is fetched, from disk or network. Raises SetupError where Pango is missing.
    """
    weasyprint = load_weasyprint()
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols=(), fail_on_errors=True)
    attached = [
        weasyprint.Attachment(file_obj=io.BytesIO(content), name=name, created=FIXED_DATE, modified=FIXED_DATE)
        for name, content in (attachments or {}).items()
    ]
    with _fixed_font_date(), collector_paused():
        document = weasyprint.HTML(string=render_markup(template, context), url_fetcher=fetcher)
        _let_long_words_break(document.etree_element)
        return bytes(document.write_pdf(attachments=attached))


def _let_long_words_break(root: Element) -> None:
    """Keeps a long name from pushing a table off the page. WeasyPrint measures such a cell letter by letter."""
    for cell in (*root.iter("td"), *root.iter("th")):
        for part in cell.iter():
            own = " ".join(filter(None, (part.text, *(child.tail for child in part))))
            if part.get("class") != "hash" and any(len(word) > _LONG_WORD for word in own.split(" ")):
                part.set("style", f"overflow-wrap: anywhere; {part.get('style', '')}")


def load_weasyprint() -> ModuleType:
    """Imported late, since it takes most of a second. Without Pango it prints advice, which would spoil --json."""
    try:
        with redirect_stdout(io.StringIO()):
            return import_module("weasyprint")
    except OSError:
        raise SetupError(
            f"The PDF needs the Pango library, which could not be loaded. Install it with:\n  {_install_command()}\n"
            "Or pass --no-pdf to go on without the PDF."
        ) from None


def _install_command() -> str:
    others = {"darwin": "brew install pango", "win32": "pacman -S mingw-w64-x86_64-pango   (in an MSYS2 shell)"}
    found = (command for tool, command in _INSTALL_PANGO.items() if shutil.which(tool))
    return others.get(sys.platform) or next(found, _INSTALL_PANGO["apt-get"])


@contextmanager
def _fixed_font_date() -> Iterator[None]:
    if _DATE_VARIABLE in os.environ:
        yield
        return
    os.environ[_DATE_VARIABLE] = str(int(FIXED_DATE.timestamp()))
    try:
        yield
    finally:
        os.environ.pop(_DATE_VARIABLE, None)
