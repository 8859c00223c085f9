"""Growing and cutting back the plan of what is left, without touching its other bookings."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf

from scenarios.progress.rest import Rest
from scenarios.tree import Activity, Choice, Loop, Silent
from solvers.planning.measures import feasibility

_RAREST = 1e-6
_MOST_SLOTS = 2_000  # of one case


def fit(rest: Rest) -> float:
    """The chance that a case stays within its plan."""
    return feasibility(rest.node, rest.plan)


def grown(rest: Rest, wanted: float, barred: Collection[str]) -> Rest:
    """With the likeliest further branches and rounds, until its `fit` is as `wanted`."""
    chance = 1.0
    while chance > _RAREST:
        rest = _Shaping(chance, 0.0, barred).whole(rest)
        if fit(rest) >= wanted - 1e-12 or sum(1 for _ in rest.leaves()) > _MOST_SLOTS:
            break
        chance /= 2
    return rest


def cut_back(rest: Rest, least: float, barred: Collection[str]) -> Rest:
    """Without what has less than the chance `least`, or needs an activity that is `barred`."""
    return _Shaping(inf, least, barred).whole(rest)


def without_missed(rest: Rest, least: float, now: int) -> Rest:
    """Without the steps under the chance `least` whose bookings have passed."""
    return _Shaping(inf, 0.0, (), (least, now)).whole(rest)


@dataclass(frozen=True)
class _Shaping:
    """By its chance of a visit, a branch or round is added from `added_from` on, or kept."""

    added_from: float
    kept_from: float
    barred: Collection[str]
    missed: tuple[float, int] = (0.0, 0)  # a slot under this chance and before this time goes

    def whole(self, rest: Rest) -> Rest:
        """Only a choice can have nothing planned, so a case with no way through becomes one."""
        return self.of(rest, 1.0) or (
            replace(rest, parts=(None,) * len(rest.parts))
            if isinstance(rest.node, Choice)
            else Rest(Choice((rest.node,), (1.0,)), (None,), ready=rest.ready)
        )

    def of(self, rest: Rest, reach: float) -> Rest | None:
        """None if every way through it is barred."""
        node = rest.node
        if isinstance(node, Activity):
            least, now = self.missed
            is_missed = reach < least and rest.slot is not None and rest.slot.start < now
            return None if is_missed or node.name in self.barred else rest
        if isinstance(node, Choice):
            return self._of_choice(rest, node, reach)
        if isinstance(node, Loop):
            return self._of_loop(rest, node, reach)
        parts = tuple(self.of(part, reach) for part in rest.opened)
        return replace(rest, parts=parts) if all(parts) else None

    def _wants(self, is_planned: bool, reach: float) -> bool:
        return reach >= (min(self.kept_from, self.added_from) if is_planned else self.added_from)

    def _of_choice(self, rest: Rest, node: Choice, reach: float) -> Rest | None:
        opened = rest.opened
        parts = [
            self.of(branch, reach * p)
            if self._wants(part is not None, reach * p) or isinstance(branch.node, Silent)
            else None
            for p, part, branch in zip(node.p, rest.parts, opened, strict=True)
        ]
        for position in sorted(range(len(parts)), key=lambda position: -node.p[position]):
            if any(part and p for part, p in zip(parts, node.p, strict=True)):
                break
            if node.p[position]:
                parts[position] = self.of(opened[position], reach * node.p[position])
        return replace(rest, parts=tuple(parts)) if any(parts) else None

    def _of_loop(self, rest: Rest, node: Loop, reach: float) -> Rest | None:
        planned = rest.opened
        parts = [self.of(planned[0], reach)]
        while parts[0] and len(parts) < _MOST_SLOTS:
            rounds, is_planned = (len(parts) + 1) // 2, len(parts) < len(planned)
            chance = reach * node.chance_beyond(rounds)
            if not (self._wants(is_planned, chance) or node.chance_beyond(rounds) == 1):
                break
            blanks = (Rest.blank(child, rest.ready) for child in (node.redo, node.do))
            again = [self.of(p, chance) for p in planned[len(parts) : len(parts) + 2] or blanks]
            if not all(again):
                break
            parts += again
        return replace(rest, parts=tuple(parts)) if parts[0] else None
