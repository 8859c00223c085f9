"""Users' text, made harmless and legible. HTML is escaped by the templates themselves."""

import re
import unicodedata

# Control characters, lone surrogates, and the marks that turn the text after them around.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` on one line, with a visible stand-in for each character that cannot be shown."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def width(text: str) -> int:
    """How many Latin letters `text` is as wide as."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shorten(text: str, most: int) -> str:
    """`text` within the width `most`. The middle goes, since names often differ at the end."""
    if width(text) <= most:
        return text
    kept = min(len(text), most) - 1
    while width(short := text[: kept - kept // 3] + "…" + text[len(text) - kept // 3 :]) > most:
        kept -= 1
    return short


def figure_text(text: str, most: int = 40) -> str:
    """`text` as a label that matplotlib draws as it is written, never as mathematics."""
    return shorten(printable(text), most).replace("$", r"\$")
