import random
from math import fsum, prod

import pytest

from scenarios.tree import Activity, Loop, Silent


@pytest.mark.parametrize("seed", range(40))
def test_a_loops_figures_follow_from_its_chance_in_each_round(seed):
    rng = random.Random(seed)
    first = tuple(rng.choice([0, 1, rng.random(), rng.random()]) for _ in range(seed % 4))
    loop = Loop(Activity("A"), Silent(), rng.choice([0, 0.3, 0.8]), q_first=first)
    chances = [*first, *[loop.q] * 300]
    exactly = {n: prod(chances[: n - 1]) * (1 - chances[n - 1]) for n in range(1, 300)}
    do, redo = rng.random(), rng.random()
    assert [loop.redo_chance(n) for n in range(1, 9)] == chances[:8]
    for most in (1, 2, 3, 7, None):
        within = [n for n in exactly if most is None or n <= most]
        through = fsum(exactly[n] * do**n * redo ** (n - 1) for n in within)
        assert loop.chance_through(do, redo, most) == pytest.approx(through)
        mean = fsum(chance * min(n, most or n) for n, chance in exactly.items())
        assert loop.mean_iterations(most) == pytest.approx(mean)
    beyond = [fsum(p for n, p in exactly.items() if n > count) for count in range(60)]
    assert [loop.chance_beyond(count) for count in range(60)] == pytest.approx(beyond)
    for tail in (0.55, 0.01, 1e-4):
        assert loop.iterations_leaving(tail) == next(n for n in range(1, 60) if beyond[n] <= tail)
