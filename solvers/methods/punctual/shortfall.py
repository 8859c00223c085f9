"""Why a request was not met, and what can be."""

from collections.abc import Sequence
from math import floor

import numpy as np

from scenarios.errors import NoScheduleFoundError, OverbookError, UnreachableError
from scenarios.plan import Plan
from solvers.bottleneck import find_bottleneck
from solvers.methods.punctual.goal import Goal, highest_chance
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.model.model import Model
from solvers.planning.measures import feasibility


def check_certifiable(model: Model) -> None:
    """No number of runs shows that something never happens."""
    chance = highest_chance(model)
    if chance > 1 - 1e-4 + 1e-12 and any(process.is_random for process in model.processes):
        raise UnreachableError(
            f"A chance of {100 * chance:g}% to be on time cannot be promised: paths or "
            "durations vary, and the figure is simulated. Ask for less, such as 99%."
        )


def no_room(model: Model, case: int) -> UnreachableError:
    """For a case in whose time not even the leanest plan fits."""
    limits = ["its deadline"] * (model.cases[case].deadline is not None)
    limits += [f"`max_stay={model.max_stay}`"] * (model.max_stay is not None)
    return UnreachableError(
        f"No way through its process was found for {model.cases[case].id!r} within "
        f"{' and '.join(limits)}, at times when its resources are available. Allow it more time."
    )


def out_of_reach(
    model: Model, goal: Goal, plans: Sequence[Plan], done: Ints, undue: Ints, is_cut_short: bool
) -> OverbookError:
    """From a sample `done` of the best schedule, and one in which no case has a deadline."""
    shares = (done < NEVER).mean(axis=0)
    fits = np.array(
        [feasibility(p.tree, plan) for p, plan in zip(model.process_of, plans, strict=True)]
    )
    but_for_deadlines = (undue < NEVER).mean(axis=0).clip(shares, np.maximum(fits, shares))
    losses = {
        "need more than can be booked in their time": 1 - fits,
        "start a step later than the tolerance": fits - but_for_deadlines,
        "end after their deadline": but_for_deadlines - shares,
    }
    worst = int(np.argmax(goal.floors - shares))
    reached = (
        f"The best schedule found has {shares.sum():.3g} of {len(shares)} cases on time, for a "
        f"target of {model.target:g}"
    )
    if goal.chance:
        often = ((done < NEVER).sum(axis=1) >= goal.chance[0]).mean()
        reached += f", which it meets in {often:.0%} of runs"
    if shares[worst] < goal.floor_aims()[worst]:
        reached += (
            f", and gives {model.cases[worst].id!r} a chance of {shares[worst]:.0%} where "
            f"{goal.floors[worst]:.0%} is the least allowed"
        )
    causes = ", ".join(
        f"{lost.sum():.2g} {why}" for why, lost in losses.items() if lost.sum() > 5e-3
    )
    bottleneck = model.has_time_limits and find_bottleneck(model, plans, expected=True).sentence
    causes = causes and f"On average, {causes}."
    sentences = f"{reached}.", causes, bottleneck or "", _remedy(model, shares)
    message = " ".join(filter(None, sentences))
    if is_cut_short:
        return NoScheduleFoundError(f"{message} The search was cut short, so more time may help.")
    return UnreachableError(message)


def _remedy(model: Model, shares: Floats) -> str:
    """Leaves room for the margins of certification, and for a search that does a little worse."""
    target = min(model.target, floor(9.6 * shares.sum()) / 10)
    least = max(0, floor(100 * shares.min()) - 5) / 100
    can = f"`target={target:g}` and `min_case_feasibility={least:g}` can be reached"
    can += "." if model.probability is None else " without a `probability`."
    more = ["a larger `tolerance`"]
    more += ["later deadlines"] * bool((model.deadlines < NEVER).any())
    more += ["a longer `max_stay`"] * (model.max_stay is not None)
    return f"{can} For more, allow {' or '.join(more)}."
