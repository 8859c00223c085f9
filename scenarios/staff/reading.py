"""A scenario with the people, durations and rules of a staff workbook."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from math import fsum, isclose

from scenarios.clock import zone
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.pools import with_pools_expanded
from scenarios.scenario import CaseType, Scenario
from scenarios.staff import layout, rules, values
from scenarios.staff.hours import read_availability
from scenarios.staff.sheets import (
    Book,
    Cell,
    Line,
    Names,
    open_sheets,
    plain,
    read_book,
    warn_of_sheet,
)
from scenarios.staff.spreads import Durations, edited_spreads, edited_type
from scenarios.staff.writing import skill_names

_UNLIKELY_FACTOR = 20  # a duration that changes by more was probably typed in another unit


def with_staff(scenario: Scenario, path: PathLike) -> Scenario:
    """`scenario` with each part replaced that the workbook at `path` has a sheet for."""
    with located(path):
        return _Reader(scenario, read_book(path)).scenario()


def check_staff(path: PathLike) -> None:
    """Raise the errors that can be told before there is a scenario."""
    with located(path):
        open_sheets(path)


class _Reader:
    def __init__(self, old: Scenario, book: Book) -> None:
        self._old, self._book = old, book
        self._activities = Names(skill_names(old), "is not an activity")
        self._unit = layout.shown_unit(old)
        self._time_zone = old.calendar.time_zone if old.calendar else None
        self._read_settings()
        self._waits = self._read_waits()
        self._remarks: set[Cell] = set()  # the headings of columns that are ignored
        self._left_out: list[str] = []  # people of whom there are 0

    def scenario(self) -> Scenario:
        old = self._old
        resources, capacity = self._read_people()
        people = Names(resources, f"is not on the sheet {layout.PEOPLE.title}")
        book = self._without_left_out(people)
        spread = edited_spreads(old, resources)
        shares = self._read_shares()
        own = self._read_by_type(book, shares, people)
        types = {}
        for name, share in shares.items():
            before = replace(old.types.get(name, CaseType()), share=share)
            types[name] = edited_type(old, before, own[name], resources, spread)
        work = rules.Work(old, resources, types, self._waits)
        rules.check_staffed(work)
        rules.warn_of_oversights(work, book)
        unavailable, calendar = read_availability(book, old, people, self._time_zone)
        edited = replace(
            old,
            resources=resources,
            unavailable=unavailable,
            spread=spread,
            calendar=calendar,
            waits=self._waits,
            capacity=capacity,
            same_resource=rules.read_groups(work, book),
            types=types,
        )
        with located(f"sheet {layout.PEOPLE.title!r}"):
            with_pools_expanded(edited)
        return edited

    def _read_settings(self) -> None:
        settings = Names([layout.TIME_ZONE, layout.UNIT], "is not a setting")
        for name, value in (line.cells for line in self._book.get(layout.SETTINGS, ())):
            if settings.find(name) == layout.UNIT:
                self._unit = value.read(values.time_unit)
            else:
                self._time_zone = value.text if value.text and value.read(zone) else None

    def _read_waits(self) -> Mapping[str, int]:
        if layout.WAITS not in self._book:
            return self._old.waits
        known = Names(self._old.activities, "is not an activity")
        waits: dict[str, int] = {}
        for name, length in (line.cells for line in self._book[layout.WAITS]):
            if (activity := known.find(name)) in waits:
                raise name.error(f"{activity!r} stands twice. Keep one row.")
            waits[activity] = self._duration(length, self._old.waits.get(activity))
        return waits

    def _read_people(self) -> tuple[Durations, Mapping[str, int]]:
        old = self._old
        if layout.PEOPLE not in self._book:
            return old.resources, old.capacity
        known = Names(old.resources)
        found: dict[str, dict[str, int]] = {}
        capacity = {}
        for line in known.without_totals(self._book[layout.PEOPLE]):
            name_cell, count_cell = line.cells
            name = known.get_or_new(name_cell, [*found, *self._left_out])
            count = 1 if count_cell.is_blank else count_cell.read(values.head_count)
            if count == 0:
                self._left_out.append(name)
                continue
            found[name] = self._skills(line, old.resources.get(name, {}))
            if count > 1 or old.capacity.get(name) == 1:
                capacity[name] = count
        # Solvers break ties by the order, which sorting a sheet must not change.
        return {name: found[name] for name in (*old.resources, *found) if name in found}, capacity

    def _without_left_out(self, people: Names) -> Book:
        absent = Names(self._left_out)

        def is_kept(form: layout.Layout, line: Line) -> bool:
            name = line.cells[form.headings.index("name")]
            return bool(people.get(name)) or not absent.get(name)

        return {
            form: [line for line in lines if "name" not in form.headings or is_kept(form, line)]
            for form, lines in self._book.items()
        }

    def _skills(self, line: Line, before: Mapping[str, int]) -> dict[str, int]:
        skills: dict[str, int] = {}
        for heading, cell in (pair for pair in line.further if not pair[1].is_blank):
            activity = self._activities.get(heading)
            if activity is None:
                self._refuse_or_skip(heading, cell)
            elif activity in skills:
                raise heading.error(f"{activity!r} has two columns. Keep one.")
            elif activity in self._waits:
                raise cell.error(
                    f"{activity!r} is a wait, which takes nobody. Empty this cell, or take it off "
                    f"the sheet {layout.WAITS.title}."
                )
            else:
                skills[activity] = self._duration(cell, before.get(activity))
        return {name: skills[name] for name in (*before, *skills) if name in skills}

    def _refuse_or_skip(self, heading: Cell, cell: Cell) -> None:
        """A column of remarks, or of an activity that this scenario lacks, does no harm."""
        known = {plain(name): name for name in self._activities.known}
        if close := get_close_matches(plain(heading.raw), known, n=1, cutoff=0.8):
            raise heading.error(
                f"{heading.text!r} is not an activity. Did you mean {known[close[0]]!r}? If not, "
                "delete the column."
            )
        if heading not in self._remarks:
            self._remarks.add(heading)
            cell.warn(f"its heading {heading.text!r} is not an activity, so the column is ignored.")

    def _duration(self, cell: Cell, before: int | None) -> int:
        unit, word = self._old.time_unit, layout.UNIT_WORDS[self._unit]
        with located(cell.place):
            if not (exact := values.length(cell.text, self._unit, unit)):
                raise InputError(
                    f"found {cell.text!r}. Write a number of {word} above 0, or like '1 h 30 min'."
                )
            whole = values.whole_units(exact, unit, least=1)
        if before and not 1 / _UNLIKELY_FACTOR < whole / before < _UNLIKELY_FACTOR:
            cell.warn(f"{cell.text!r} was read as {whole:,} {unit}, in place of {before:,} {unit}.")
        elif abs(exact - whole) > 0.01 and (self._unit, unit) != ("min", "s"):
            cell.warn(f"{cell.text!r} was rounded to {whole:,} {unit}.")
        return whole

    def _read_shares(self) -> dict[str, float]:
        before = {name: own.share for name, own in self._old.types.items()}
        if layout.TYPES not in self._book:
            return before
        known, found = Names(before), dict[str, float]()
        for name_cell, cell in (
            line.cells for line in known.without_totals(self._book[layout.TYPES])
        ):
            name = known.get_or_new(name_cell, found)
            share = 0.0 if cell.is_blank else cell.read(values.share)
            # A workbook keeps fewer digits than a float has.
            found[name] = before[name] if isclose(share, before.get(name, -1)) else share
        total = fsum(found.values())
        if found != before and not any(isclose(total, x, rel_tol=0.02) for x in (0, 1, 100)):
            message = f"the shares add up to {total:.0%}, and are taken in proportion."
            warn_of_sheet(layout.TYPES.title, message)
        return {name: found[name] for name in (*before, *found) if name in found}

    def _read_by_type(
        self, book: Book, types: Collection[str], people: Names
    ) -> dict[str, dict[str, Mapping[str, int]]]:
        before = {name: self._old.types.get(name, CaseType()).resources for name in types}
        if layout.BY_TYPE not in book:
            return {
                name: {who: row for who, row in table.items() if who in people.known}
                for name, table in before.items()
            }
        known = Names(types, f"is not on the sheet {layout.TYPES.title}")
        own: dict[str, dict[str, Mapping[str, int]]] = {name: {} for name in types}
        for line in book[layout.BY_TYPE]:
            name, who = known.find(line.cells[0]), people.find(line.cells[1])
            if who in own[name]:
                raise line.cells[1].error(f"{who!r} stands twice for {name!r}. Keep one row.")
            own[name][who] = self._skills(line, before[name].get(who, {}))
        return own
