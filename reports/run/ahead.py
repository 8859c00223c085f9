"""The charts that a page will show, ordered while the rest of the job is still at work.

The templates decide what is shown. A chart that is missing here is only drawn later.
"""

from collections.abc import Sequence

from reports.figures.contents import curves
from reports.figures.deferred import Charts
from reports.quantities import cases_counted
from reports.run import readings
from reports.run.results import MethodResult


def order_own_charts(charts: Charts, result: MethodResult) -> None:
    """Those of one validated schedule, for all that is known of it so far."""
    name, schedule, stress = result.name, result.schedule, result.stress
    if result.on_time:
        label = f"Cases on time by tolerance and finish: {name}"
        charts.order("trade", label, result.on_time, schedule)
    if result.on_time and len(schedule.cases) > 1:
        charts.order("cases", f"On time by case: {name}", result.on_time)
    if result.as_booked and len(schedule.cases) > 1:
        charts.order("cases", f"The bound and the runs by case: {name}", result.as_booked)
    if readings.has_many_threats(result):
        charts.order("threats", f"Who threatens whom: {name}", schedule, result.overlaps)
    if stress and curves(stress):
        counted = cases_counted(stress.policy).capitalize()
        charts.order("stress", f"{counted} under stress: {name}", stress)
    if stress and stress.recovery:
        label, unit = f"When all cases are done: {name}", schedule.scenario.time_unit
        charts.order("recovery", label, stress.recovery, unit, stress.finish)


def order_common_charts(charts: Charts, results: Sequence[MethodResult]) -> None:
    """Those that set all the page's schedules side by side, once they are validated."""
    schedules = {result.name: result.schedule for result in results}
    on_time = {result.name: result.on_time for result in results if result.on_time}
    as_booked = {result.name: result.as_booked for result in results if result.as_booked}
    bounded = [r.summary for r in results if r.summary and r.summary.finish is None]
    scenario, cases = results[0].schedule.scenario, len(results[0].schedule.cases)
    charts.order("planned_tree", "The process tree", scenario, schedules)
    if len(bounded) > 1:
        charts.order("makespans", "Makespan by method", bounded, scenario.time_unit)
    if as_booked:
        charts.order("bound", "The bound against the simulated interval", as_booked)
    for validations, counted, failed in (
        (on_time, "Cases on time", "Cases not on time, by reason"),
        (as_booked, "Feasible cases", "Failures by reason"),
    ):
        if validations and cases > 1:
            charts.order("outcomes", f"{counted} from run to run", validations)
        if readings.any_failed(validations.values()):
            charts.order("failures", failed, validations)
