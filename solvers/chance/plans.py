"""The leanest plans with which independent cases meet a chance constraint."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import fsum

from scenarios.errors import UnreachableError
from scenarios.schedule import TARGET_TOLERANCE
from solvers.budget import Budget
from solvers.chance.counts import even_mean, if_independent
from solvers.model.model import Model
from solvers.planning import CasePlans, feasibility, plan_cases
from solvers.planning.reach import can_go_on_for_ever, check_reachable, highest_feasibilities

_MOST_PROBES = 10
_CLOSE_ENOUGH = 0.002  # expected cases


def plans_for(model: Model, budget: Budget) -> CasePlans:
    """For the target, or for the least expected number found that gives the `probability`."""
    if model.probability is None:
        return plan_cases(model, budget)
    count, least, asked = len(model.cases), model.at_least, model.probability
    highest, chance_of = highest_feasibilities(model), cache(feasibility)

    def chances(planned: CasePlans) -> list[float]:
        return [
            chance_of(p.tree, plan) for p, plan in zip(model.process_of, planned.plans, strict=True)
        ]

    def attempt(mean: float, share: float) -> CasePlans | None:
        planned = plan_cases(replace(model, target=mean, probability=None), budget.share(share))
        passes = if_independent(chances(planned), least) >= asked - TARGET_TOLERANCE
        return planned if passes else None

    # Equal chances have the widest spread, so other plans seldom need more than this mean.
    low, most = least * asked, fsum(highest)
    high = min(even_mean(count, least, asked), most)
    is_even = not is_heuristic(model)
    try:
        while (best := attempt(high, 1.0 if is_even else 0.3)) is None and high < most:
            low, high = high, most if most - high < 1e-6 else (high + most) / 2
    except UnreachableError as error:
        raise UnreachableError(
            f"At least {least} of {count} cases with `probability={asked:g}` takes {high:.6g} "
            f"expected. {error}"
        ) from None
    if best is None:
        raise out_of_reach(model)
    for left in range(0 if is_even else _MOST_PROBES, 0, -1):
        if high - low < _CLOSE_ENOUGH or (budget.spent and left < _MOST_PROBES - 2):
            break
        # The answer is usually just under `high`.
        mean, found = max((low + high) / 2, high - 0.25 * count**0.5), None
        with suppress(UnreachableError):
            found = attempt(mean, 1 / left)
        low, high = (low, mean) if found else (mean, high)
        best = found if found and found.superfluous <= best.superfluous else best
    return best if is_even else replace(best, superfluous_bound=0.0)


def is_heuristic(model: Model) -> bool:
    """Where cases' chances differ, leaner plans with another mean may give the `probability`."""
    is_even = len(model.processes) == 1 and (model.plan == "uniform" or len(model.cases) == 1)
    return model.probability is not None and not is_even


def check_chance(model: Model) -> None:
    """Raise `UnreachableError` if no plans at all can give the `probability` and the floors."""
    asked, least = model.probability or 0.0, model.at_least
    if if_independent(highest_feasibilities(model).tolist(), least) < asked - TARGET_TOLERANCE:
        raise out_of_reach(model)
    check_reachable(replace(model, target=0.0))
    endless = {p for p in model.processes if can_go_on_for_ever(p.tree)} if asked == 1 else ()
    if sum(process not in endless for process in model.process_of) < least:
        raise UnreachableError(
            "`probability=1` cannot be reached: a loop can always go round once more than is "
            "booked. Anything less can be reached, such as 0.99."
        )


def out_of_reach(model: Model) -> UnreachableError:
    most = if_independent(highest_feasibilities(model).tolist(), model.at_least)
    return UnreachableError(
        f"With `max_iterations={model.max_iterations}`, at least {model.at_least} cases get "
        f"through with a probability of {most:.6g} at most. Allow more iterations, or lower "
        "`probability` or `target`."
    )
