"""The process tree from left to right, with what each schedule plans of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from reports.figures.canvas import new_figure
from reports.figures.style import ACCENT, FAINT, GRID, INK, MUTED, method_colour, styled
from reports.quantities import brief, percent
from reports.text import figure_text, width
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule
from scenarios.tree import Activity, Choice, Loop, Node, Silent, child_indices, kind, walk

# Lengths in inches.
_LETTER = 0.068
_ROW = 0.24
_HEADER = 0.5
_COLUMN = 0.9
_KEY_WIDTH = 5.6
_STEM = 0.11

_MOST_ROWS = 300
_OPERATORS = {  # sign, fill and meaning
    "sequence": ("→", "#eef1f5", "one after another"),
    "parallel": ("+", "#d7f0e5", "in any order"),
    "choice": ("×", "#fcebc4", "one of"),
    "loop": ("↺", "#d9e8f9", "chance to repeat"),
}


@dataclass(frozen=True)
class _Box:
    """Where a node is drawn. Its first child shares its row, and the others follow below."""

    index: int
    node: Node
    parent: "_Box | None"
    branch: str  # the words on the line that leads to it
    left: float
    row: int

    @property
    def label(self) -> str:
        if isinstance(self.node, Activity):
            return figure_text(self.node.name, 48)
        if isinstance(self.node, Silent):
            return "skip"
        sign = _OPERATORS[kind(self.node)][0]
        return f"{sign} {_chance(self.node.q)}" if isinstance(self.node, Loop) else sign

    @property
    def right(self) -> float:
        return self.left + _LETTER * width(self.label) + 0.1


def tree_chart(subject: Scenario | Schedule) -> Figure:
    """The tree with its probabilities and, for a schedule, what is planned of it."""
    if isinstance(subject, Schedule):
        return planned_tree_chart(subject.scenario, {"schedule": subject})
    return planned_tree_chart(subject, {})


@styled()
def planned_tree_chart(scenario: Scenario, schedules: Mapping[str, Schedule]) -> Figure:
    """The tree, and for each named schedule a column of the slots that a case has for a leaf."""
    boxes = _lay_out(scenario.tree)
    rows = boxes[-1].row + 1
    boxes = [box for box in boxes if box.row < _MOST_ROWS]
    copies = {name: _mean_copies(schedule) for name, schedule in schedules.items()}
    planned = {
        box.index for box in boxes if not copies or any(box.index in c for c in copies.values())
    }

    tree_width = max(_KEY_WIDTH, *(box.right for box in boxes)) + 0.1
    full_width = tree_width + _COLUMN * len(copies) + 0.1
    height = _HEADER + _ROW * (min(rows, _MOST_ROWS + 1) + 0.4)
    figure = new_figure(full_width, height)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, full_width))
    axes.set_ylim((height - _HEADER) / _ROW - 0.7, -_HEADER / _ROW - 0.7)
    axes.set_axis_off()

    _draw_key(axes)
    _draw_branches(axes, boxes, planned)
    _draw_nodes(axes, boxes, planned)
    _draw_columns(axes, [box for box in boxes if not box.node.children], copies, tree_width)
    if rows > _MOST_ROWS:
        axes.text(0.1, _MOST_ROWS, f"… and {rows - _MOST_ROWS:,} more leaves", va="center")
    return figure


def _lay_out(tree: Node) -> list[_Box]:
    nodes, children = list(walk(tree)), child_indices(tree)
    boxes: list[_Box] = []

    def place(box: _Box) -> None:
        boxes.append(box)
        branches = _branches(box.node)
        letters = max(map(len, branches), default=0)
        indent = 2 * _STEM + (letters and _STEM + _LETTER * letters)
        for position, branch in enumerate(branches):
            index, row = children[box.index][position], boxes[-1].row + (position > 0)
            place(_Box(index, nodes[index], box, branch, box.right + indent, row))

    place(_Box(0, tree, None, "", 0.1, 0))
    return boxes


def _branches(node: Node) -> list[str]:
    """The words for each child that is drawn. A silent redo-part says nothing and is left out."""
    if isinstance(node, Choice):
        return [_chance(p) for p in node.p]
    if isinstance(node, Loop):
        return [""] if isinstance(node.redo, Silent) else ["do", "redo"]
    return [""] * len(node.children)


def _chance(p: float) -> str:
    return percent(p, 0 if 0.01 <= p <= 0.99 else 1)


def _mean_copies(schedule: Schedule) -> dict[int, float]:
    """For each planned node's index, how many copies of it a case's plan has on average."""
    laid_out = {
        case.plan: plan for case, plan in zip(schedule.cases, schedule.unrolled, strict=True)
    }
    copies: Counter[int] = Counter()
    for plan, cases in Counter(case.plan for case in schedule.cases).items():
        for step in laid_out[plan].steps:
            copies[step.index] += cases
    return {index: count / len(schedule.cases) for index, count in copies.items()}


def _draw_branches(axes: Axes, boxes: list[_Box], planned: set[int]) -> None:
    lines: dict[bool, list[list[tuple[float, float]]]] = {False: [], True: []}
    for box in boxes:
        if parent := box.parent:
            fork = parent.right + _STEM / 2
            path = [(parent.right - 0.1, parent.row), (fork, parent.row), (fork, box.row)]
            lines[box.index in planned].append([*path, (box.left - 0.04, box.row)])
            if box.branch:
                blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                middle = (fork + box.left - 0.04) / 2
                axes.text(middle, box.row, box.branch, size=8, ha="center", va="center", bbox=blank)
    axes.add_collection(LineCollection(lines[False], colors=MUTED, lw=0.8, linestyles=":"), False)
    axes.add_collection(LineCollection(lines[True], colors=ACCENT, lw=0.9), False)


def _draw_nodes(axes: Axes, boxes: list[_Box], planned: set[int]) -> None:
    for box in boxes:
        is_planned = box.index in planned
        if box.node.children:
            fill = _OPERATORS[kind(box.node)][1] if is_planned else "white"
            _draw_operator(axes, (box.left + box.right) / 2, box.row, box.label, fill)
        else:
            colour = INK if is_planned and isinstance(box.node, Activity) else MUTED
            axes.text(box.left, box.row, box.label, size=8.5, va="center", color=colour)


def _draw_key(axes: Axes) -> None:
    left = 0.185
    for sign, fill, meaning in _OPERATORS.values():
        _draw_operator(axes, left, -1.9, sign, fill)
        axes.text(left + 0.17, -1.9, meaning, size=8.5, va="center", color=MUTED)
        left += 0.45 + _LETTER * len(meaning)


def _draw_operator(axes: Axes, x: float, y: float, label: str, fill: str) -> None:
    pill = {"boxstyle": "round,pad=0.3", "fc": fill, "ec": FAINT, "lw": 0.6}
    axes.text(x, y, label, size=8.5, ha="center", va="center", bbox=pill)


def _draw_columns(
    axes: Axes, leaves: list[_Box], copies: Mapping[str, Mapping[int, float]], left: float
) -> None:
    if not copies:
        return
    right = left + _COLUMN * len(copies)
    work = [leaf for leaf in leaves if isinstance(leaf.node, Activity)]
    leaders = [[(leaf.right + 0.1, leaf.row), (right, leaf.row)] for leaf in work]
    axes.add_collection(LineCollection(leaders, colors=GRID, lw=0.6), False)
    axes.text((left + right) / 2, -1.8, "slots per case", ha="center", size=8.5, color=MUTED)
    blank = {"facecolor": "white", "edgecolor": "none", "pad": 4}
    for column, (name, counts) in enumerate(copies.items()):
        middle, colour = left + _COLUMN * (column + 0.5), method_colour(name)
        axes.text(middle, -1.1, figure_text(name, 13), ha="center", size=8.5, color=colour)
        for leaf in work:
            count = counts.get(leaf.index)
            words = "–" if count is None else brief(round(count, 1) or count)
            axes.text(middle, leaf.row, words, size=8.5, ha="center", va="center", bbox=blank)
