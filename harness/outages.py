"""Lost resources as users name them."""

from scenarios.cases.cells import TimeReader, date_and_time
from scenarios.errors import InputError, located, suggest
from scenarios.schedule import Schedule
from simulator.options import Outage


def read_outage(text: str, schedule: Schedule) -> Outage:
    """A resource's name, or the like of "Bench@600..900"."""
    resources = schedule.scenario.resources
    resource, _, window = text.rpartition("@")
    if text in resources:
        return Outage(text)
    if resource not in resources:
        name = resource if ".." in window and resource else text
        raise InputError(f"`outage`: {name!r} is not a resource. {suggest(name, resources)}")
    with located(f"`outage={text!r}`"):
        since, _, until = (part.strip() for part in window.partition(".."))
        if not (since and until):
            raise InputError(f"write the window as FROM..TO, like {resource}@600..900.")
        times = TimeReader.for_cells([since, until], schedule.clock)
        start, end = max(0, _time(times, since, is_end=False)), _time(times, until, is_end=True)
        if end <= start:
            raise InputError("the window is empty. Give an end after its start, and after time 0.")
    return Outage(resource, (start, end))


def _time(times: TimeReader, text: str, is_end: bool) -> int:
    """A time between two units widens the outage, where it would narrow a case's window."""
    time = times.read(text, is_deadline=is_end)
    moment = text in times.dates and date_and_time(times.dates[text], times.day_first, is_end)
    if not (moment and times.clock):
        return time
    return times.clock.ceiling(moment) if is_end else times.clock.floor(moment)
