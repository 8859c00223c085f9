"""From rows to pieces of work: a row may be a whole one, or a step of its lifecycle."""

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.durations import note_unfinished
from scenarios.logs.lifecycle import pair_steps
from scenarios.logs.notes import Notes
from scenarios.logs.transitions import Step, read_steps


def pieces_of_work(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Rows with their `seconds` of work. A time that the log does not tell is NaT."""
    if "lifecycle" not in rows:
        return _intervals(rows, notes)
    rows = rows.assign(step=read_steps(rows["lifecycle"], notes))
    idle = rows["step"] == Step.NO_WORK
    notes.add_rows("no_work", "Events that only schedule, assign or skip, dropped", rows[idle])
    rows = rows[~idle]
    if not rows["step"].isin([Step.START, Step.COMPLETE]).any():
        raise InputError(
            "has no start or complete event. "
            "Give `lifecycle_column='none'` to take all rows as work."
        )
    if (rows["step"] == Step.COMPLETE).all():
        return _intervals(rows, notes)
    if (rows["step"] == Step.START).all():
        if rows["start"].isna().all():  # the lone timestamp was taken for an end
            rows = rows.assign(start=rows["end"], end=rows["start"])
        return _intervals(rows, notes)
    opening = rows["step"].isin([Step.START, Step.RESUME]) & rows["start"].notna()
    return pair_steps(rows.assign(end=rows["end"].mask(opening).fillna(rows["start"])), notes)


def _intervals(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    seconds = (rows["end"] - rows["start"]).dt.total_seconds()
    unfinished, backwards = rows["end"].isna(), seconds < 0
    if backwards.sum() > (seconds > 0).sum():
        raise InputError(
            f"most rows end before they start, such as {notes.place} {rows.index[backwards][0]}. "
            "Name the right columns with `start_column` and `end_column`."
        )
    if not unfinished.all():
        note_unfinished(rows[unfinished], notes)
    message = "Rows that end before they start, kept with no duration"
    notes.add_rows("ends_before_start", message, rows[backwards])
    return rows.assign(
        seconds=rows.get("stated_seconds", seconds.mask(backwards)),
        end=rows["end"].mask(backwards, rows["start"]),
    )
