"""Tables as Markdown."""

import html
import re
from collections.abc import Iterable

from reports.evaluation.layout import Entry, Table
from reports.text import printable

_MARKS = {None: "{}", "best": "**{}**", "matches": "<u>{}</u>", "alarm": "**{} (!)**"}


def markdown(tables: Iterable[Table]) -> str:
    """A document with each table under its title. Links lead from the sweep's folder."""
    return "\n".join(map(_table, tables))


def escape(text: str) -> str:
    """`text` so that no dialect finds markup, mathematics or a column's end in it."""
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", html.escape(printable(text), quote=False))


def _table(table: Table) -> str:
    # Markdown has one row of headings, so repeated ones carry their group's name.
    names = [name for columns in table.groups.values() for name in columns]
    headings = [
        escape(f"{group} {name}" if names.count(name) > 1 else name)
        for group, columns in table.groups.items()
        for name in columns
    ]
    leading = ["Scenario", "Unit"] if table.sections[0].time_unit else ["Measure"]
    rows = [[*leading, *headings], [*[":--"] * len(leading), *["--:"] * len(headings)]]
    rows += [
        [escape(section.title), *filter(None, [section.time_unit]), *map(_entry, row)]
        for section in table.sections
        for row in section.rows
    ]
    body = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"## {table.title}\n\n{body}\n{escape(table.caption)}\n"


def _entry(entry: Entry) -> str:
    text = _MARKS[entry.mark].format(escape(entry.text))
    return f"[{text}]({entry.cell.detail})" if entry.cell and entry.cell.detail else text
