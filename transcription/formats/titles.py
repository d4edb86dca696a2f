"""Titles in files that do not say their encoding."""

import codecs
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
# Letters of Central Europe that Western Europe's code page has as signs, which no word holds.
CENTRAL = re.compile(
    rb"[A-Za-z][\x9d\xa5\xaf\xb3\xb9\xbe\xbf]|[\x8d\x8f\xa3\xaf\xb3][a-z\xe0-\xfe]"
)
HANGUL_SYLLABLES = 4  # this many characters, all in the Hangul range, are seldom Chinese
LATIN_SHARE = 0.4  # at most this share of a Western title's letters are accented


class TitleDecoder:
    """Decodes as UTF-8 if that works, and otherwise by `encoding` or the likeliest code page.

    `guessed` lists the titles whose code page was guessed.
    """

    def __init__(self, encoding: str | None = None) -> None:
        self.encoding, self.guessed = encoding, list[str]()

    def decode(self, data: bytes) -> str:
        title = self.decode_quietly(data)
        if self.encoding is None and title.encode() != data.removeprefix(codecs.BOM_UTF8):
            self.guessed.append(title.removeprefix("T:").strip())
        return title

    def decode_quietly(self, data: bytes) -> str:
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return data.decode(self.encoding or _likeliest_encoding(data), errors="replace")


def _likeliest_encoding(data: bytes) -> str:
    high, letters = len(re.findall(rb"[\x80-\xff]", data)), len(re.findall(rb"[A-Za-z]", data))
    western = "cp1250" if CENTRAL.search(data) else "cp1252"
    in_words = re.findall(rb"(?<=[A-Za-z])[\x80-\xff]{1,2}|[\x80-\xff]{1,2}(?=[a-z]| |$)", data)
    few = high <= LATIN_SHARE * (high + letters) and not re.search(rb"[\x80-\xff]{3}", data)
    if few and len(b"".join(in_words)) >= high - 1:
        return western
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
    return "cp1251" if high > letters else western
