"""Each bound alone: in a whole search, a good schedule would hide a bound that is too high."""

import random
from itertools import combinations

import numpy as np
import pytest

from solvers.budget import Budget
from solvers.lower_bounds.given_plans.balance import fractional_bound
from solvers.lower_bounds.given_plans.groups import group_slots
from solvers.lower_bounds.given_plans.packing import Packing
from solvers.model.timing import dues, heads
from solvers.scheduling.cliques import cliques
from solvers.scheduling.constraint_model import beat_or_prove
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.timetable import Timetable
from tests.support.shops import least_makespan, random_request

HORIZON = 500


def knowing_nothing(shop):
    nothing = np.empty(0, np.int64)
    path = int(heads(shop)[1].max())
    return Incumbent(Timetable(nothing, nothing, HORIZON, HORIZON), path, HORIZON, shorten=True)


def load_bounds(shop):
    """The longest path, then the bounds with split slots and with whole ones."""
    incumbent = knowing_nothing(shop)
    path, groups = incumbent.bound, group_slots(shop, heads(shop)[0], dues(shop, HORIZON))
    split, _ = fractional_bound(shop, groups, path, HORIZON, Budget.of(60))
    incumbent.prove(split)
    Packing(shop, groups, incumbent).narrow(Budget.of(60))
    return path, split, incumbent.bound


@pytest.mark.parametrize("seed", range(100, 150))
def test_cp_sat_alone_agrees_with_brute_force(seed):
    request = random_request(random.Random(seed), range(3, 7), rules=seed % 2)
    shop, least = request.shop, least_makespan(request)
    if (heads(shop)[1] > shop.slots["deadline"]).any():
        assert least is None
        return
    incumbent = knowing_nothing(shop)
    beat_or_prove(shop, incumbent, Budget.of(60))
    assert incumbent.impossible == (least is None)
    if least is not None:
        request.check(incumbent.best)
        assert incumbent.best.rank == (0, least) and incumbent.bound == least


def test_load_bounds_never_pass_the_optimum_and_mostly_reach_it():
    raised = reached = 0
    for seed in range(40):
        request = random_request(random.Random(seed), range(6, 13), 4, 7, False, rules=seed % 2)
        optimum = knowing_nothing(request.shop)
        beat_or_prove(request.shop, optimum, Budget.of(60))
        path, split, whole = load_bounds(request.shop)
        assert path <= split <= whole <= optimum.best.makespan
        raised += split > path
        reached += whole == optimum.best.makespan
    assert raised > 20 and reached > 20


@pytest.mark.parametrize("seed", range(15))
def test_cliques_hold_exactly_the_conflicts(seed):
    request = random_request(random.Random(seed), range(10, 30), cases=4, leaves=9)
    plans = request.unrolled
    slots = [(case, n) for case, plan in enumerate(plans) for n in range(len(plan.activities))]
    conflicts = {
        (first, second)
        for (first, (case, n)), (second, (other, m)) in combinations(enumerate(slots), 2)
        if case != other or not plans[case].exclusive(n, m)
    }
    found = cliques(request.shop, np.arange(len(slots)))
    assert {pair for clique in found for pair in combinations(sorted(clique), 2)} == conflicts
