"""XML, within limits and without entities."""

import io
import re
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError, iterparse

MAX_ELEMENTS, MAX_DEPTH = 500_000, 100


def parse_xml(text: str) -> Element:
    """Return a document's root, with the namespaces taken off the tags."""
    if text.count("<") > 2 * MAX_ELEMENTS:
        raise ValueError(f"more than the limit of {MAX_ELEMENTS} XML elements")
    depth = 0
    try:
        for event, element in iterparse(
            io.StringIO(text.lstrip()), ("start", "end"), DefusedXMLParser()
        ):
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > MAX_DEPTH:
                raise ValueError(f"XML nested more than {MAX_DEPTH} deep")
    except DefusedXmlException:
        raise ValueError("XML entities are not allowed") from None
    except ParseError as error:
        raise ValueError(f"bad XML: {error}") from None
    root: Element = element
    return root


def declared_encoding(content: bytes) -> str | None:
    """Return the encoding that an XML declaration names, unless it is a UTF."""
    found = re.match(rb"\s*<\?xml[^>]{0,100}encoding=.([\w-]+)", content[:300])
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None
