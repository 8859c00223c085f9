"""Putting the trees together with the resources, their durations and their rules."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from scenarios.calendars.calendar import Calendar, WorkingTime
from scenarios.discovery.case_types import own_skills
from scenarios.discovery.control_flow import Flows
from scenarios.discovery.durations import FEW_OBSERVATIONS, Sightings, Skill
from scenarios.discovery.gaps import tree_with_waits
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.same_resource import find_same_resource
from scenarios.discovery.staffing import Skills, choose_staff, find_skills
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes
from scenarios.scenario import CaseType, Scenario, TimeUnit
from scenarios.spread import Spread
from scenarios.tree import activities


def assemble(
    log: EventLog,
    flows: Flows,
    types: Mapping[str, str],
    waits: Mapping[str, float],
    options: DiscoveryOptions,
    notes: Notes,
) -> tuple[Scenario, date | None]:
    """The trees with their resources, and the day whose resources they are."""
    trees = {name: tree_with_waits(flow.tree, options.gap_waits) for name, flow in flows.items()}
    names = dict.fromkeys(name for tree in trees.values() for name in activities(tree))
    events, unit = log.events, options.time_unit
    staffed = [name for name in names if name not in waits]
    skills = find_skills(log, staffed, options.min_observations, notes)
    staff, day = choose_staff(events, skills, options, notes)
    skills = {resource: dict(sorted(skills[resource].items())) for resource in sorted(staff)}
    if options.miner == "auto" or log.repaired:  # else the paper's plain medians
        skills = _mixed(skills, Sightings(events), log.repaired)
    kinds, type_of = {}, events["case"].map(types)
    for name, count in Counter(types.values()).most_common():
        own = own_skills(events, type_of == name, skills)
        tables = _durations(own, unit, Notes()), _spread(own, unit)
        kinds[name] = CaseType(count / len(types), trees.get(name), *tables)
    scenario = Scenario(
        name=options.name or log.name,
        time_unit=unit,
        tree=trees[None],
        resources=_durations(skills, unit, notes),
        spread=_spread(skills, unit),
        source=options.source or f"Discovered from {len(log.traces):,} cases of {log.name}.",
        calendar=_calendar(log, notes) if options.calendar else None,
        waits={n: max(1, Skill(waits[n], Spread()).booked(n, unit)) for n in names if n in waits},
        same_resource=_same_resource(log, skills, options, notes),
        types=kinds,
    )
    return scenario, day


def _same_resource(
    log: EventLog, skills: Skills, options: DiscoveryOptions, notes: Notes
) -> tuple[tuple[str, ...], ...]:
    """A habit need not be a rule, and as one it made a field service's day four times as long."""
    if not options.same_resource and options.miner != "auto":
        return ()
    groups = find_same_resource(log.events, skills)
    use = "booked so" if options.same_resource else "not booked so (`same_resource=True` does)"
    message = f"Activities that one resource keeps within a case, {use}"
    notes.add_names("same_resource", message, map(" + ".join, groups))
    if options.same_resource and not groups:
        message = "Logs in which no resource clearly keeps a case, so `same_resource` has no effect"
        notes.add_names("no_same_resource", message, [log.name])
    return groups if options.same_resource else ()


def _mixed(skills: Skills, sightings: Sightings, repaired: bool) -> Skills:
    """Without repairs, the time booked stays the resource's own median."""

    def mixed(resource: str, activity: str, plain: Skill) -> Skill:
        skill = sightings.mixed(resource, activity, plain)
        return skill if repaired else replace(skill, seconds=plain.seconds)

    return {r: {key: mixed(r, key, row[key]) for key in row} for r, row in skills.items()}


def _spread(skills: Skills, unit: TimeUnit) -> dict[str, dict[str, Spread]]:
    return {r: {key: row[key].spread_in(unit) for key in row} for r, row in skills.items()}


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


def note_thin_durations(scenario: Scenario, notes: Notes) -> int:
    thin = sorted(
        (spread.observations or 0, scenario.resources[resource][activity], resource, activity)
        for resource, row in scenario.spread.items()
        for activity, spread in row.items()
        if (spread.observations or 0) < FEW_OBSERVATIONS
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
