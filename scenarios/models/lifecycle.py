"""Models mined from lifecycle events, in which "Repair+start" and "Repair+complete" are leaves."""

from collections import defaultdict

from scenarios.logs.notes import Notes
from scenarios.logs.transitions import Step
from scenarios.models.blocks import choice, loop, parallel, sequence
from scenarios.models.labels import Labels
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Silent, activities


def join_transitions(tree: Node, labels: Labels, notes: Notes) -> Node:
    """`tree` with one leaf for each piece of work: its end or, if it has none, its start."""
    names = activities(tree)
    steps: dict[str, dict[str, Step]] = defaultdict(dict)
    for label in names:
        if (found := labels.transition(label)) and found[0] not in names:
            steps[found[0]][label] = found[1]
    joiner = _Joiner()
    for activity, own in steps.items():
        joiner.add(activity, own)
    message = "Labels of the model that end in a lifecycle transition, read as their activity"
    notes.add_names("model_transitions", message, joiner.leaves)
    return joiner.join(tree) if joiner.leaves else tree


class _Joiner:
    def __init__(self) -> None:
        self.leaves: dict[str, Node] = {}  # what each label becomes
        self._ends: dict[str, set[str]] = {}  # for the label of a start, those of its ends

    def add(self, activity: str, steps: dict[str, Step]) -> None:
        starts = {label for label, step in steps.items() if step == Step.START}
        ends = {label for label, step in steps.items() if step in (Step.COMPLETE, Step.ABORT)}
        if Step.COMPLETE in steps.values():
            self._ends |= dict.fromkeys(starts, ends)
        if work := ends if Step.COMPLETE in steps.values() else starts:
            self.leaves |= {
                each: Activity(activity) if each in work else Silent() for each in steps
            }

    def join(self, node: Node) -> Node:
        if isinstance(node, Activity):
            return self.leaves.get(node.name, node)
        if not isinstance(node, Choice | Loop | Parallel):
            return self._in_turn(list(node.children))
        children = list(map(self.join, node.children))
        if isinstance(node, Choice):
            return choice(dict.fromkeys(children))
        if isinstance(node, Loop) and children != [Silent(), Silent()]:
            return loop(*children)
        return parallel(children)

    def _in_turn(self, parts: list[Node]) -> Node:
        """A sequence, in which work is parallel to whatever begins between its start and end."""
        joined, at = [], 0
        while at < len(parts):
            end = last = self._end_of(parts, at)
            inner = at
            while (inner := inner + 1) < last:
                last = max(last, self._end_of(parts, inner))
            meanwhile = self._in_turn(parts[at + 1 : end] + parts[end + 1 : last + 1])
            joined.append(parallel([self.join(parts[end]), meanwhile]))
            at = last + 1
        return sequence(joined)

    def _end_of(self, parts: list[Node], at: int) -> int:
        """Where the work that starts `at` ends; there itself if it is no start, or has no end."""
        start = parts[at]
        ends = self._ends.get(start.name, ()) if isinstance(start, Activity) else ()
        for later, part in enumerate(parts[at:] if ends else (), at):
            if isinstance(part, Activity) and part.name in ends:
                return later
        return at
