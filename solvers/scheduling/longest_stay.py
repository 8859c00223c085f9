"""Booking under `max_stay`. The search without that rule gives a bound and a place to start."""

from collections.abc import Sequence

import numpy as np

from solvers.budget import Budget
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.model.plans import CompiledPlan
from solvers.model.shop import Shop
from solvers.scheduling.constraint_model import MOST_SLOTS_PROVEN, beat_or_prove
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.listing import Listing
from solvers.scheduling.search import search
from solvers.scheduling.timetable import Timetable
from solvers.stays.annealing import StaySearch

# Set by hand, and not tuned.
_FIRST_MOVES_A_SLOT = 500
_MORE_MOVES = 1.3  # after each failure
_FIRST_PROOF_SECONDS = 0.05


def within_longest_stay(
    model: Model, plans: Sequence[CompiledPlan], shop: Shop, relaxed: Incumbent, budget: Budget
) -> Incumbent:
    """Anneal the overruns away at a horizon, which falls after a success and rises otherwise."""
    limit, grain, count = model.longest_stay, model.time_grain(), len(shop.slots)
    first = _case_by_case(shop, relaxed.best, limit, grain)
    incumbent = Incumbent(first, relaxed.bound, relaxed.horizon, shorten=True)
    start, searched_again = relaxed.best, relaxed.bound >= relaxed.to_beat
    annealer = StaySearch(model, plans, shop, start.option, start.start)
    horizon, effort = start.makespan, 1.0
    while not budget.spent and not incumbent.settled.is_set():
        horizon = max(incumbent.bound, min(horizon, incumbent.to_beat - 1))
        moves = int(effort * _FIRST_MOVES_A_SLOT * count)
        if annealer.anneal(horizon, moves, budget.share(0.3), strict=False):
            incumbent.offer(Timetable.of(shop, *annealer.timetable(), limit))
            horizon = incumbent.to_beat - max(grain, (incumbent.to_beat - incumbent.bound) // 8)
            if incumbent.to_beat <= start.makespan and not searched_again:
                # The limit costs nothing so far, and tabu search is better at makespans.
                again, searched_again = search(shop, budget.share(0.7)), True
                incumbent.prove(again.bound)
                if again.best.rank < incumbent.best.rank:
                    annealer = StaySearch(model, plans, shop, again.best.option, again.best.start)
                    horizon = again.best.makespan
            continue
        horizon += (incumbent.to_beat - horizon) // 3
        effort *= _MORE_MOVES
        if count <= MOST_SLOTS_PROVEN:
            stage = budget.share(0.1, effort * _FIRST_PROOF_SECONDS)
            beat_or_prove(shop, incumbent, stage, model.max_stay)
    return incumbent


def _case_by_case(shop: Shop, guide: Timetable, limit: int, grain: int) -> Timetable:
    """Book the cases in the order of `guide`, putting each off until its stay is short enough."""
    shop = shop._replace(slots=shop.slots.copy())
    listing = Listing(shop, shop.options["duration"].astype(float))
    firsts = np.unique(shop.slots["case"], return_index=True)[1]
    cases = np.split(np.arange(len(shop.slots)), firsts[1:])
    cases.sort(key=lambda own: (shop.slots["deadline"][own[0]], guide.start[own].mean()))
    all_free, earliest = max(0, int(shop.openings[:, 0].max())), 0
    for own in cases:
        release, tries = int(shop.slots["release"][own[0]]), 0
        if len(cases) > 200:  # a scan of all earlier gaps would take quadratic time
            release = max(release, min(earliest, int(guide.start[own].min())))
        while True:
            shop.slots["release"][own] = release
            longest = limit if release < all_free else NEVER  # later is no better
            begins, ends = listing.book_within(own, longest)
            if ends - begins <= longest:
                break
            tries += 1
            release = max(ends - limit, begins + (grain << tries // 16))
        all_free, earliest = max(all_free, ends), begins - limit
    return Timetable.of(shop, listing.partial.option, listing.partial.start, limit)
