"""Why the cases do not fit: the resource or wait that is the bottleneck, and by how much."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import linprog

from scenarios.errors import UnreachableError
from scenarios.listing import listing
from scenarios.plan import Plan, planned_parts
from scenarios.scenario import UNIT_SECONDS
from scenarios.schedule import Schedule
from scenarios.tree import Activity, Choice, Node, Parallel
from scenarios.unrolled import Step, Unrolled
from solvers.lower_bounds.given_plans.groups import spread_out
from solvers.model.arrays import NEVER, Floats, Ints, Table
from solvers.model.model import Model
from solvers.model.shop import build_shop, waits
from solvers.model.staffing import OpenTime
from solvers.model.timing import dues, heads
from solvers.planning.measures import fastest_path, fastest_plan, shortest_span

_EDGES = 5  # releases and deadlines tried as a span's ends; each pair takes an LP of some 3 ms
_NIGHT_SECONDS = 5 * 3600  # longer than a midday break
_NAMED = 6


@dataclass(frozen=True)
class Bottleneck:
    """`sentence` says it all. `excess` is the time that is surely lacking, or 0."""

    sentence: str
    excess: int


def find_bottleneck(
    model: Model, plans: Sequence[Plan], *, expected: bool = False, only: Sequence[int] = ()
) -> Bottleneck:
    """What keeps these plans from the deadlines and `max_stay`, for all cases or `only` some.

    A resource needs time for every planned slot or, with `expected`, for its chance of a need.
    """
    cases = list(only) or list(range(len(plans)))
    path = _tightest_path(model, plans, cases)
    loads = [] if path.excess else list(_loads(model, plans, cases, expected))
    return max(loads, key=lambda load: (load[0].excess, load[1]))[0] if loads else path


def check_fastest_paths(model: Model) -> None:
    """Raise `UnreachableError` if a case has less time than its fastest way through takes."""
    spans = {p: fastest_path(p.tree, p.fastest) for p in model.processes}
    fastest = np.array([spans[process] for process in model.process_of])
    allowed = model.deadlines - model.releases
    if not (late := np.flatnonzero(np.minimum(allowed, model.longest_stay) < fastest).tolist()):
        return
    case, unit = late[0], model.scenario.time_unit
    limit, remedy = "`max_stay`", f"Allow `max_stay={fastest.max()}` or more."
    if allowed[case] < fastest[case]:
        limit = f"its deadline, which leaves it {allowed[case]} {unit} from its release"
        remedy = "Move the deadline."
    plans = {p: fastest_plan(p.tree, p.fastest) for p in model.processes}
    path = _tightest_path(model, [plans[process] for process in model.process_of], [case])
    others = f" The same goes for {len(late) - 1} more." if len(late) > 1 else ""
    raise UnreachableError(
        f"Case {model.cases[case].id!r} cannot meet {limit}: the fastest path through the process "
        f"takes {fastest[case]} {unit}. {path.sentence} {remedy}{others}"
    )


def overflow(model: Model, schedule: Schedule, *, expected: bool) -> str | None:
    """If cases that came on the first working day run into the next, the reason."""
    begins = min((case.start for case in schedule.cases if case.slots), default=NEVER)
    night = _NIGHT_SECONDS / UNIT_SECONDS[model.scenario.time_unit]
    closed = OpenTime.of_any(list(set(model.open_times[: model.nobody]))).windows
    closing = next((a for a, b in closed if a > begins and b - a >= night), NEVER)
    todays = [number for number, case in enumerate(schedule.cases) if case.release < closing]
    late = sum(schedule.cases[number].end > closing for number in todays)
    if not late:
        return None
    cases = tuple(replace(c, deadline=min(c.deadline or NEVER, closing)) for c in model.cases)
    plans = [case.plan for case in schedule.cases]
    found = find_bottleneck(replace(model, cases=cases), plans, expected=expected, only=todays)
    ends = "1 case ends" if late == 1 else f"{late:,} cases end"
    overnight = sum(case.start < closing < case.end for case in schedule.cases)
    stay = f" ({overnight:,} overnight, which a max stay can forbid)" if overnight else ""
    return f"{ends} after the first working day{stay}. {found.sentence}"


def _tightest_path(model: Model, plans: Sequence[Plan], cases: list[int]) -> Bottleneck:
    allowed = np.minimum(model.deadlines - model.releases, model.longest_stay).tolist()
    kinds = [(model.process_of[case], plans[case]) for case in cases]
    spans = {(p, plan): shortest_span(p.tree, plan, p.fastest) for p, plan in set(kinds)}
    over, position = max((spans[kinds[k]] - allowed[case], -k) for k, case in enumerate(cases))
    (process, plan), unit = kinds[-position], model.scenario.time_unit

    def on_path(node: Node, plan: Plan) -> Counter[str]:
        if isinstance(node, Activity):
            return Counter({node.name: process.fastest[node.name]})
        parts = [on_path(child, part) for child, part in planned_parts(node, plan) if part]
        if isinstance(node, Choice | Parallel):
            return max(parts, key=Counter.total, default=Counter())
        return sum(parts, Counter())

    path = on_path(process.tree, plan)
    if not path:
        return Bottleneck("", 0)
    ((name, time),) = path.most_common(1)
    verdict = f"{over:,} {unit} too long" if over > 0 else f"with {-over:,} {unit} to spare"
    return Bottleneck(
        f"The bottleneck is {'the wait ' * (name in process.waits)}{name!r}: it takes {time:,} of "
        f"the {path.total():,} {unit} that {model.cases[cases[-position]].id!r} needs at the "
        f"least, {verdict}.",
        max(0, over),
    )


def _loads(
    model: Model, plans: Sequence[Plan], cases: list[int], expected: bool
) -> Iterator[tuple[Bottleneck, float]]:
    """For some spans of time, the fullest resources and their utilisation."""
    compiled = model.compile(plans)
    shop = build_shop(model, compiled, cases)
    slots, counted = shop.slots, ~waits(shop) & (shop.slots["deadline"] < NEVER)
    if not counted.any():
        return
    weights = {
        plan: np.array(plan.unrolled.need) if expected else _on_longest_branches(plan.unrolled)
        for plan in set(compiled)
    }
    weight = np.concatenate([weights[compiled[case]] for case in cases])
    ready, due = heads(shop)[0], dues(shop, NEVER)
    releases, deadlines = slots["release"][counted], slots["deadline"][counted]
    for first, last in product(spread_out(releases, _EDGES), -spread_out(-deadlines, _EDGES)):
        inside = counted & (slots["release"] >= first) & (slots["deadline"] <= last) & (weight > 0)
        if inside.any():
            work = slots[inside], weight[inside], ready[inside], due[inside]
            yield _fullest(model, *work, "expected" if expected else "planned")


def _on_longest_branches(plan: Unrolled) -> Floats:
    """1 for each slot, but 0 where a branch with more slots can share its time."""
    weight = np.ones(len(plan.activities))
    for step in (step for step in plan.steps if isinstance(step.node, Choice)):
        branches: list[Step] = sorted(plan.parts(step), key=lambda part: len(part.slots))
        for branch in branches[:-1]:
            weight[branch.slots.start : branch.slots.stop] = 0
    return weight


def _fullest(
    model: Model, slots: Table, weight: Floats, ready: Ints, due: Ints, kind: str
) -> tuple[Bottleneck, float]:
    """Spread the work as evenly as skills allow. The LP's duals tell who holds that up."""
    activities, of_slot = np.unique(slots["activity"], return_inverse=True)
    row, resource = np.nonzero(model.option_of[activities] >= 0)
    duration = model.staffing.options["duration"][model.option_of[activities[row], resource]]
    opens, closes = np.full(model.nobody, NEVER), np.full(model.nobody, 0)
    for number in range(len(activities)):
        able, own = resource[row == number], of_slot == number
        opens[able] = np.minimum(opens[able], ready[own].min())
        closes[able] = np.maximum(closes[able], due[own].max())
    room = np.array([model.open_times[r].between(opens[r], closes[r]) for r in range(len(opens))])
    work = (resource == np.arange(len(room))[:, None]) * duration
    scale = max(room.max(), 1)
    solved = linprog(
        np.arange(len(row) + 1) == len(row),
        A_ub=np.column_stack((work, -room.clip(1e-4 * scale))) / scale,
        b_ub=np.zeros(len(room)),
        A_eq=np.column_stack((row == np.arange(len(activities))[:, None], 0 * activities)),
        b_eq=np.bincount(of_slot, weight),
    )
    if solved.x is None or solved.fun is None:
        return Bottleneck("", 0), 0.0
    full = np.flatnonzero(solved.ineqlin.marginals < 1e-9 * solved.ineqlin.marginals.min())
    needed, had = round((work[full] @ solved.x[:-1]).sum()), int(room[full].sum())
    names, unit = list(model.scenario.resources), model.scenario.time_unit
    who = listing([repr(names[r]) for r in full], _NAMED)
    verdict = f"{abs(needed - had):,} {unit} {'too little' if needed > had else 'to spare'}"
    sentence = (
        f"The bottleneck is {who}, with {had:,} {unit} for {needed:,} {unit} of {kind} work "
        f"between the times {opens[full].min():,} and {closes[full].max():,}: {verdict}."
    )
    overloaded = solved.fun > 1 + 1e-6  # beyond the LP solver's tolerance
    return Bottleneck(sentence, max(0, needed - had) * bool(overloaded)), float(solved.fun)
