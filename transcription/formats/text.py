"""Titles, which are the user's text and must stay text in every format."""

import unicodedata


def plain_title(title: str) -> str:
    """The title on one line, without characters that XML or UTF-8 cannot hold."""
    return "".join(
        " " if unicodedata.category(each) in ("Cc", "Cs", "Cn", "Zl", "Zp") else each
        for each in title
    ).strip()
