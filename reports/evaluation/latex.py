"""Tables as a LaTeX document that a plain installation of pdflatex compiles."""

import unicodedata
from collections.abc import Iterable

from anyascii import anyascii

from reports.evaluation.tables import BOUND, NOTHING, PROVEN, Entry, Table
from reports.text import printable, shorten

_OPENING = r"""% To use a table in a paper, copy its longtable and load booktabs and longtable.
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{0.85\textwidth}
\setlength{\tabcolsep}{4pt}
\pagestyle{empty}
\begin{document}
\small
"""
_MARKS = {None: "%s", "best": r"\textbf{%s}", "matches": r"\underline{%s}"}
_MARKS["alarm"] = r"\textbf{%s\,(!)}"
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
    PROVEN: r"$\surd$",
}
# The accented letters that the T1 encoding has.
_LATIN = frozenset(map(chr, range(ord("À"), ord("ž") + 1))) - frozenset("×÷ĦħĸĿŀŉŦŧ")
_NAME_WIDTH = 70


def latex(tables: Iterable[Table]) -> str:
    """A whole document, with each table starting a page."""
    return _OPENING + "\\newpage\n".join(map(_table, tables)) + "\\end{document}\n"


def escape(text: str) -> str:
    """`text` as it reads. Scripts that pdflatex has no fonts for are spelt in Latin letters."""
    return "".join(map(_letter, unicodedata.normalize("NFC", printable(text))))


def _letter(letter: str) -> str:
    if letter in _SPECIAL or letter in _LATIN or letter.isascii():
        return _SPECIAL.get(letter, letter)
    return escape(anyascii(letter))


def _own_text(text: str) -> str:
    return r"$E_{\mathrm{fc}}$".join(map(escape, text.split(BOUND)))


def _table(table: Table) -> str:
    width = sum(map(len, table.groups.values()))
    columns = r"@{\hspace{14pt}}".join("r" * len(names) for names in table.groups.values())
    head = _head(table)
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        rf"\caption{{{table.title}. {_own_text(table.caption)}}}\\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
    ]
    for section in table.sections:
        name = escape(shorten(section.scenario, _NAME_WIDTH))
        title = rf"\textbf{{{name}}} (MS in {section.time_unit})"
        lines += [r"\midrule", rf"\multicolumn{{{width}}}{{l}}{{{title}}}\\*"]
        lines += [" & ".join(map(_entry, row)) + r" \\" for row in section.rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", ""])


def _head(table: Table) -> list[str]:
    spans, rules, first = [], [], 1
    for group, names in table.groups.items():
        spans.append(rf"\multicolumn{{{len(names)}}}{{c}}{{\textbf{{{group}}}}}")
        rules.append(rf"\cmidrule(r){{{first}-{first + len(names) - 1}}}")
        first += len(names)
    headings = [_own_text(name) for names in table.groups.values() for name in names]
    return [r"\toprule", " & ".join(spans) + r" \\", "".join(rules), " & ".join(headings) + r" \\"]


def _entry(entry: Entry) -> str:
    return _MARKS[entry.mark] % escape(entry.text)
