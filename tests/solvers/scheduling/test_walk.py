import random

import numpy as np
import pytest

from solvers.model.timing import heads
from solvers.scheduling.crossing import cross, start_at
from solvers.scheduling.priority_rules import ListScheduler, PriorityRule
from solvers.scheduling.tabu.walk import Walk
from tests.support.shops import least_makespan, random_request


def random_list_schedule(shop, rng):
    ready, end = heads(shop)
    scheduler = ListScheduler(shop, ready, int(end.max()), np.ones(shop.resources))
    return scheduler.schedule(
        PriorityRule().varied(rng, 2), noise=rng.lognormal(0, 2, len(shop.options))
    )


def walk_from(shop, start):
    return Walk(shop, *start, np.zeros(len(shop.options)), seed=1)


@pytest.mark.parametrize("seed", range(25))
def test_lists_walks_and_crossings_keep_every_rule(seed):
    request = random_request(random.Random(seed), range(15, 50), cases=6, leaves=9, rules=seed % 2)
    shop, rng = request.shop, np.random.default_rng(seed)
    parents = []
    for _ in range(2):
        listed = random_list_schedule(shop, rng)
        request.check(listed)
        walk = walk_from(shop, start_at(listed))
        walk.advance(300)
        assert walk.best.lateness <= listed.lateness
        assert listed.lateness or walk.best.makespan <= listed.makespan
        parents.append(walk.best)
        request.check(parents[-1])
    child = walk_from(shop, cross(shop, *parents, rng))
    child.advance(1)
    request.check(child.best)


def test_a_walk_alone_nearly_always_reaches_the_optimum():
    listed_optima = walked_optima = 0
    for seed in range(60):
        request = random_request(random.Random(seed), range(4, 7), deadlines=False)
        least = least_makespan(request)
        listed = random_list_schedule(request.shop, np.random.default_rng(seed))
        walk = walk_from(request.shop, start_at(listed))
        walk.advance(200)
        listed_optima += listed.makespan == least
        walked_optima += walk.best.makespan == least
    assert listed_optima < 50 and walked_optima >= 57
