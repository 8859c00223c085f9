"""Choosing among candidates by what users get: the work booked, and a promise that comes true.

Each half of the cases is held out from the other in turn. What makes one half easier makes the
other harder, so chance largely cancels in the mean of the two errors.
"""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf, log, sqrt
from statistics import fmean, geometric_mean

import numpy as np

from scenarios.discovery.candidates import Candidate, with_tuning
from scenarios.discovery.lean_plans import Planner, booked, share_within
from scenarios.discovery.summary import SHOWN_TARGET, Comparison, Trial
from scenarios.errors import InputError
from scenarios.logs import Trace, Variants

FEWEST_CASES = 50  # with fewer, a held-out share is uncertain by over 10 points
_MOST_CASES = 8_000  # more only cost time: errors are known to about half a point by then
_ENOUGH_CASES, _MOST_HALVINGS = 2_500, 3  # one halving of 954 cases was off by 3 points by chance
_TARGETS = (0.5, 0.6, 0.7, SHOWN_TARGET, 0.9)
# An error counts as none up to 1 point or, in small logs, up to what a right model shows by chance.
_LEAST_ERROR, _CHANCE_ERROR = 0.01, 0.55
_ERROR_PRICE = 0.25  # twice the allowed error then weighs as much as twice the work
_SLOTS_POWER = 0.1  # solvers do worse on more slots: ten times as many count as a quarter more work
_TUNABLE = 0.08  # tuning mended errors of up to 4 points on the public logs, and none of 10
_HOPELESS = 4  # times the work of a true candidate; replaying such plans is what takes longest


def sample_of(variants: Variants) -> list[Trace]:
    """The traces of the cases that are compared on, in a random order that is always the same."""
    traces = sorted(variants)
    cases = np.arange(len(traces)).repeat([variants[trace] for trace in traces])
    return [traces[case] for case in np.random.default_rng(0).permutation(cases)[:_MOST_CASES]]


@dataclass(frozen=True)
class Judge:
    """Tries candidates on the `sample`. `seconds` is each activity's usual duration."""

    sample: list[Trace]
    seconds: Mapping[str, float]
    planner: Planner

    @cached_property
    def _allowed_error(self) -> float:
        return max(_LEAST_ERROR, _CHANCE_ERROR / sqrt(len(self.sample)))

    @cached_property
    def splits(self) -> list[tuple[Variants, Variants]]:
        """Pairs of cases to learn from and cases to hold out. Few cases are halved more often."""
        splits: list[tuple[Variants, Variants]] = []
        for seed in range(min(_MOST_HALVINGS, ceil(_ENOUGH_CASES / len(self.sample)))):
            order = np.random.default_rng(seed).permutation(len(self.sample))
            one, other = (Counter(self.sample[case] for case in order[side::2]) for side in (0, 1))
            splits += [(one, other), (other, one)]
        return splits

    def choose(self, candidates: list[Candidate]) -> tuple[Candidate, Comparison]:
        """The first of `candidates` is the simplest."""
        if len(self.sample) < FEWEST_CASES:
            reason = f"the simplest, as under {FEWEST_CASES} cases are too few to hold some out"
            return candidates[0], Comparison(chosen=candidates[0].name, reason=reason)
        attempts: list[_Attempt] = []
        self._try([c for c in candidates if not c.in_reserve], attempts)
        if base := self._worth_tuning(attempts):
            self._try([with_tuning(base.candidate, self.planner)], attempts)
        if not attempts or not self._is_true(min(attempts, key=self._score)):
            self._try([c for c in candidates if c.in_reserve], attempts)
        best = min(attempts, key=self._score, default=None)
        if best is None or best.error is None:
            reason = "no candidate's plans could be replayed, so this is the simplest"
            return candidates[0], Comparison(chosen=candidates[0].name, reason=reason)
        return best.candidate, Comparison(
            chosen=best.candidate.name,
            reason=self._reason(best, attempts),
            cases=len(self.sample),
            trials=tuple(attempt.trial() for attempt in attempts),
        )

    def _try(self, candidates: list[Candidate], attempts: list["_Attempt"]) -> None:
        """Add to the `attempts`."""
        earlier = len(attempts)
        for candidate in candidates:
            logging.getLogger("overbook").info(f"Trying on held-out cases: {candidate.name}")
            try:
                attempts.append(_Attempt(candidate, self))
            except InputError as error:
                logging.getLogger("overbook").info(f"Passed over: {error}")
        for attempt in sorted(attempts[earlier:], key=lambda attempt: attempt.cost):
            if not any(self._is_true(a) and a.cost * _HOPELESS < attempt.cost for a in attempts):
                attempt.replay()

    def _is_true(self, attempt: "_Attempt") -> bool:
        return attempt.miss <= self._allowed_error

    def _score(self, attempt: "_Attempt") -> float:
        excess = max(0, (attempt.miss / self._allowed_error) ** 2 - 1)
        return log(attempt.cost) + attempt.candidate.handicap + _ERROR_PRICE * excess

    def _worth_tuning(self, attempts: list["_Attempt"]) -> "_Attempt | None":
        """The truer one of the mined shape, if it could win once it were true.

        A prefix tree has so many odds that tuning them would fit chance.
        """
        shaped = (attempt for attempt in attempts if not attempt.candidate.own_shape)
        base = min(shaped, key=lambda attempt: attempt.miss, default=None)
        if base is None or base.error is None or self._is_true(base):
            return None
        rivals = [attempt.cost for attempt in attempts if self._is_true(attempt)]
        return base if not rivals or (base.miss <= _TUNABLE and base.cost < min(rivals)) else None

    def _reason(self, best: "_Attempt", attempts: list["_Attempt"]) -> str:
        allowed = f"{100 * self._allowed_error:.1f} points"
        if not self._is_true(best):
            return f"it weighs work and error best, though its promise is off by over {allowed}"
        if any(self._is_true(other) and other.work < best.work for other in attempts):
            return f"its promise holds within {allowed}, and no other saves enough to be worth it"
        return f"it books the least work of those whose promise holds within {allowed}"


class _Attempt:
    """A candidate, learnt from each half of the sample, with its lean plans."""

    def __init__(self, candidate: Candidate, judge: Judge) -> None:
        self.candidate = candidate
        self.error: float | None = None
        self._unseen = [unseen for _, unseen in judge.splits]
        self._trees = [candidate.learn(seen) for seen, _ in judge.splits]
        self._plans = [judge.planner(tree, _TARGETS) for tree in self._trees]
        sizes = [
            (target, promised, booked(tree, plan, judge.seconds))
            for tree, plans in zip(self._trees, self._plans, strict=True)
            for target, (plan, promised) in zip(_TARGETS, plans, strict=True)
        ]
        shown = [size for target, _, size in sizes if target == SHOWN_TARGET]
        self.slots, self.work = fmean(s.slots for s in shown), fmean(s.work for s in shown)
        # A makespan lies between what the work and what the span allow. A plan that stops short
        # of its target is dearer than it looks.
        self.cost = geometric_mean(
            sqrt((1 + size.work) * (1 + size.span))
            * (1 + size.slots) ** _SLOTS_POWER
            * (1 if promised > target - 1e-9 else _HOPELESS)
            for target, promised, size in sizes
        )

    @property
    def miss(self) -> float:
        return inf if self.error is None else abs(self.error)

    def replay(self) -> None:
        """Find the `error`: delivered less promised, at the target where they differ most."""
        try:
            errors = [
                [share_within(tree, plan, unseen) - promised for plan, promised in plans]
                for tree, plans, unseen in zip(self._trees, self._plans, self._unseen, strict=True)
            ]
        except InputError:  # too many ways to read a trace
            return
        self.error = max(map(fmean, zip(*errors, strict=True)), key=abs)

    def trial(self) -> Trial:
        error = None if self.error is None else round(self.error, 4)
        return Trial(
            name=self.candidate.name, slots=round(self.slots), work=round(self.work), error=error
        )
