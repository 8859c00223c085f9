"""How to read a log."""

import io
from dataclasses import dataclass
from datetime import date

from scenarios.errors import InputError


@dataclass(frozen=True, slots=True)
class LogOptions:
    """What `None` leaves open is found from the log itself.

    The column "none" means that the log has no such column. Activity patterns may hold `*` and
    `?`. `since` and `until` keep whole cases, by the day of their first event. Without `repairs`,
    times are taken as they are written, as in the paper.
    """

    case_column: str | None = None
    activity_column: str | None = None
    resource_column: str | None = None
    start_column: str | None = None
    end_column: str | None = None
    lifecycle_column: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    keep_activities: tuple[str, ...] = ()
    drop_activities: tuple[str, ...] = ()
    since: date | None = None
    until: date | None = None
    repairs: bool = True
    type_column: str | None = None

    def __post_init__(self) -> None:
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"`encoding`: {self.encoding!r} is unknown. "
                "Use a name such as utf-8, utf-16, cp1252, cp1251 or shift_jis."
            ) from None
        if self.since and self.until and self.until < self.since:
            raise InputError(f"`until` {self.until} is before `since` {self.since}. Swap them.")
        for key in ("keep_activities", "drop_activities"):
            if isinstance(patterns := getattr(self, key), str):
                object.__setattr__(self, key, (patterns,))
