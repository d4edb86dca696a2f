"""Titles in files that do not say their encoding."""

import re

NO_TITLE = re.compile(
    r"(untitled|unnamed|(tempo|conductor|control|note)( track)?|track ?\d*|seq\S*)?", re.I
)
# For each encoding, the bytes of its common characters. A wrong guess yields rare characters.
EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",  # punctuation, kana and the common kanji
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
}
HANGUL_SYLLABLES = 4  # this many characters, all in the Hangul range, are seldom Chinese
LATIN_SHARE = 0.4  # at most this share of a Western title's letters are accented


def decode_title(data: bytes, encoding: str | None = None) -> str:
    """Decode as UTF-8 if that works, and otherwise by `encoding` or the likeliest code page."""
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode(encoding or _likeliest_encoding(data), errors="replace")


def _likeliest_encoding(data: bytes) -> str:
    high, letters = len(re.findall(rb"[\x80-\xff]", data)), len(re.findall(rb"[A-Za-z]", data))
    in_words = re.findall(rb"(?<=[A-Za-z])[\x80-\xff]{1,2}|[\x80-\xff]{1,2}(?=[a-z]| |$)", data)
    few = high <= LATIN_SHARE * (high + letters) and not re.search(rb"[\x80-\xff]{3}", data)
    if few and len(b"".join(in_words)) >= high - 1:
        return "cp1252"
    shares = {}
    for name, pattern in EVERYDAY.items():
        try:
            wide = [each.encode(name) for each in data.decode(name) if not each.isascii()]
        except UnicodeError:
            continue
        shares[name] = sum(bool(re.fullmatch(pattern, each)) for each in wide) / len(wide)
        if name == "cp949" and shares[name] == 1 and len(wide) >= HANGUL_SYLLABLES:
            return name
    if max(shares.values(), default=0) > 0.6:
        return max(shares, key=shares.__getitem__)
    return "cp1251" if high > letters else "cp1252"
