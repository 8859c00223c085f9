"""The harness's own options. The command line reads their defaults, so nothing slow is imported."""

from __future__ import annotations

from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, TypeVar

from scenarios.errors import InputError
from scenarios.files.atomic import PathLike

if TYPE_CHECKING:
    from _typeshed import DataclassInstance
    from pandas import DataFrame

    from scenarios.schedule import CaseRequest

DEFAULT_CASES = 10

_Options = TypeVar("_Options", bound="DataclassInstance")


@dataclass(frozen=True, kw_only=True)
class RequestOptions:
    """What to book. Each field is a keyword of `solve` and `run`, and `make_request` reads it."""

    cases: int | PathLike | DataFrame | tuple[CaseRequest, ...] = DEFAULT_CASES
    target: float | str = "80%"
    probability: float | None = None
    horizon: int | str | datetime | None = None  # in place of the target
    min_case_feasibility: float | None = None  # None for the method's own default
    tolerance: int | str | None = None
    max_stay: int | str | None = None
    start: datetime | date | str | None = None
    time_zone: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= (self.min_case_feasibility or 0) <= 1:
            raise InputError(
                f"`min_case_feasibility` is {self.min_case_feasibility}. "
                "Use a probability such as 0.5."
            )
        if self.probability is not None and not 0 < self.probability <= 1:
            raise InputError(
                f"`probability` is {self.probability:g}. Use one above 0 and up to 1, such as 0.9."
            )
        if self.probability is not None and self.horizon is not None:
            raise InputError(
                "`probability` is about a target, and `horizon` takes the target's place. "
                "Leave one of them out."
            )


def options_from(kind: type[_Options], source: object, /, **changes: Any) -> _Options:
    """Checked options of `kind`, from those attributes of `source` that have its fields' names."""
    names = (field.name for field in fields(kind) if hasattr(source, field.name))
    return kind(**{name: getattr(source, name) for name in names} | changes)
