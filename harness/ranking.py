"""Choosing among the methods' schedules."""

from collections.abc import Iterable

from reports.run import MethodResult
from solvers.methods import METHODS


def best_method(results: Iterable[MethodResult]) -> str | None:
    """With fixed durations: the shortest that meets the request, or else the one with most cases.

    A method whose target is for on-time cases is no rival in that.
    """
    timed = {name for name, row in METHODS.items() if row.counts_on_time}
    validated = [result for result in results if result.validation and result.name not in timed]
    if good := [result for result in validated if result.meets_request]:
        return min(good, key=_length).name
    return max(validated, key=_cases_done).name if validated else None


def recommended_method(results: Iterable[MethodResult]) -> str | None:
    """The schedule to hand out: by its on-time cases where they were counted, else the best."""
    validated = [result for result in results if result.validation]
    if good := [result for result in validated if result.is_punctual]:
        return min(good, key=_finish).name
    if validated and all(result.on_time for result in validated):
        return max(validated, key=_cases_on_time).name
    return best_method(validated) or next((result.name for result in validated), None)


def _length(result: MethodResult) -> tuple[int, int, float]:
    return result.schedule.makespan, len(result.sacrificed), -round(result.bound.lower, 6)


def _cases_done(result: MethodResult) -> tuple[bool, float]:
    as_booked = result.as_booked
    return result.holds, as_booked.simulated.mean if as_booked else result.bound.lower


def _finish(result: MethodResult) -> tuple[bool, bool, int]:
    """A certified promise comes first, and then a schedule that gives up on nobody."""
    found = result.shown
    return found.expected_on_time is None, bool(result.sacrifice_sentences), found.finish or 0


def _cases_on_time(result: MethodResult) -> tuple[bool, bool, float]:
    """Cases that are done only after a horizon do not answer the question."""
    horizon = result.summary and result.summary.horizon
    is_in_time = not horizon or (result.shown.finish or 0) <= horizon
    return result.holds, is_in_time, result.shown.simulated.mean
