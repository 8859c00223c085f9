"""Giving the cases of a request their types."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import fsum, isclose

from harness.progress import logger
from scenarios.errors import located
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest


def with_types_dealt(cases: Sequence[CaseRequest], scenario: Scenario) -> tuple[CaseRequest, ...]:
    """`cases` with the scenario's types, if it has any, in proportion to their shares."""
    if not scenario.types:
        return tuple(cases)
    dealt = deal(_shares(scenario), len(cases))
    return tuple(replace(case, type=name) for case, name in zip(cases, dealt, strict=True))


def deal(shares: Mapping[str, float], count: int) -> list[str]:
    """`count` names by largest remainder, each spread evenly. On ties the earlier name wins."""
    # As decimals, so that shares which tie on paper tie here.
    weights = {name: Fraction(str(share)) for name, share in shares.items()}
    total = sum(weights.values())
    quotas = {name: count * weight / total for name, weight in weights.items()}
    counts = {name: int(quota) for name, quota in quotas.items()}
    by_remainder = sorted(quotas, key=lambda name: counts[name] - quotas[name])
    for name in by_remainder[: count - sum(counts.values())]:
        counts[name] += 1
    places = [((turn + 0.5) / n, name) for name, n in counts.items() for turn in range(n)]
    return [name for _, name in sorted(places, key=lambda place: place[0])]


def _shares(scenario: Scenario) -> dict[str, float]:
    shares = {name: own.share for name, own in scenario.types.items()}
    total = fsum(shares.values())
    if not total:
        logger.info("No type has a share, so the cases are dealt out among them equally")
        return dict.fromkeys(shares, 1.0)
    if not isclose(total, 1, abs_tol=1e-6):
        logger.warning(
            f"The types' shares add up to {total:g}, not 1. The cases are dealt out in proportion "
            "to them. To book cases of no type too, list the cases in a file."
        )
    return shares


def check_types(cases: Sequence[CaseRequest], scenario: Scenario) -> None:
    """Refuse a type that the scenario lacks. A case with none follows the scenario's own tree."""
    for case in cases:
        if case.type is not None and case.type not in scenario.types:
            with located(f"the type of the case {case.id!r}"):
                scenario.process_of(case)
    if scenario.types and (untyped := sum(case.type is None for case in cases)):
        logger.warning(
            f"{untyped:,} of the {len(cases):,} cases have no type, so they follow the scenario's "
            "own tree and durations. To pick a type, name it in the column 'type'."
        )


def warn_of_inherited_quantiles(scenario: Scenario) -> None:
    """Quantiles are times, so unlike a `cv` they do not follow a duration that is replaced."""
    for name, own in scenario.types.items():
        inherited = [
            (resource, activity)
            for resource, skills in own.resources.items()
            for activity, duration in skills.items()
            if duration != scenario.resources[resource].get(activity)
            and activity not in own.spread.get(resource, {})
            and scenario.process.spread_of(activity, resource).quantiles
        ]
        if inherited:
            (resource, activity), more = inherited[0], len(inherited) - 1
            logger.warning(
                f"The type {name!r} changes how long {resource!r} is booked for {activity!r}"
                f"{f' (and {more} more)' if more else ''}, but real durations still follow the "
                "scenario's quantiles. Give the type a 'spread' of its own."
            )
