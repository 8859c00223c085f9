"""What the log behind a scenario says about a schedule's promise, in sentences."""

from collections.abc import Iterator

from reports.quantities import brief, duration, number, percent
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule


def promise_caveats(schedule: Schedule, promised: float) -> Iterator[str]:
    """What a reader must know beside a promise of so many cases."""
    history, cases = schedule.scenario.history, len(schedule.cases)
    if history is None:
        return
    if history.drift and history.drift.matters and 0 < promised < cases:
        span = history.drift.range_at(promised / cases)
        low, high = (number(share * cases, 1 + (cases < 5)) for share in (span.low, span.high))
        yield (
            f"The process drifts: from one period of its log to the next, such a promise came to "
            f"between {low} and {high} of {brief(cases)}."
        )
    if history.no_show_share:
        absent = min(promised, history.no_show_share * cases)
        yield (
            f"About {number(absent, 1)} of the promised cases will not come "
            f"({percent(history.no_show_share, 0)} of the log's did not) and "
            f"{number(promised - absent, 1)} will be served."
        )


def past_stays(scenario: Scenario) -> str | None:
    """Such as "1 h 32 min on average (nine in ten within 2 h), 25 min of it waiting"."""
    history, unit = scenario.history, scenario.time_unit
    if history is None or history.stay is None:
        return None
    waiting = f", {duration(history.waiting.mean, unit)} of it waiting" if history.waiting else ""
    return (
        f"{duration(history.stay.mean, unit)} on average (nine in ten within "
        f"{duration(history.stay.high, unit)}){waiting}"
    )


def drift_summary(scenario: Scenario) -> str | None:
    drift = scenario.history and scenario.history.drift
    if not drift:
        return None
    shares = ", ".join(percent(period.delivered, 0) for period in drift.periods)
    verdict = "more than chance explains" if drift.matters else "within chance"
    return f"a plan for 80% fits {shares} of the cases in successive periods: {verdict}"
