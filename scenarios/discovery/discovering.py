"""Discovery from end to end: the tree, its probabilities and the resources."""

from typing import NamedTuple

from scenarios.calendars.calendar import Calendar, WorkingTime
from scenarios.discovery.control_flow import learn_control_flow
from scenarios.discovery.durations import FEW_OBSERVATIONS, Sightings
from scenarios.discovery.lean_plans import Planner
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.staffing import Skills, choose_staff, find_skills
from scenarios.discovery.summary import DiscoverySummary
from scenarios.errors import located
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes
from scenarios.scenario import Scenario, TimeUnit
from scenarios.tree import activities


class Discovery(NamedTuple):
    scenario: Scenario
    summary: DiscoverySummary


def discover(
    log: EventLog, options: DiscoveryOptions | None = None, planner: Planner | None = None
) -> Discovery:
    """The scenario that `log` shows. The same events always give the same scenario."""
    options, notes = options or DiscoveryOptions(), Notes()
    variants = log.variants
    fit = learn_control_flow(log, options, planner, notes)
    with located(log.name):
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
        comparisons=(fit.comparison,) if fit.comparison else (),
    )
    return Discovery(scenario, summary)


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
