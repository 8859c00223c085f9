"""Columns that say something about a whole case, such as its kind."""

import numpy as np
import pandas as pd

from scenarios.errors import InputError, suggest
from scenarios.logs.cells import tidy
from scenarios.logs.columns import plain
from scenarios.logs.formats.table import Table
from scenarios.logs.notes import Notes

_MOST_VALUES = 200  # a column with more names cases, and not kinds of case
_MOST_CHANGING = 0.05  # of cases; a column that changes within more is about events
_SAMPLE_ROWS = 2_000


def case_attributes(
    table: Table, cases: pd.Series, used: dict[str, str], type_column: str | None, notes: Notes
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Each case's first value in every spare column that could tell kinds of case; "" for none.

    `cases` has the case of each usable row. The `used` columns come back with that of the type.
    """
    named = None if type_column is None else _position(table, type_column)
    numbers, names = pd.factorize(cases)
    found = {}
    for at, title in enumerate(table.header):
        spare = title and title not in used.values() and table.header.count(title) == 1
        if at != named and not (spare and _has_few_values(table.cells[at].head(_SAMPLE_ROWS))):
            continue
        cells = tidy(table.cells[at].loc[cases.index], table.guarded)
        codes, values = pd.factorize(cells.mask(cells == ""))
        filled = np.flatnonzero(codes >= 0)
        first = np.full(len(names), -1)
        first[numbers[filled[::-1]]] = codes[filled[::-1]]
        changes = (codes >= 0) & (codes != first[numbers])
        if at == named:
            table.check_saved([at])
            message = f"Cases with several values in {title!r}, given their first"
            notes.add_names("changing_types", message, cases[changes].unique())
        steady = len(np.unique(numbers[changes])) <= _MOST_CHANGING * len(names)
        if at == named or (steady and 0 < len(values) <= _MOST_VALUES):
            found[title] = np.array([*values.tolist(), ""], dtype=object)[first]
    role = {} if named is None else {"type": table.header[named]}
    return pd.DataFrame(found, index=names), used | role


def _has_few_values(sample: pd.Series) -> bool:
    return sample.nunique() <= _MOST_VALUES + 1


def _position(table: Table, name: str) -> int:
    """XES puts "case:" before a trace's attributes, which the user need not repeat."""
    for same in (str, plain):
        for wanted in (name, f"case:{name}"):
            matches = [at for at, title in enumerate(table.header) if same(title) == same(wanted)]
            if len(matches) > 1:
                raise InputError(f"`type_column`: several columns are called {name!r}. Rename one.")
            if matches:
                return matches[0]
    raise InputError(f"`type_column`: there is no column {name!r}. {suggest(name, table.header)}")
