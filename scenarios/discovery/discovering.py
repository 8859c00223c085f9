"""Discovery from end to end: the tree, its probabilities and the resources."""

import logging
from typing import Any, NamedTuple

from pydantic import model_validator

from scenarios.calendars.calendar import Calendar, WorkingTime
from scenarios.discovery.concurrency import Overlaps, with_concurrency
from scenarios.discovery.durations import FEW_OBSERVATIONS, Sightings
from scenarios.discovery.mining import mine_tree
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.probabilities import fit_probabilities
from scenarios.discovery.staffing import Skills, choose_staff, find_skills
from scenarios.errors import InputError, located, suggest
from scenarios.files.fields import Record
from scenarios.logs import EventLog, Note
from scenarios.logs.notes import Notes
from scenarios.models import read_model
from scenarios.scenario import Scenario, TimeUnit
from scenarios.tree import Node, activities


class DiscoverySummary(Record):
    """What discovery found, and everything that it dropped, repaired or assumed on the way."""

    cases: int
    events: int
    activities: int  # in the tree
    resources: int  # in the scenario
    fitness: float
    fitting_cases: int
    variants: int
    log_resources: int
    day: str | None  # whose resources the scenario has; None for all of the log's
    durations: int
    thin_durations: int  # those that rest on fewer than FEW_OBSERVATIONS
    columns: dict[str, str]
    notes: tuple[Note, ...]
    stand_ins: int = 0  # those of `resources` that are not in the log
    working_hours: tuple[str, ...] = ()  # as a calendar's `hours`; none if no time off shows

    @model_validator(mode="before")
    @classmethod
    def _count_stand_ins(cls, fields: Any) -> Any:
        """Summaries of version 1 tell their stand-ins only in a note."""
        if not isinstance(fields, dict) or "stand_ins" in fields:
            return fields
        notes = map(Note.model_validate, fields.get("notes") or ())
        return fields | {"stand_ins": sum(n.count for n in notes if n.kind == "stand_ins")}


class Discovery(NamedTuple):
    scenario: Scenario
    summary: DiscoverySummary


def discover(log: EventLog, options: DiscoveryOptions | None = None) -> Discovery:
    """The scenario that `log` shows. The same events always give the same scenario."""
    options, notes = options or DiscoveryOptions(), Notes()
    variants = log.variants
    shape = _tree(log, options, notes)
    logging.getLogger("overbook").info(f"Replaying {len(variants):,} distinct traces")
    with located(log.name):
        fit = fit_probabilities(shape, variants, notes)
        skills = find_skills(log, activities(fit.tree), options.min_observations, notes)
        staff, day = choose_staff(log.events, skills, options, notes)
        skills = {resource: dict(sorted(skills[resource].items())) for resource in sorted(staff)}
        if options.miner == "auto" or log.repaired:  # else the paper's plain medians
            mixed = Sightings(log.events).mixed
            skills = {
                resource: {key: mixed(resource, key, row[key]) for key in row}
                for resource, row in skills.items()
            }
        durations = _durations(skills, options.time_unit, notes)
    scenario = Scenario(
        name=options.name or log.name,
        time_unit=options.time_unit,
        tree=fit.tree,
        resources=durations,
        spread={
            resource: {key: row[key].spread_in(options.time_unit) for key in row}
            for resource, row in skills.items()
        },
        source=options.source or f"Discovered from {len(log.traces):,} cases of {log.name}.",
        calendar=_calendar(log, notes) if options.calendar else None,
    )
    named = set(log.events["resource"].unique()) - {""}
    thin = _note_thin_durations(scenario, notes)
    summary = DiscoverySummary(
        cases=len(log.traces),
        events=len(log.events),
        activities=len(scenario.durations),
        resources=len(staff),
        fitness=fit.fitness,
        fitting_cases=fit.fitting_cases,
        variants=len(variants),
        log_resources=len(named),
        day=None if day is None else day.isoformat(),
        durations=sum(map(len, skills.values())),
        thin_durations=thin,
        columns=dict(log.columns),
        notes=log.notes + notes.announce(),
        stand_ins=len(staff - named),
        working_hours=tuple(map(str, log.working_hours)),
    )
    return Discovery(scenario, summary)


def _tree(log: EventLog, options: DiscoveryOptions, notes: Notes) -> Node:
    seen = set(log.events["activity"].unique())
    if options.model is None:
        logging.getLogger("overbook").info(f"Mining a tree from {len(log.traces):,} cases")
        with located(log.name):
            tree = mine_tree(log.variants, options.noise, notes)
        if options.miner == "auto" and log.repaired:
            tree = with_concurrency(tree, Overlaps(log), notes)
    else:
        tree = read_model(options.model, seen, notes)
    names = activities(tree)
    if not names:
        raise InputError(
            f"{options.model or log.name}: the tree has no activity. "
            + ("Give a model with named tasks." if options.model else "Lower `noise`.")
        )
    if seen.isdisjoint(names):
        raise InputError(
            f"{options.model}: none of its activities, such as {names[0]!r}, is in the log. "
            f"Name them as the log does. {suggest(names[0], sorted(seen))}"
        )
    message = "Activities of the log that are not in the tree, so never booked"
    notes.add_names("unmodelled_activities", message, seen.difference(names))
    message = "Activities of the model that the log never shows (check their spelling)"
    notes.add_names("unseen_activities", message, set(names) - seen)
    return tree


def _calendar(log: EventLog, notes: Notes) -> Calendar | None:
    if log.working_hours:
        return Calendar(WorkingTime(hours=log.working_hours))
    message = "Logs that show no nights or days off, so that `calendar` has no effect"
    notes.add_names("no_working_hours", message, [log.name])
    return None


def _durations(skills: Skills, unit: TimeUnit, notes: Notes) -> dict[str, dict[str, int]]:
    durations: dict[str, dict[str, int]] = {resource: {} for resource in skills}
    raised = []
    for resource, row in skills.items():
        for activity, skill in row.items():
            whole = skill.booked(activity, unit)
            if whole == 0:
                raised.append(f"{resource}: {activity}")
            durations[resource][activity] = max(1, whole)
    notes.add_names("raised_durations", f"Durations that round to 0, raised to 1 {unit}", raised)
    return durations


def _note_thin_durations(scenario: Scenario, notes: Notes) -> int:
    thin = sorted(
        (spread.observations, scenario.resources[resource][activity], resource, activity)
        for resource, row in scenario.spread.items()
        for activity, spread in row.items()
        if spread.observations < FEW_OBSERVATIONS
    )
    if thin:
        seen, duration, resource, activity = thin[0]
        notes.add(
            "thin_durations",
            f"Durations that rest on fewer than {FEW_OBSERVATIONS} observations "
            "(see `min_observations`)",
            len(thin),
            f"{duration} {scenario.time_unit} for {activity!r} by {resource!r}, from {seen}",
        )
    return len(thin)
