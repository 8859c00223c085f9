"""The plans that the search chooses among."""

from math import inf

import numpy as np

from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop
from scenarios.unrolled import Step, Unrolled
from solvers.methods.punctual.goal import needed_mean
from solvers.model.arrays import Flags, Ints
from solvers.model.model import Model
from solvers.planning.frontier import Frontier
from solvers.planning.measures import expected_visits
from solvers.planning.recursion import Recursion, Resolution
from solvers.planning.size import plan_size

# Of all cases together. Larger plans only slow the search, unless the target needs them.
_AMPLE_SLOTS = 200_000
MOST_LOSS = 0.8


class PlanMenu:
    """For each process, lean plans of rising feasibility. A *level* is a position among them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._spare = 1 - np.maximum(model.floors, needed_mean(model) / len(model.cases))
        lost = max(self._spare.min() / 200, 1e-10)
        self._frontiers: dict[Process, Frontier] = {}
        for process in model.processes:
            tail = lost / max(1.0, expected_visits(process.tree, Loop))
            # Coarse, as the search feels no difference between neighbours on the frontier.
            resolution = Resolution(200, 1 / 4, tail, inf, 120)
            varied = model.plan == "per-iteration"
            recursion = Recursion(varied, model.max_iterations, resolution, None)
            self._frontiers[process] = recursion.frontier(process.tree)

    def levels(self, loss: float) -> Ints:
        """The leanest plans that lose at most this part of the failures that a case may have."""
        levels = np.zeros(len(self._spare), np.int64)
        for process, cases in self._model.processes.items():
            feasibility = self._frontiers[process].points.feasibility
            wanted, needed = (
                feasibility.searchsorted(1 - part * self._spare[cases] - 1e-12)
                for part in (loss, MOST_LOSS)
            )
            level = np.maximum(np.minimum(wanted, self._ample(process)), needed)
            levels[cases] = level.clip(max=len(feasibility) - 1)
        return self._alike_if_asked(levels, np.maximum)

    def leaner(self, levels: Ints, cases: Ints) -> Ints:
        """The same levels, but lower for these `cases`."""
        lower = levels.copy()
        lower[cases] = levels[cases] * 7 // 8
        return self._alike_if_asked(lower, np.minimum)

    def plans(self, levels: Ints) -> list[Plan]:
        pairs = zip(self._model.process_of, levels.tolist(), strict=True)
        return [self._frontiers[process].plan(level) for process, level in pairs]

    def _ample(self, process: Process) -> int:
        frontier, allowed = self._frontiers[process], _AMPLE_SLOTS / len(self._spare)
        level = len(frontier.points) - 1
        while level and plan_size(process.tree, frontier.plan(level))[1] > allowed:
            level = level * 9 // 10
        return level

    def _alike_if_asked(self, levels: Ints, common: np.ufunc) -> Ints:
        if self._model.plan == "uniform":
            for cases in self._model.processes.values():
                levels[cases] = common.reduce(levels[cases])
        return levels


def trimmed(plan: Unrolled, is_useless: Flags) -> tuple[Plan | None, Flags]:
    """The plan without the branches and iterations that need a useless slot, and its slots.

    It is None if every path needs one.
    """
    kept = np.ones(len(is_useless), np.bool_)

    def trim(step: Step) -> Plan | None:
        parts = [None if part is None else trim(plan.steps[part]) for part in step.parts]
        if isinstance(step.node, Loop) and None in parts[1:] and parts[0] is not None:
            parts = parts[: (parts.index(None) - 1) | 1]  # up to the last whole iteration
            kept[plan.parts(step)[len(parts)].slots.start : step.slots.stop] = False
        if isinstance(step.node, Activity):
            is_lost = bool(is_useless[step.slots.start])
        else:
            is_lost = not any(parts) if isinstance(step.node, Choice) else None in parts
        kept[step.slots.start : step.slots.stop] &= not is_lost
        return None if is_lost else Plan(tuple(parts))

    return trim(plan.steps[0]), kept
