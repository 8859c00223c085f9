"""Tables as a LaTeX document that a plain installation of pdflatex compiles."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil

from anyascii import anyascii

from reports.evaluation.layout import BOUND, MISSED, NOTHING, PROVEN, Entry, Table
from reports.text import printable, shorten

_OPENING = r"""% To use a table in a paper, copy it and load booktabs, graphicx and fontenc (T1).
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{booktabs,graphicx}
\pagestyle{empty}
\begin{document}
"""
_MARKS = {
    None: "%s",
    "best": r"\textbf{%s}",
    "matches": r"\underline{%s}",
    "alarm": r"\textbf{%s\,(!)}",
}
_SPECIAL = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    **{letter: letter + "{}" for letter in "-,'`"},  # these would join into dashes and quotes
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "…": r"\dots{}",
    NOTHING: "--",
    "−": "$-$",
    MISSED: r"$^\dagger$",
    PROVEN: r"$\surd$",
}
# The accented letters that the T1 encoding has.
_LATIN = frozenset(map(chr, range(ord("À"), ord("ž") + 1))) - frozenset("×÷ĦħĸĿŀŉŦŧ")
_NAME_WIDTH = 70
_LINES_A_PAGE = 60
_MOST_GROUPS = 3  # beside the first; with more, a table would shrink below 7 points


def latex(tables: Iterable[Table]) -> str:
    """A whole document, with each table starting a page."""
    pages = (page for table in tables for part in _narrowed(table) for page in _pages(part))
    return _OPENING + "\\clearpage\n".join(pages) + "\\end{document}\n"


def escape(text: str) -> str:
    """`text` as it reads. Scripts that pdflatex has no fonts for are spelt in Latin letters."""
    return "".join(map(_letter, unicodedata.normalize("NFC", printable(text))))


def _letter(letter: str) -> str:
    if letter in _SPECIAL or letter in _LATIN or letter.isascii():
        return _SPECIAL.get(letter, letter)
    return escape(anyascii(letter))


def _own_text(text: str) -> str:
    return r"$E_{\mathrm{fc}}$".join(map(escape, text.split(BOUND)))


def _narrowed(table: Table) -> Iterator[Table]:
    """A wide table in parts, each of which repeats its first group of columns."""
    (key, keys), *others = table.groups.items()
    size, start = ceil(len(others) / ceil(len(others) / _MOST_GROUPS)), len(keys)
    for first in range(0, len(others), size):
        groups = dict(others[first : first + size])
        end = start + sum(map(len, groups.values()))
        sections = [
            replace(section, rows=[[*row[: len(keys)], *row[start:end]] for row in section.rows])
            for section in table.sections
        ]
        caption = "Further methods; the marks compare all." if first else table.caption
        yield Table(table.title, caption, {key: keys} | groups, sections)
        start = end


def _pages(table: Table) -> Iterator[str]:
    """Plain tables of a page each: unlike a longtable, they are right after one compilation."""
    rows = [(section, row) for section in table.sections for row in section.rows]
    caption = f"{table.title}. {_own_text(table.caption)}"
    body: list[str] = []
    shown = None
    for section, row in rows:
        if len(body) >= _LINES_A_PAGE:
            yield _float(table, caption, body)
            caption, body, shown = f"{table.title}, continued.", [], None
        if section is not shown:
            name = escape(shorten(section.title, _NAME_WIDTH))
            unit = f" (lengths in {section.time_unit})" if section.time_unit else ""
            title = rf"\textbf{{{name}}}{unit}"
            body += [r"\midrule", rf"\multicolumn{{{len(row)}}}{{l}}{{{title}}} \\"]
            shown = section
        body.append(" & ".join(map(_entry, row)) + r" \\")
    yield _float(table, caption, body)


def _float(table: Table, caption: str, body: list[str]) -> str:
    columns = r"@{\hspace{14pt}}".join("r" * len(names) for names in table.groups.values())
    lines = [
        r"\begin{table}[!ht]",
        r"\centering\small\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{caption}}}\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{columns}}}",
        *_head(table),
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _head(table: Table) -> list[str]:
    spans, rules, first = [], [], 1
    for group, names in table.groups.items():
        spans.append(rf"\multicolumn{{{len(names)}}}{{c}}{{\textbf{{{escape(group)}}}}}")
        rules += [rf"\cmidrule(r){{{first}-{first + len(names) - 1}}}"] * bool(group)
        first += len(names)
    headings = [_own_text(name) for names in table.groups.values() for name in names]
    return [r"\toprule", " & ".join(spans) + r" \\", "".join(rules), " & ".join(headings) + r" \\"]


def _entry(entry: Entry) -> str:
    return _MARKS[entry.mark] % escape(entry.text)
