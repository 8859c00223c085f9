"""Proofs of the integrated optimum, from no schedule and on one thread"""

from collections.abc import Iterator
from itertools import product

from benchmarks.settings import numbered_cases
from scenarios.compiled import working_time
from scenarios.files.scenario_file import read_scenario
from solvers.budget import Budget
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.methods import PlanKind
from solvers.methods.exact import solve_exactly
from solvers.model.model import Model

_SIZES = {"repair-shop": (1, 3, 5), "service-desk": (1, 5), "bpic17w": (1,)}
_PLANS: tuple[PlanKind, ...] = ("per-case", "per-iteration")


def measure(quick: bool) -> Iterator[dict[str, object]]:
    for name, sizes in _SIZES.items():
        scenario = read_scenario(name)
        for count, share, plan in product(sizes[:1] if quick else sizes, (0.6, 0.8), _PLANS):
            problem = Model(scenario, numbered_cases(count), round(count * share, 9), plan)
            started = working_time()
            result = solve_exactly(problem, None, Budget.of(60))
            seconds = working_time() - started
            yield {
                "scenario": name,
                "cases": count,
                "target": problem.target,
                "plan": plan,
                "quick bound": makespan_lower_bound(problem, Budget.of(1)),
                "proven bound": result.makespan_bound,
                "makespan": result.booking.makespan if result.booking else None,
                "seconds": round(seconds, 2),
            }
