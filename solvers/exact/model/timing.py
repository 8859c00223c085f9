"""When and on which resource each planned slot lies (the paper's I and z), and what overlaps."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, CpSolver, Domain, IntVar

from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, Parallel
from solvers.exact.model.layout import CaseOptions, Layout, activity
from solvers.exact.model.options import Copy, Gate


@dataclass(frozen=True)
class SlotVariables:
    """Times count in grains. `uses` has the resources that fit, with their durations."""

    start: IntVar
    end: IntVar
    earliest: int
    latest: int
    uses: dict[str, tuple[IntVar, int]]


class Timing:
    """Adds precedence, assignment, releases, deadlines and unavailable windows to a model."""

    def __init__(self, model: CpModel, layout: Layout, planned: dict[Gate, IntVar]) -> None:
        self._model = model
        self._layout = layout
        self._planned = planned
        self.grain = layout.problem.time_grain()
        self.makespan = self._new_time()
        self.slots: dict[Copy, SlotVariables] = {}
        for case in layout.cases:
            for slot in case.slots:
                self.slots[slot] = self._new_slot(case, slot)
            self._enclose(case.root, model.new_constant(0), self.makespan)

    def add_clashes(self) -> dict[tuple[Gate, Gate], IntVar]:
        """For pairs of gates, a literal that is true if any of their slots overlap."""
        model = self._model
        clashes: dict[tuple[Gate, Gate], IntVar] = defaultdict(lambda: model.new_bool_var(""))
        for first, second in self._layout.rivals:
            a, b = self.slots[first], self.slots[second]
            shared = [resource for resource in a.uses if resource in b.uses]
            if not shared or a.latest <= b.earliest or b.latest <= a.earliest:
                continue
            apart = [model.new_bool_var(""), model.new_bool_var("")]
            for literal, (before, after) in zip(apart, [(a, b), (b, a)], strict=True):
                model.add(before.end <= after.start).only_enforce_if(literal)
                model.add(before.end > after.start).only_enforce_if(~literal)
            clash = clashes[first.gate, second.gate]
            for resource in shared:
                model.add_bool_or([~a.uses[resource][0], ~b.uses[resource][0], *apart, clash])
        return dict(clashes)

    def separate_sure_slots(self, clashes: dict[tuple[Gate, Gate], IntVar]) -> None:
        """Redundant, but it propagates: slots of cases with any chance overlap only if unsure."""
        model = self._model
        roots = [case.root.gate for case in self._layout.cases]
        intervals = defaultdict(list)
        for root in roots:
            fatal = [clashes[rival, root] for rival in roots if (rival, root) in clashes]
            for slot in map(self.slots.__getitem__, root.slots):
                for resource, (used, duration) in slot.uses.items():
                    counts = model.new_bool_var("")
                    model.add_bool_or([counts, ~used, *fatal])
                    model.add_bool_and([used, *(~clash for clash in fatal)]).only_enforce_if(counts)
                    intervals[resource].append(
                        model.new_optional_fixed_size_interval_var(slot.start, duration, counts, "")
                    )
        for on_one_resource in intervals.values():
            model.add_no_overlap(on_one_resource)

    def booked(self, slot: Copy, values: CpSolver) -> Slot:
        variables = self.slots[slot]
        resource = next(name for name, (used, _) in variables.uses.items() if values.value(used))
        start, end = (self.grain * values.value(time) for time in (variables.start, variables.end))
        return Slot(activity(slot), resource, start, end)

    def _new_time(self) -> IntVar:
        return self._model.new_int_var(0, self._layout.horizon // self.grain, "")

    def _new_slot(self, case: CaseOptions, slot: Copy) -> SlotVariables:
        model, planned = self._model, self._planned[slot.gate]
        horizon, deadline = self._layout.horizon, case.request.deadline
        earliest = (case.request.release + slot.head) // self.grain
        latest = (
            (horizon if deadline is None else min(horizon, deadline)) - slot.tail
        ) // self.grain
        start, end = (model.new_int_var(earliest, max(earliest, latest), "") for _ in range(2))
        uses = {}
        for resource, time in self._layout.problem.scenario.durations[activity(slot)].items():
            duration = time // self.grain
            starts = self._open_starts(resource, duration, earliest, latest)
            if not starts.is_empty():
                uses[resource] = model.new_bool_var(""), duration
                model.add_linear_expression_in_domain(start, starts).only_enforce_if(
                    uses[resource][0]
                )
                model.add(end == start + duration).only_enforce_if(uses[resource][0])
        model.add_exactly_one([~planned, *(used for used, _ in uses.values())])
        model.add(end == start + sum(duration * used for used, duration in uses.values()))
        model.add(start == earliest).only_enforce_if(~planned)
        return SlotVariables(start, end, earliest, latest, uses)

    def _open_starts(self, resource: str, duration: int, earliest: int, latest: int) -> Domain:
        windows = self._layout.problem.scenario.unavailable.get(resource, ())
        relevant = windows[: bisect_left(windows, (latest * self.grain,))]
        barred = [
            [start // self.grain - duration + 1, end // self.grain - 1] for start, end in relevant
        ]
        free = Domain.from_intervals(barred).complement()
        return free.intersection_with(Domain(earliest, latest - duration))

    def _enclose(self, copy: Copy, begin: IntVar, finish: IntVar) -> None:
        """Keep the planned slots of `copy` in their order and between two times."""
        parts = [part for part in copy.parts if part]
        if isinstance(copy.node, Activity):
            self._model.add(begin <= self.slots[copy].start).only_enforce_if(
                self._planned[copy.gate]
            )
            self._model.add(self.slots[copy].end <= finish).only_enforce_if(
                self._planned[copy.gate]
            )
        elif isinstance(copy.node, Choice | Parallel):
            for part in parts:
                self._enclose(part, begin, finish)
        elif parts:
            times = [begin, *(self._new_time() for _ in parts[1:]), finish]
            for part, (before, after) in zip(parts, pairwise(times), strict=True):
                self._model.add(before <= after)
                self._enclose(part, before, after)
