"""Choosing among the methods' schedules."""

from collections.abc import Iterable

from reports.run import MethodResult


def best_method(results: Iterable[MethodResult]) -> str | None:
    """The shortest validated schedule that meets the request, or else the one with most cases."""
    validated = [result for result in results if result.validation]
    if good := [result for result in validated if result.meets_request]:
        return min(good, key=_length).name
    return max(validated, key=_cases_done).name if validated else None


def _length(result: MethodResult) -> tuple[int, int, float]:
    return result.schedule.makespan, len(result.sacrificed), -round(result.bound.lower, 6)


def _cases_done(result: MethodResult) -> tuple[bool, float]:
    return result.holds, result.validated.simulated.mean
