"""Lost resources as users name them."""

from scenarios.cases.cells import TimeReader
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
        start, end = times.read(since, is_deadline=False), times.read(until, is_deadline=True)
    return Outage(resource, (max(0, start), end))
