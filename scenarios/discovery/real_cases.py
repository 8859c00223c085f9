"""A log as a discovered scenario sees it, so that its cases can be replayed on the tree."""

from scenarios.discovery.cut_off import cut_off_cases
from scenarios.discovery.gaps import log_with_waits
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes
from scenarios.scenario import UNIT_SECONDS, Scenario


def as_modelled(log: EventLog, scenario: Scenario) -> EventLog:
    """Without the rows that get no slot, and with rows for the waits that were only gaps."""
    if (history := scenario.history) is None:
        return log
    taken = {"after": history.wait_after, "before": history.wait_before}
    unit = UNIT_SECONDS[scenario.time_unit]
    seconds = {name: time * unit for name, time in scenario.waits.items()}
    return log_with_waits(
        log.without(set(history.unbooked) - {*scenario.activities}), taken, seconds
    )


def whole_cases(log: EventLog, notes: Notes) -> EventLog:
    """Without the cases that its start or end cuts off, unless it is to be taken as written."""
    cut = cut_off_cases(log, notes) if log.repaired else set()
    return log.only(log.traces.keys() - cut) if cut else log


def for_backtest(log: EventLog, scenario: Scenario, within: EventLog | None = None) -> EventLog:
    """The cases of a past period, treated as discovery treated those of `scenario`.

    The edges that cut cases off are those of the log that this one is `within`, if it is a part.
    """
    if scenario.history is not None and scenario.history.cut_off is not None:
        cut = log.traces.keys() - whole_cases(within or log, Notes()).traces.keys()
        if cut:
            notes = Notes()
            message = "Cases that the log's start or end cuts off, left out of the backtest"
            notes.add_names("cut_off", message, cut)
            notes.announce()
            log = log.only(log.traces.keys() - cut)
    return as_modelled(log, scenario)
