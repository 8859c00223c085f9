"""Discovery from end to end: the cases that count, their trees, the resources and the history."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scenarios.discovery.assembly import assemble, note_thin_durations
from scenarios.discovery.case_types import case_types
from scenarios.discovery.comparison import FEWEST_CASES
from scenarios.discovery.control_flow import ControlFlow, Flows, learn_control_flow
from scenarios.discovery.drift import measure_drift
from scenarios.discovery.gaps import Gaps, wait_name
from scenarios.discovery.lean_plans import Planner
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.real_cases import whole_cases
from scenarios.discovery.summary import DiscoverySummary
from scenarios.discovery.unbooked import find_markers, no_show_share
from scenarios.errors import located
from scenarios.files.scenario_file import newer_keys
from scenarios.history import History
from scenarios.logs import EventLog
from scenarios.logs.event_log import OTHER_TYPE
from scenarios.logs.notes import Notes
from scenarios.scenario import UNIT_SECONDS, Scenario


class Discovery(NamedTuple):
    scenario: Scenario
    summary: DiscoverySummary


def discover(
    log: EventLog, options: DiscoveryOptions | None = None, planner: Planner | None = None
) -> Discovery:
    """The scenario that `log` shows. The same events always give the same scenario.

    Without a `planner`, neither models nor periods are compared.
    """
    options, notes = options or DiscoveryOptions(), Notes()
    auto = options.miner == "auto"
    whole = whole_cases(log, notes) if auto else log
    with located(log.name):
        work, history = _work(whole, options, notes)
        types, gaps = case_types(work, notes), Gaps(work)
        waits = _waits(work, gaps, options, notes)
    flows = _control_flows(work, types, options, planner, notes)
    # Cut-off cases still show who was at work, and how long that took.
    worked = work if whole is log else log.without(history.unbooked)
    with located(log.name):
        scenario, day = assemble(worked, flows, types, waits, options, notes)
    if auto and planner:
        trees = {name: flows.get(name, flows[None]).tree for name in {None, *types.values()}}
        history = replace(history, drift=measure_drift(whole, work.traces, trees, types, planner))
    stay, waiting = gaps.stays(UNIT_SECONDS[options.time_unit])
    cut_off = tuple(sorted(log.traces.keys() - whole.traces.keys()))
    history = replace(history, cut_off=len(cut_off) if auto else None, stay=stay, waiting=waiting)
    # The history alone is no reason for a newer format.
    if history.bears_on_promise or any(newer_keys(scenario)):
        scenario = replace(scenario, history=history)
    named = set(worked.events["resource"].unique()) - {""}
    thin = note_thin_durations(scenario, notes)
    summary = DiscoverySummary(
        cases=len(log.traces),
        events=len(log.events),
        activities=len(scenario.activities),
        resources=len(scenario.resources),
        fitness=flows[None].fitness,
        fitting_cases=flows[None].fitting_cases,
        variants=len(log.variants),
        log_resources=len(named),
        day=None if day is None else day.isoformat(),
        durations=sum(map(len, scenario.resources.values())),
        thin_durations=thin,
        columns=dict(log.columns),
        notes=log.notes + notes.announce(),
        stand_ins=len(scenario.resources.keys() - named),
        working_hours=tuple(map(str, log.working_hours)),
        comparison=flows[None].comparison,
        cut_off_cases=cut_off,
    )
    return Discovery(scenario, summary)


def _work(log: EventLog, options: DiscoveryOptions, notes: Notes) -> tuple[EventLog, History]:
    """The log without the rows that get no slot, and a history that tells of them."""
    mined = options.miner == "auto" and options.model is None and log.repaired
    present = log.without([options.no_show] if options.no_show else [])
    history = History(
        cases=len(log.traces),
        no_show=options.no_show,
        no_show_share=no_show_share(log, options.no_show, notes),
        markers=find_markers(present, notes) if mined else (),
        wait_after=options.gap_waits["after"],
        wait_before=options.gap_waits["before"],
    )
    return present.without(history.markers), history


def _waits(log: EventLog, gaps: Gaps, options: DiscoveryOptions, notes: Notes) -> dict[str, float]:
    """The seconds of each wait, whether the log has rows for it or only a gap."""
    rows = log.events[log.events["activity"].isin(log.waits)]
    medians = rows.groupby("activity")["seconds"].median().dropna()
    waits = {str(name): float(seconds) for name, seconds in medians.items()}
    message = "Activities that nobody does, for several cases at once, taken as waits"
    notes.add_names("waits", message, waits)
    for side, names in options.gap_waits.items():
        waits |= {wait_name(side, name): gaps.length(side, name) for name in names}
    gaps.note_steady(options.gap_waits, notes)
    return waits


def _control_flows(
    log: EventLog,
    types: Mapping[str, str],
    options: DiscoveryOptions,
    planner: Planner | None,
    notes: Notes,
) -> Flows:
    """Types get the kind of model that is best for all. A few `other` cases keep its very tree."""
    flows: dict[str | None, ControlFlow] = {None: learn_control_flow(log, options, planner, notes)}
    for name, count in Counter(types.values()).most_common():
        if count < len(types) and (name != OTHER_TYPE or count >= FEWEST_CASES):
            logging.getLogger("overbook").info(f"Learning the type {name!r}")
            own = log.only(case for case in types if types[case] == name)
            flows[name] = learn_control_flow(own, options, planner, Notes(), flows[None].comparison)
    return flows
