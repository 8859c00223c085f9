"""What the user asks to have booked, whichever method is to book it."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from pandas import DataFrame

from harness.case_types import check_types, warn_of_inherited_quantiles, with_types_dealt
from harness.horizons import parse_horizon
from harness.options import RequestOptions
from harness.progress import logger, silence
from scenarios.cases.case_file import read_cases
from scenarios.clock import Clock, parse_moment, zone
from scenarios.errors import InputError, UnreachableError, located
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_CASES
from scenarios.pools import with_pools_expanded
from scenarios.scenario import Scenario, TimeUnit
from scenarios.schedule import CaseRequest
from scenarios.time_spans import parse_time_span
from scenarios.tree import Silent


@dataclass(frozen=True)
class Request:
    """Cases in priority order and a target in cases.

    The scenario has its pools expanded, but may still have a calendar.
    """

    scenario: Scenario
    cases: tuple[CaseRequest, ...]
    target: float
    clock: Clock | None = None
    max_stay: int | None = None
    tolerance: int | None = None
    has_floor: bool = False  # one for all cases was asked for, be it 0
    probability: float | None = None
    horizon: int | None = None  # the target is then 0

    @property
    def varies(self) -> bool:
        """Whether any case's real durations can differ from the booked ones."""
        return any(process.varies for process in set(map(self.scenario.process_of, self.cases)))


def make_request(scenario: Scenario, options: RequestOptions) -> Request:
    """Check and combine the flags that say what to book."""
    clock = clock_for(scenario, options.start, options.time_zone)
    cases = _cases(options.cases, clock)
    if _count(options.cases) is None:
        with located(
            "the cases" if isinstance(options.cases, DataFrame | tuple) else options.cases
        ):
            check_types(cases, scenario)
    else:
        cases = with_types_dealt(cases, scenario)
    warn_of_inherited_quantiles(scenario)
    if floor := options.min_case_feasibility:
        cases = tuple(
            replace(case, min_feasibility=max(case.min_feasibility or 0.0, floor)) for case in cases
        )
    horizon = parse_horizon(options.horizon, scenario.time_unit, clock)
    target = parse_target(options.target, len(cases)) if horizon is None else 0.0
    if 0 < target < 1 < len(cases) and "%" not in str(options.target):
        logger.warning(
            f"`target={options.target!r}` asks for less than one of the {len(cases)} cases. "
            f"For a share, write `target='{100 * target:g}%'`."
        )
    spans, has_floor = _spans(options, scenario.time_unit), floor is not None
    asked = *spans, has_floor, options.probability, horizon
    return Request(with_pools_expanded(scenario), cases, target, clock, *asked)


def check_request(options: RequestOptions, time_unit: TimeUnit) -> None:
    """Raise the errors that can be told before there is a scenario. Warnings wait until then."""
    with silence():
        clock = clock_for(
            Scenario("log", time_unit, Silent(), {}), options.start, options.time_zone
        )
        parse_target(options.target, len(_cases(options.cases, clock)))
        _spans(options, time_unit)
        parse_horizon(options.horizon, time_unit, clock)


def numbered_cases(count: int) -> tuple[CaseRequest, ...]:
    """`count` cases that are all released at time 0."""
    if not 1 <= count <= MAX_CASES:
        raise InputError(f"`cases` is {count}. Use a number from 1 to {MAX_CASES:,}, or a file.")
    return tuple(CaseRequest(f"case-{number}") for number in range(1, count + 1))


def parse_target(target: float | str, cases: int) -> float:
    """A target such as 8 or "80%" as a number of cases."""
    amount = _amount(target, whole=cases)
    if amount is None or amount < 0 or (amount > cases and "%" in str(target)):
        raise InputError(
            f"`target` is {target!r}. Use a number of cases such as 8, or a share up to 100%."
        )
    if amount > cases:
        hint = f" For a share, write `target='{amount:g}%'`." if amount <= 100 else ""
        raise UnreachableError(
            f"A target of {amount:g} cannot be reached, because at most all {cases} of the cases "
            f"can be feasible. Lower `target` or raise `cases`.{hint}"
        )
    return amount


def parse_holdout(holdout: float | str) -> float:
    """A share such as 0.2 or "20%"."""
    share = _amount(holdout, whole=1)
    if share is None or not 0 < share < 1:
        raise InputError(f"`holdout` is {holdout!r}. Use a share of the cases, such as 20%.")
    return share


def _spans(options: RequestOptions, time_unit: TimeUnit) -> tuple[int | None, int | None]:
    max_stay, tolerance = (
        None if span is None else parse_time_span(keyword, span, time_unit)
        for keyword, span in (("max_stay", options.max_stay), ("tolerance", options.tolerance))
    )
    return max_stay, tolerance


def _amount(given: float | str, whole: int) -> float | None:
    text = str(given).strip()
    try:
        # In decimals, so that 80% of 3 is 2.4 and not a hair more.
        number = Decimal(text.removesuffix("%"))
        amount = number * whole / 100 if text.endswith("%") else number
    except ArithmeticError:
        return None
    return float(amount) if amount.is_finite() else None


def _count(cases: object) -> int | None:
    """The number that `cases` is, if it is one."""
    if isinstance(cases, str) and cases.strip().removeprefix("-").isdecimal() and len(cases) < 20:
        return int(cases)
    return cases if isinstance(cases, int) else None


def _cases(
    cases: int | PathLike | DataFrame | tuple[CaseRequest, ...], clock: Clock | None
) -> tuple[CaseRequest, ...]:
    if isinstance(cases, tuple):  # those of a `Problem`, which a user's method hands on
        return cases or numbered_cases(0)
    if (count := _count(cases)) is not None:
        return numbered_cases(count)
    if isinstance(cases, DataFrame) or (not isinstance(cases, int) and Path(cases).exists()):
        return read_cases(cases, clock)
    raise InputError(f"`cases` is '{cases}'. Use a whole number, or a case file that exists.")


def clock_for(scenario: Scenario, start: date | str | None, time_zone: str | None) -> Clock | None:
    if start is None:
        if scenario.calendar is not None or time_zone is not None:
            cause = "`time_zone` is given" if time_zone else f"{scenario.name!r} uses clock times"
            raise InputError(f"{cause}. Say when time 0 is, like `start='2027-01-11T08:00'`.")
        return None
    if time_zone is not None:
        with located("`time_zone`"):
            zone(time_zone)
    elif scenario.calendar is not None:
        time_zone = scenario.calendar.time_zone
    with located("`start`"):
        moment = start if isinstance(start, datetime) else parse_moment(str(start))
        clock = Clock.starting(moment, time_zone, scenario.time_unit)
    if time_zone is None and "/" not in clock.time_zone:
        logger.warning(
            f"Clock times are in {clock.time_zone}, without daylight saving. "
            "For local time, add a zone like `time_zone='Europe/Vienna'`."
        )
    return clock
