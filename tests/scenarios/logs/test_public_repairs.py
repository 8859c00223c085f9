"""On real logs, repairs shorten what they say they do and change nothing else."""

import pytest

from scenarios.logs import LogOptions, read_log
from tests.support.logs import noted
from tests.support.paths import PUBLIC_DATA, needs_public_data


@needs_public_data
@pytest.mark.parametrize(
    "name",
    [
        "AcademicCredentials.csv.gz",
        "BPIC_2012_W_test.csv.gz",
        "WorkOrders_test.csv.gz",
        "repairExample.xes.gz",
    ],
)
def test_every_change_is_in_a_note(name):
    path = PUBLIC_DATA / "logs" / name
    repaired, written = read_log(path), read_log(path, LogOptions(repairs=False))
    assert repaired.events.drop(columns="seconds").equals(written.events.drop(columns="seconds"))
    worked, elapsed = repaired.events["seconds"], written.events["seconds"]
    counts = noted(repaired)
    doubted = sum(counts.get(kind, 0) for kind in ("zero_lengths", "idle_time", "no_time_left"))
    assert worked.isna().sum() - elapsed.isna().sum() == doubted
    assert not (worked > elapsed).any()
    assert 0 < (worked < elapsed).sum() <= counts.get("off_hours", 0) + counts["shared_time"]
