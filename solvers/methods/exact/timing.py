"""When and on which resource each planned slot lies (the paper's I and z), and what overlaps."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from scenarios.tree import Activity, Choice, Parallel
from solvers.cpsat import allowed_starts
from solvers.methods.exact.scope import CaseScope, Scope
from solvers.methods.exact.unrolling import Copy, Region
from solvers.model.arrays import NONE


class Use(NamedTuple):
    chosen: IntVar
    option: int
    duration: int


@dataclass(frozen=True)
class SlotVariables:
    """Times count in grains. `uses` has the resources that fit."""

    start: IntVar
    end: IntVar
    earliest: int
    latest: int
    uses: dict[int, Use]


class Timing:
    """Adds precedence, assignment, releases, deadlines, windows and the rules of a case to `cp`."""

    def __init__(self, cp: CpModel, scope: Scope, planned: dict[Region, IntVar]) -> None:
        self._cp = cp
        self._scope = scope
        self._planned = planned
        self.grain = scope.model.time_grain()
        self._staffing = scope.model.staffing_in_cells(self.grain)
        self.makespan = self._new_time()
        self.slots: dict[Copy, SlotVariables] = {}
        for case in scope.cases:
            for slot in case.slots:
                self.slots[slot] = self._new_slot(case, slot)
            self._keep_on_one_resource(case)
            self._keep_within_stay(case)

    def add_clashes(self) -> dict[tuple[Region, Region], IntVar]:
        """For pairs of regions, a literal that is true if any of their slots overlap."""
        cp, nobody = self._cp, self._scope.model.nobody
        clashes: dict[tuple[Region, Region], IntVar] = defaultdict(lambda: cp.new_bool_var(""))
        for first, second in self._scope.rivals:
            a, b = self.slots[first], self.slots[second]
            shared = [resource for resource in a.uses if resource in b.uses and resource != nobody]
            if not shared or a.latest <= b.earliest or b.latest <= a.earliest:
                continue
            apart = [cp.new_bool_var(""), cp.new_bool_var("")]
            for literal, (before, after) in zip(apart, [(a, b), (b, a)], strict=True):
                cp.add(before.end <= after.start).only_enforce_if(literal)
                cp.add(before.end > after.start).only_enforce_if(~literal)
            clash = clashes[first.region, second.region]
            for resource in shared:
                cp.add_bool_or([~a.uses[resource].chosen, ~b.uses[resource].chosen, *apart, clash])
        return dict(clashes)

    def separate_sure_slots(self, clashes: dict[tuple[Region, Region], IntVar]) -> None:
        """Redundant, but it propagates: slots of cases with any chance overlap only if unsure."""
        cp = self._cp
        roots = [case.root.region for case in self._scope.cases]
        intervals = defaultdict(list)
        for root in roots:
            fatal = [clashes[rival, root] for rival in roots if (rival, root) in clashes]
            for slot in map(self.slots.__getitem__, root.slots):
                for resource, (used, _, duration) in slot.uses.items():
                    counts = cp.new_bool_var("")
                    cp.add_bool_or([counts, ~used, *fatal])
                    cp.add_bool_and([used, *(~clash for clash in fatal)]).only_enforce_if(counts)
                    intervals[resource].append(
                        cp.new_optional_fixed_size_interval_var(slot.start, duration, counts, "")
                    )
        intervals.pop(self._scope.model.nobody, None)
        for on_one_resource in intervals.values():
            cp.add_no_overlap(on_one_resource)

    def booked(self, slot: Copy, values: CpSolver) -> tuple[int, int]:
        """The slot's option and start."""
        variables = self.slots[slot]
        option = next(use.option for use in variables.uses.values() if values.value(use.chosen))
        return option, self.grain * values.value(variables.start)

    def _new_time(self) -> IntVar:
        return self._cp.new_int_var(0, self._scope.horizon // self.grain, "")

    def _new_slot(self, case: CaseScope, slot: Copy) -> SlotVariables:
        cp, planned = self._cp, self._planned[slot.region]
        horizon, deadline = self._scope.horizon, case.request.deadline
        earliest = (case.request.release + slot.head) // self.grain
        latest = (
            (horizon if deadline is None else min(horizon, deadline)) - slot.tail
        ) // self.grain
        start, end = (cp.new_int_var(earliest, max(earliest, latest), "") for _ in range(2))
        uses = {}
        for option in self._staffing.options_of(slot.activity):
            row = self._staffing.options[option]
            starts = allowed_starts(self._staffing.openings, row, earliest, latest)
            if not starts.is_empty():
                uses[int(row["resource"])] = use = Use(
                    cp.new_bool_var(""), option, int(row["duration"])
                )
                cp.add_linear_expression_in_domain(start, starts).only_enforce_if(use.chosen)
                cp.add(end == start + use.duration).only_enforce_if(use.chosen)
        cp.add_exactly_one([~planned, *(use.chosen for use in uses.values())])
        cp.add(end == start + sum(use.duration * use.chosen for use in uses.values()))
        cp.add(start == earliest).only_enforce_if(~planned)
        return SlotVariables(start, end, earliest, latest, uses)

    def _keep_on_one_resource(self, case: CaseScope) -> None:
        cp, model = self._cp, self._scope.model
        resource_of: dict[int, IntVar] = defaultdict(lambda: cp.new_int_var(0, model.nobody, ""))
        for slot in case.slots:
            if (group := model.group_of[slot.activity]) != NONE:
                for resource, use in self.slots[slot].uses.items():
                    cp.add(resource_of[group] == resource).only_enforce_if(use.chosen)

    def _keep_within_stay(self, case: CaseScope) -> None:
        begin, finish = self._cp.new_constant(0), self.makespan
        if (max_stay := self._scope.model.max_stay) is not None:
            begin, finish = self._new_time(), self._new_time()
            self._cp.add(finish <= begin + max_stay // self.grain)
            self._cp.add(finish <= self.makespan)
        self._enclose(case.root, begin, finish)

    def _enclose(self, copy: Copy, begin: IntVar, finish: IntVar) -> None:
        """Keep the planned slots of `copy` in their order and between two times."""
        parts = [part for part in copy.parts if part]
        if isinstance(copy.node, Activity):
            self._cp.add(begin <= self.slots[copy].start).only_enforce_if(
                self._planned[copy.region]
            )
            self._cp.add(self.slots[copy].end <= finish).only_enforce_if(self._planned[copy.region])
        elif isinstance(copy.node, Choice | Parallel):
            for part in parts:
                self._enclose(part, begin, finish)
        elif parts:
            times = [begin, *(self._new_time() for _ in parts[1:]), finish]
            for part, (before, after) in zip(parts, pairwise(times), strict=True):
                self._cp.add(before <= after)
                self._enclose(part, before, after)
