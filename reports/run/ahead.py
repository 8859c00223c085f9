"""The charts that a page will show, ordered while the rest of the job is still at work.

The templates decide what is shown. A chart that is missing here is only drawn later.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from reports.figures.bound import bound_chart
from reports.figures.cases import cases_chart
from reports.figures.deferred import Charts
from reports.figures.failures import failures_chart
from reports.figures.makespans import makespans_chart
from reports.figures.outcomes import outcomes_chart
from reports.figures.recovery import recovery_chart
from reports.figures.stress import curves, stress_chart
from reports.figures.threats import threats_chart
from reports.figures.trade import trade_chart
from reports.figures.tree import planned_tree_chart
from reports.quantities import cases_counted
from reports.run import readings
from reports.run.results import MethodResult

_Chart = tuple[str, Callable[..., Figure], tuple[Any, ...]]


def order_own_charts(charts: Charts, result: MethodResult) -> None:
    """Those of one validated schedule, for all that is known of it so far."""
    for label, chart, arguments in _own(result):
        charts.order(partial(chart, *arguments), f"{label}: {result.name}")


def order_common_charts(charts: Charts, results: Sequence[MethodResult]) -> None:
    """Those that set all the page's schedules side by side, once they are validated."""
    for label, chart, arguments in _common(results):
        charts.order(partial(chart, *arguments), label)


def _own(result: MethodResult) -> Iterator[_Chart]:
    schedule, stress = result.schedule, result.stress
    if result.on_time:
        yield "Cases on time by tolerance and finish", trade_chart, (result.on_time, schedule)
    if result.on_time and len(schedule.cases) > 1:
        yield "On time by case", cases_chart, (result.on_time,)
    if result.as_booked and len(schedule.cases) > 1:
        yield "The bound and the runs by case", cases_chart, (result.as_booked,)
    if readings.has_many_threats(result):
        yield "Who threatens whom", threats_chart, (schedule, result.overlaps)
    if stress and curves(stress):
        yield f"{cases_counted(stress.policy).capitalize()} under stress", stress_chart, (stress,)
    if stress and stress.recovery:
        arguments = stress.recovery, schedule.scenario.time_unit, stress.finish
        yield "When all cases are done", recovery_chart, arguments


def _common(results: Sequence[MethodResult]) -> Iterator[_Chart]:
    schedules = {result.name: result.schedule for result in results}
    on_time = {result.name: result.on_time for result in results if result.on_time}
    as_booked = {result.name: result.as_booked for result in results if result.as_booked}
    bounded = [r.summary for r in results if r.summary and r.summary.finish is None]
    scenario, cases = results[0].schedule.scenario, len(results[0].schedule.cases)
    yield "The process tree", planned_tree_chart, (scenario, schedules)
    if len(bounded) > 1:
        yield "Makespan by method", makespans_chart, (bounded, scenario.time_unit)
    if as_booked:
        yield "The bound against the simulated interval", bound_chart, (as_booked,)
    for validations, counted, failed in (
        (on_time, "Cases on time", "Cases not on time, by reason"),
        (as_booked, "Feasible cases", "Failures by reason"),
    ):
        if validations and cases > 1:
            yield f"{counted} from run to run", outcomes_chart, (validations,)
        if readings.any_failed(validations.values()):
            yield failed, failures_chart, (validations,)
