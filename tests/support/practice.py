"""A veterinary practice's log, whose true durations are known, to be spoilt in many ways."""

from datetime import datetime, timedelta
from xml.sax.saxutils import quoteattr

import pandas as pd

MINUTES = {"Check in": 7, "X-ray": 25, "Treat": 40, "Bill": 4}
STAFF = {"Check in": "Ines", "X-ray": "Omar", "Treat": "Dr. Wu", "Bill": "Ines"}


def visits(cases=15, a_day=1, first=datetime(2021, 9, 7, 8, 5)):
    """Cases on weekdays, 90 minutes apart. Each activity begins 3 minutes after the last."""
    days, rows = pd.bdate_range(first, periods=cases, normalize=False), []
    for case in range(cases):
        now = days[case // a_day] + timedelta(minutes=90 * (case % a_day))
        for activity, minutes in MINUTES.items():
            end = now + timedelta(minutes=minutes)
            rows.append((f"V{case + 100}", activity, STAFF[activity], now, end))
            now = end + timedelta(minutes=3)
    return pd.DataFrame(rows, columns=["case", "activity", "resource", "start", "end"])


def written(frame, spelling="%Y-%m-%d %H:%M:%S"):
    return frame.assign(**{side: frame[side].dt.strftime(spelling) for side in ("start", "end")})


def xes(frame, events_of, head=""):
    """XES in which `events_of(row)` gives the attributes of each row's events."""

    def attribute(key, value):
        tag, text = (
            ("date", value.isoformat()) if isinstance(value, datetime) else ("string", value)
        )
        return f"<{tag} key={quoteattr(key)} value={quoteattr(text)}/>"

    traces = (
        f"<trace>{attribute('concept:name', case)}"
        + "".join(
            f"<event>{''.join(attribute(*pair) for pair in event.items())}</event>"
            for row in rows.itertuples()
            for event in events_of(row)
        )
        + "</trace>"
        for case, rows in frame.groupby("case")
    )
    return f'<log xmlns="http://www.xes-standard.org/">{head}{"".join(traces)}</log>'


def medians(log):
    """Each activity's median minutes, where all cases take the true path."""
    assert set(log.variants) == {tuple(MINUTES)}
    return (log.events.groupby("activity")["seconds"].median() / 60).to_dict()
