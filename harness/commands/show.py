"""The command `show`."""

from collections.abc import Sequence

from harness.arguments import checked
from harness.inputs import ScenarioSource, ScheduleSource, as_either, refuse_unused, several
from harness.results.description import Description
from scenarios.errors import InputError, suggest
from scenarios.schedule import Schedule


@checked
def show(
    subject: ScenarioSource | ScheduleSource, *, case: str | Sequence[str] | None = None
) -> Description:
    """A scenario or a schedule, to print, plot or turn into a DataFrame.

    With `case`, the slots of the cases with these IDs.
    """
    found, chosen = as_either(subject), several(case)
    if isinstance(found, Schedule):
        ids = [booked.id for booked in found.cases]
        for unknown in sorted(set(chosen).difference(ids)):
            raise InputError(f"`case` is {unknown!r}. {suggest(str(unknown), ids)}")
    elif chosen:
        refuse_unused(["case"], "a scenario has no cases")
    return Description(subject=found, cases=chosen)
