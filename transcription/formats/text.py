"""Titles, which are the user's text and must stay text in every format."""

import unicodedata
from xml.etree.ElementTree import Element, SubElement


def plain_title(title: str) -> str:
    """The title on one line, without characters that XML or UTF-8 cannot hold."""
    return "".join(
        " " if unicodedata.category(each) in ("Cc", "Cs", "Cn", "Zl", "Zp") else each
        for each in title
    ).strip()


def add_element(parent: Element, tag: str, **children: object) -> Element:
    """An XML element whose children hold only text. A _ in a child's name stands for a hyphen."""
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name.replace("_", "-")).text = str(text)
    return element
