"""Parses XML with no entities, DTDs or network, and within the limits."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

from auditor.case import limits
from auditor.case.readers.formats.documents import Document, decoded
from auditor.case.readers.log import quoted

if TYPE_CHECKING:
    from lxml.etree import _Element

Element: TypeAlias = "_Element"


def parse_xml(document: Document) -> Element:
    from lxml import etree

    log = document.log
    log.within(len(document.data), limits.XML_BYTES, "bytes of XML")
    # An editor that saves in another encoding leaves the declaration as it was, so the bytes decide.
    text = re.sub(r"^(\s*)<\?xml\s[^>]*\?>", r"\1", decoded(document))
    if re.search(r"<html|<!doctype html", text[:2000], re.IGNORECASE):
        log.refuse("is a web page", "Open it in a spreadsheet and save it as .xlsx, or download the data again.")
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        log.refuse("has a DTD or an entity, and neither is read", "Remove its <!DOCTYPE …>.")
    log.within(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements")
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        log.within(limits.XML_DEPTH + ("depth" in str(error)), limits.XML_DEPTH, "levels of XML", "Obtain it again.")
        reason = quoted(str(error).partition(", line")[0])
        log.refuse(
            f"is not well-formed XML ({reason[1:-1]})", "It may be cut short; obtain it again.", f"line {error.lineno}"
        )
    too_deep = root.xpath(f"boolean({'/*' * (limits.XML_DEPTH + 1)})")
    log.within(limits.XML_DEPTH + bool(too_deep), limits.XML_DEPTH, "levels of XML", "Obtain it again.")
    return root


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def children(element: Element, path: str) -> Iterator[Element]:
    """Elements by a path of names, in whatever namespace."""
    return element.iterfind("/".join(f"{{*}}{name}" for name in path.split("/")))


def child(element: Element, *paths: str) -> "_Element | None":
    return next((found for path in paths for found in children(element, path)), None)


def text_of(element: Element, *paths: str) -> str:
    """The first text that one of the paths leads to."""
    texts = (" ".join((found.text or "").split()) for path in paths for found in children(element, path))
    return next(filter(None, texts), "")


def line_of(element: Element) -> int:
    return element.sourceline if isinstance(element.sourceline, int) else 0
