"""The search: mend what is broken, add or move what the target needs, then take back delays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.budget import Budget
from solvers.methods.punctual.setting import Timetable
from solvers.model.arrays import NONE
from solvers.replanning.judging import Judge, Verdict

# A booking that could have stayed moves only for this part of a case, or for all that is missing.
_LEAST_GAIN = 0.01
_CHECKS = 3
# A choice, not a measurement: four minutes for a case that is here weigh as one at the day's end.
_WAITING_WEIGHT = 0.25
_LEAST_MOVE = 0.1  # likewise: even a slot that is never needed is a nuisance to move


@dataclass(frozen=True)
class Trial:
    """`yielding` are the cases whose bookings have moved for the target's sake."""

    judge: Judge
    timetable: Timetable
    verdict: Verdict
    cost: float
    yielding: frozenset[int] = frozenset()

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.verdict.shortfall, 9), self.cost


@dataclass(frozen=True)
class Search:
    """Of the rooms, only the first `levels` are tried. An end before `promised` is no gain."""

    levels: int
    promised: int
    budget: Budget

    def first(self, judge: Judge, safest: Timetable) -> Trial:
        """The best of the timetables in which all disturbed cases get the same room."""
        best = checked = self._trial(judge, safest, judge.thorough(safest))
        for level in range(1, self.levels if judge.board.disturbed else 0):
            # Past the time limit too: these few trials cost a twentieth of what came before them,
            # and on `bpic17w` they halve both the moves and the makespan.
            if self.budget.interrupt.is_set():
                break
            timetable, overdue = judge.board.mended(level)
            if not overdue:
                trial = self._trial(judge, timetable, judge.quick(timetable))
                best = min(best, trial, key=lambda each: each.rank)
        return (
            best
            if best is checked
            else min(checked, self._checked(best), key=lambda each: each.rank)
        )

    def reaching(self, best: Trial, fits: Sequence[float]) -> Trial:
        """Moves the cases that lose most to others, one at a time, until the goal is met."""
        for _ in range(_CHECKS):
            start, tried = best, set[int]()
            while best.verdict.shortfall and not self.budget.spent:
                loss = np.array(fits) - best.verdict.chances
                is_helped = (best.verdict.under_floors > 0) | (best.verdict.under_target > 0)
                loss = loss * is_helped + (best.verdict.under_floors > 0) * (loss > 1e-9)
                loss[list(tried)] = 0
                if loss.max() <= 1e-9:
                    break
                tried.add(case := int(loss.argmax()))
                enough = max(0.0, best.verdict.shortfall - _LEAST_GAIN)
                trials = [
                    t for t in self._variants(best, case, True) if t.verdict.shortfall <= enough
                ]
                best = min([best, *trials], key=lambda each: each.rank)
            if best is start:
                break
            best = self._checked(best)
        return best

    def polished(self, safe: Trial) -> Trial:
        """Spends what the goal leaves to spare on earlier starts and fewer moves."""
        board, best, gains = safe.judge.board, safe, []
        for case in dict.fromkeys([*sorted(safe.yielding), *board.disturbed]):
            trials = list(self._variants(best, case, False))
            trials += self._variants(best, case, True) if case in safe.yielding else ()
            if (better := min([best, *trials], key=lambda each: each.rank)) is not best:
                gains.append(best := better)
        for _ in range(_CHECKS):
            if gains and not (checked := self._checked(gains[-1])).verdict.shortfall:
                return checked
            gains = gains[: len(gains) // 2]
        return safe

    def _variants(self, trial: Trial, case: int, yields: bool) -> Iterable[Trial]:
        board, seen = trial.judge.board, [trial.timetable]
        own = board.setting.slots_of(case)
        for level in range(self.levels if own.start < own.stop else 0):
            if self.budget.spent:
                return
            timetable = trial.timetable.copy()
            if not board.book(timetable, case, level, yields) or any(
                _same(timetable, t) for t in seen
            ):
                continue
            seen.append(timetable)
            yielding = trial.yielding | {case} if yields else trial.yielding - {case}
            yield self._trial(trial.judge, timetable, trial.judge.quick(timetable), yielding)

    def _checked(self, trial: Trial) -> Trial:
        verdict = trial.judge.thorough(trial.timetable)
        return self._trial(trial.judge, trial.timetable, verdict, trial.yielding)

    def _trial(
        self,
        judge: Judge,
        timetable: Timetable,
        verdict: Verdict,
        yielding: frozenset[int] = frozenset(),
    ) -> Trial:
        """The cost is a time: the end, the cases' mean delay, and a usual slot for each move."""
        board = judge.board
        before, need = board.wishes["start"], board.setting.need
        since = np.where(before == NONE, board.setting.shop.slots["release"], before)
        is_here = np.array([bool(case.work) for case in board.cases])[board.case_of]
        weight = np.maximum(_WAITING_WEIGHT * is_here, 1 / len(board.cases))
        delay = (weight * need) @ np.abs(timetable.start - since)
        moves = board.setting.scale * (np.maximum(need, _LEAST_MOVE) @ board.moved(timetable))
        cost = max(verdict.end, self.promised) + delay + moves
        return Trial(judge, timetable, verdict, float(cost), yielding)


def _same(first: Timetable, second: Timetable) -> bool:
    return all(map(np.array_equal, first, second))
