"""The report on one or more validated schedules for the same cases."""

from reports.run.results import MethodResult, RunResults

__all__ = ["MethodResult", "RunResults"]
