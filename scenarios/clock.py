"""Clock time for a schedule's integer times."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from scenarios.scenario import UNIT_SECONDS, TimeUnit


@dataclass(frozen=True, slots=True)
class Clock:
    """Time 0 is `start`. Times count elapsed units, so they run on across a change of offset."""

    start: datetime  # with an offset
    time_zone: str
    time_unit: TimeUnit

    def moment(self, time: float) -> datetime:
        """What the clock on the wall shows at `time`."""
        elapsed = timedelta(seconds=time * UNIT_SECONDS[self.time_unit])
        return (self.start.astimezone(UTC) + elapsed).astimezone(ZoneInfo(self.time_zone))
