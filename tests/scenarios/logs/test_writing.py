import csv
from datetime import timedelta, timezone

import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.logs import Event, read_log, write_log
from tests.support.logs import MONDAY

NAMES = ["=1+1", "'=x", "'quoted", "@home", "-", "<b>&amp;", 'a, "b"\nc', "検査", "007", "NA"]
START = MONDAY.replace(tzinfo=timezone(timedelta(hours=9)))
EVENTS = [
    Event(name, name, name, start, start + timedelta(seconds=1.5), {"run": 1, "outcome": "=ok"})
    for hour, name in enumerate(NAMES)
    for start in [START + timedelta(hours=hour)]
]


@pytest.mark.parametrize("name", ["log.csv", "log.xes", "log.csv.gz", "log.XES.gz"])
def test_awkward_names_come_back_as_they_were(tmp_path, name):
    write_log(iter(EVENTS), tmp_path / name)
    log = read_log(tmp_path / name)
    assert [event[:5] for event in log] == [event[:5] for event in EVENTS]
    assert (log.name, log.notes) == ("log", ())
    assert set(log.events["day"]) == {pd.Timestamp(MONDAY.date())}


def test_no_cell_is_a_formula(tmp_path):
    write_log(EVENTS, tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=ok" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


@pytest.mark.filterwarnings("ignore")
def test_pm4py_reads_both_formats(tmp_path):
    import pm4py

    events = EVENTS[5:8]
    write_log(events, tmp_path / "log.xes")
    write_log(events, tmp_path / "log.csv")
    for frame in (
        pm4py.read_xes(str(tmp_path / "log.xes")),
        pm4py.format_dataframe(pd.read_csv(tmp_path / "log.csv")),
    ):
        frame = frame.sort_values("time:timestamp")
        assert frame["concept:name"].tolist() == [event.activity for event in events]
        assert frame["start_timestamp"].tolist() == [event.start for event in events]
        assert frame["time:timestamp"].tolist() == [event.end for event in events]


def test_a_refused_log_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="control character"):
        write_log([EVENTS[0]._replace(activity="bell\a")], tmp_path / "log.xes")
    with pytest.raises(InputError, match=r"End it in \.csv"):
        write_log(EVENTS, tmp_path / "log.pdf")
    assert not list(tmp_path.iterdir())
