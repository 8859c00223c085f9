"""The shortest layouts found so far, shared by all threads."""

import threading
from dataclasses import dataclass

import numpy as np

from scenarios.bound import Bound
from solvers.methods.integrated.layout import Layout
from solvers.model.arrays import Floats
from solvers.model.model import Model

_KEPT = 12  # candidates; picked by hand
_AIM_ERROR = 0.05  # in standard deviations of the count; picked by hand
# A search has not stalled until it has gone on so many times as long as it gained.
_STALL_FACTOR = 4
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Candidate:
    makespan: int  # in cells
    layout: Layout
    estimate: Floats  # each case's feasibility


class CandidatePool:
    """Candidates that meet the request by the estimate, corrected by its last measured error."""

    def __init__(self, model: Model, to_beat: int) -> None:
        self._model = model
        self._lock = threading.Lock()
        self._candidates: list[Candidate] = []
        self.certified_makespan = to_beat
        self.lower_bound = 0
        self.goal = model.target - _ROUNDING
        self.floors = np.array(model.floors) - _ROUNDING
        self._floor_margin = 0.0
        self._effort = self._effort_at_gain = 0.0

    def count(self, effort: float) -> None:
        """Take note of a thread's search. An effort of 1 without a gain is enough to give up."""
        with self._lock:
            self._effort += effort

    @property
    def has_stalled(self) -> bool:
        return self._effort > max(self._effort_at_gain + 1, _STALL_FACTOR * self._effort_at_gain)

    @property
    def best(self) -> Candidate | None:
        """The shortest candidate, certified or not."""
        return next(reversed(self._candidates), None)

    @property
    def to_beat(self) -> int:
        best = self.best
        return min(self.certified_makespan, best.makespan) if best else self.certified_makespan

    def must_beat(self, makespan: int) -> None:
        """Take note of a valid schedule that was found elsewhere."""
        self.certified_makespan = min(self.certified_makespan, makespan)

    def is_met_by(self, estimate: Floats) -> bool:
        return bool(estimate.sum() >= self.goal and (estimate >= self.floors).all())

    def offer(self, candidate: Candidate) -> None:
        with self._lock:
            if candidate.makespan < self.to_beat:
                kept = self._candidates
                # Older ones are fallbacks if the newest fail, so they are thinned, not forgotten.
                self._candidates = [*(kept if len(kept) < _KEPT else kept[1::2]), candidate]
                self._effort_at_gain = self._effort

    def learn(self, candidate: Candidate, bound: Bound, aim: float) -> None:
        """Take in what a candidate is certified to reach, and the `aim` that it had to."""
        model = self._model
        errors = candidate.estimate - bound.case_lower
        error = float(errors.sum())
        # The next candidate's error will differ a little from this one's.
        margin = float(np.sqrt(errors.var() * len(errors))) + 0.1 * abs(error)
        if model.probability is not None:  # then a sample judges it, however loose the certificate
            margin = (
                _AIM_ERROR * float(candidate.estimate @ (1 - candidate.estimate).clip(0)) ** 0.5
            )
        self.goal = aim + error + margin - _ROUNDING
        floors = np.array(model.floors)
        if (np.array(bound.case_lower) < floors - _ROUNDING).any():
            self._floor_margin = max(1.3 * self._floor_margin, float(errors[floors > 0].max()))
            raised = np.minimum(floors + self._floor_margin, (1 + floors) / 2)
            self.floors = np.where(floors > 0, raised, 0) - _ROUNDING
        if model.is_met_by(bound.case_lower, aim):
            self.certified_makespan = candidate.makespan
        else:
            self._effort_at_gain = self._effort  # the goal has moved, so there is more to find
        self._candidates = [
            kept
            for kept in self._candidates
            if kept.makespan == self.certified_makespan
            or (kept is not candidate and self.is_met_by(kept.estimate))
        ]
