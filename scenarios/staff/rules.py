"""Whether the sheets of a staff workbook fit together and cover the work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from scenarios.errors import InputError
from scenarios.scenario import CaseType, Scenario
from scenarios.staff import layout
from scenarios.staff.sheets import Book, Names, warn_of_sheet
from scenarios.staff.spreads import Durations
from scenarios.tree import activities


@dataclass(frozen=True)
class Work:
    """Who does what by the workbook, in the processes of the scenario `old`."""

    old: Scenario
    resources: Durations
    types: Mapping[str, CaseType]
    waits: Mapping[str, int]

    def processes(self) -> Iterator[tuple[set[str], list[set[str]]]]:
        """For no type and for each, its activities and every person's skills."""
        for own in (CaseType(), *self.types.values()):
            skills = [{*row, *own.resources.get(who, ())} for who, row in self.resources.items()]
            yield set(activities(own.tree or self.old.tree)), skills


def check_staffed(work: Work) -> None:
    for needed, skills in work.processes():
        for activity in sorted(needed.difference(work.waits, *skills)):
            raise InputError(
                f"sheet {layout.PEOPLE.title!r}: nobody can do {activity!r}. Give somebody a "
                f"duration in its column, or list it on the sheet {layout.WAITS.title}."
            )


def read_groups(work: Work, book: Book) -> tuple[tuple[str, ...], ...]:
    if layout.SAME_PERSON not in book:
        return work.old.same_resource
    known = Names(work.old.activities, "is not an activity")
    groups: list[tuple[str, ...]] = []
    seen = set()
    for line in book[layout.SAME_PERSON]:
        cells = [cell for cell in (*line.cells, *(c for _, c in line.further)) if cell.text]
        for cell in cells:
            if (name := known.find(cell)) in work.waits:
                raise cell.error(f"{name!r} is a wait, which takes nobody. Leave it out.")
            if name in seen:
                raise cell.error(f"{name!r} stands twice. Join its rows into one.")
            seen.add(name)
        groups.append(group := tuple(map(known.find, cells)))
        for needed, skills in work.processes():
            if not any(needed.intersection(group) <= own for own in skills):
                raise cells[0].error(
                    f"nobody can do all of {', '.join(map(repr, group))}. Give one person a "
                    "duration for each, or split the row."
                )
    return tuple(groups)


def warn_of_oversights(work: Work, book: Book) -> None:
    """What is easily forgotten when somebody or something is added or renamed."""
    for form, warning in (*_untyped(work), *_renamed(work, book)):
        warn_of_sheet(form.title, warning)


def _untyped(work: Work) -> Iterator[tuple[layout.Layout, str]]:
    for name, own in work.types.items():
        special = {activity for row in own.resources.values() for activity in row}
        for who, row in work.resources.items():
            known = {*work.old.resources.get(who, ()), *own.resources.get(who, ())}
            if activity := min(special.intersection(row) - known, default=None):
                warning = (
                    f"others have a time of their own for {activity!r} of the type {name!r}, "
                    f"but {who!r} has none, so that on {layout.PEOPLE.title} holds."
                )
                yield layout.BY_TYPE, warning


def _renamed(work: Work, book: Book) -> Iterator[tuple[layout.Layout, str]]:
    old = work.old
    lost = [name for name, own in old.types.items() if own.tree and name not in work.types]
    if lost and (added := [name for name in work.types if name not in old.types]):
        warning = f"{lost[0]!r} is gone, with its own process. {added[0]!r} follows the common one."
        yield layout.TYPES, warning
    gone = [name for name in old.resources if name not in work.resources]
    new = [name for name in work.resources if name not in old.resources]
    personal = (form for form in layout.LAYOUTS if "name" in form.headings)
    if gone and new and (missing := [form.title for form in personal if form not in book]):
        warning = (
            f"{gone[0]!r} is gone and {new[0]!r} is new. If they are one person, add the sheets "
            f"{', '.join(map(repr, missing))} to keep what the scenario says of them there."
        )
        yield layout.PEOPLE, warning
