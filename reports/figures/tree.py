"""The process tree from left to right, with what each schedule plans of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from reports.figures.canvas import new_figure
from reports.figures.style import ACCENT, FAINT, GRID, INK, MUTED, method_colour, styled
from reports.outline import Line, Outline, chance_text, outlines, redo_chances
from reports.quantities import brief
from reports.text import figure_text, width
from scenarios.listing import listing
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule
from scenarios.tree import Loop, Node, Silent, kind

# Lengths in inches.
_LETTER = 0.068
_ROW = 0.24
_HEADER = 0.5
_COLUMN = 0.9
_KEY_WIDTH = 5.6
_STEM = 0.11

_OPERATORS = {  # sign, fill and meaning
    "sequence": ("→", "#eef1f5", "one after another"),
    "parallel": ("+", "#d7f0e5", "in any order"),
    "choice": ("×", "#fcebc4", "one of"),
    "loop": ("↺", "#d9e8f9", "chance to repeat"),
}

_Copies = Mapping[str, Mapping[int, float]]  # by schedule, then by node index


@dataclass(frozen=True)
class _Box:
    """Where a line of an outline is drawn: its activities, then its operator."""

    line: Line
    parent: "_Box | None"
    branch: str  # the words on the line that leads to it
    left: float
    row: int

    @property
    def text(self) -> str:
        return figure_text(self.line.text, 90) or ("" if self.line.node else "skip")

    @property
    def sign(self) -> str:
        if (node := self.line.node) is None:
            return ""
        sign = _OPERATORS[kind(node)][0]
        return f"{sign} {redo_chances(node, 0)}" if isinstance(node, Loop) else sign

    @property
    def text_end(self) -> float:
        return self.left + _length(self.text)

    @property
    def right(self) -> float:
        return self.text_end + _length(self.sign)


@dataclass(frozen=True)
class _Drawing:
    """One tree. Its `title`, if any, stands in the row above it."""

    title: str
    boxes: list[_Box]
    copies: _Copies
    is_whole: bool

    def is_planned(self, box: _Box) -> bool:
        own = [box.line.index, *box.line.covers]
        return not self.copies or any(at in each for each in self.copies.values() for at in own)


def tree_chart(subject: Scenario | Schedule) -> Figure:
    """The tree with its probabilities and, for a schedule, what is planned of it."""
    if isinstance(subject, Schedule):
        return planned_tree_chart(subject.scenario, {"schedule": subject})
    return planned_tree_chart(subject, {})


@styled()
def planned_tree_chart(scenario: Scenario, schedules: Mapping[str, Schedule]) -> Figure:
    """Each tree, and for each named schedule a column of the slots that a case has for a leaf."""
    drawings = _drawings(scenario, schedules)
    columns = list(schedules) if any(drawing.copies for drawing in drawings) else []
    titles = (_length(drawing.title) for drawing in drawings)
    rights = (box.right for drawing in drawings for box in drawing.boxes)
    tree_width = max(_KEY_WIDTH, *titles, *rights) + 0.1
    full_width = tree_width + _COLUMN * len(columns) + 0.1
    height = _HEADER + _ROW * (drawings[-1].boxes[-1].row + 1.4)
    figure = new_figure(full_width, height)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, full_width))
    axes.set_ylim((height - _HEADER) / _ROW - 0.7, -_HEADER / _ROW - 0.7)
    axes.set_axis_off()

    _draw_key(axes)
    _draw_headings(axes, columns, tree_width)
    for drawing in drawings:
        _draw_branches(axes, drawing)
        _draw_nodes(axes, drawing)
        _draw_columns(axes, drawing, tree_width)
    return figure


def _drawings(scenario: Scenario, schedules: Mapping[str, Schedule]) -> list[_Drawing]:
    """The trees that cases follow, one below the other. If they follow none, all."""
    found = []
    for outline in outlines(scenario):
        copies = {name: _mean_copies(each, outline.tree) for name, each in schedules.items()}
        found.append((outline, copies if any(copies.values()) else {}))
    drawings: list[_Drawing] = []
    for outline, copies in [pair for pair in found if pair[1]] or found:
        users = listing([figure_text(name, 24) for name in outline.types], 4)
        title = f"{f'Type: {users}' if users else 'No type'}. " * bool(scenario.types)
        title = (title + outline.note).strip()
        row = (drawings[-1].boxes[-1].row + 2 if drawings else 0) + bool(title)
        drawings.append(_Drawing(title, _lay_out(outline, row), copies, outline.is_whole))
    return drawings


def _lay_out(outline: Outline, top: int) -> list[_Box]:
    """A first part shares its operator's row. In a condensed tree, which is deep, it does not."""
    boxes: list[_Box] = []

    def place(box: _Box) -> None:
        boxes.append(box)
        parts = box.line.parts
        branches = [p.role if p.chance is None else chance_text(p.chance, 0) for p in parts]
        if isinstance(box.line.node, Loop) and isinstance(box.line.node.redo, Silent):
            branches = [""]  # a silent redo-part says nothing
        letters = max(map(len, branches), default=0)
        indent = 2 * _STEM + (letters and _STEM + _LETTER * letters)
        for position, (part, branch) in enumerate(zip(parts, branches, strict=False)):
            if outline.is_whole:
                place(_Box(part, box, branch, box.right + indent, boxes[-1].row + (position > 0)))
            else:
                place(_Box(part, box, branch, box.left + indent, boxes[-1].row + 1))

    place(_Box(outline.root, None, "", 0.1, top))
    return boxes


def _length(text: str) -> float:
    return _LETTER * width(text) + 0.1 if text else 0.0


def _mean_copies(schedule: Schedule, tree: Node) -> dict[int, float]:
    """For each planned node's index, how many copies of it the cases of `tree` have on average."""
    own = {process for process in set(schedule.processes) if process.tree == tree}
    pairs = zip(schedule.processes, schedule.unrolled, strict=True)
    plans = [plan for process, plan in pairs if process in own]
    laid_out = {id(plan): plan for plan in plans}
    copies: Counter[int] = Counter()
    for key, cases in Counter(map(id, plans)).items():
        for step in laid_out[key].steps:
            copies[step.index] += cases
    return {index: count / len(plans) for index, count in copies.items()}


def _draw_branches(axes: Axes, drawing: _Drawing) -> None:
    lines: dict[bool, list[list[tuple[float, float]]]] = {False: [], True: []}
    for box in drawing.boxes:
        if parent := box.parent:
            path: list[tuple[float, float]]
            if drawing.is_whole:
                fork = parent.right + _STEM / 2
                path = [(parent.right - 0.1, parent.row), (fork, parent.row)]
            else:
                fork = parent.left + _STEM / 2
                path = [(fork, parent.row + 0.4)]
            path += [(fork, box.row), (box.left - 0.04, box.row)]
            lines[drawing.is_planned(box)].append(path)
            if box.branch:
                blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                middle = (fork + box.left - 0.04) / 2
                axes.text(middle, box.row, box.branch, size=8, ha="center", va="center", bbox=blank)
    axes.add_collection(LineCollection(lines[False], colors=MUTED, lw=0.8, linestyles=":"), False)
    axes.add_collection(LineCollection(lines[True], colors=ACCENT, lw=0.9), False)


def _draw_nodes(axes: Axes, drawing: _Drawing) -> None:
    if drawing.title:
        axes.text(0.1, drawing.boxes[0].row - 1, drawing.title, size=8.5, va="center", color=ACCENT)
    for box in drawing.boxes:
        is_planned = drawing.is_planned(box)
        if box.text:
            colour = INK if is_planned and box.line.text else MUTED
            axes.text(box.left, box.row, box.text, size=8.5, va="center", color=colour)
        if box.line.node:
            fill = _OPERATORS[kind(box.line.node)][1] if is_planned else "white"
            _draw_operator(axes, (box.text_end + box.right) / 2, box.row, box.sign, fill)


def _draw_key(axes: Axes) -> None:
    left = 0.185
    for sign, fill, meaning in _OPERATORS.values():
        _draw_operator(axes, left, -1.9, sign, fill)
        axes.text(left + 0.17, -1.9, meaning, size=8.5, va="center", color=MUTED)
        left += 0.45 + _LETTER * len(meaning)


def _draw_operator(axes: Axes, x: float, y: float, label: str, fill: str) -> None:
    pill = {"boxstyle": "round,pad=0.3", "fc": fill, "ec": FAINT, "lw": 0.6}
    axes.text(x, y, label, size=8.5, ha="center", va="center", bbox=pill)


def _draw_headings(axes: Axes, names: list[str], left: float) -> None:
    if names:
        middle = left + _COLUMN * len(names) / 2
        axes.text(middle, -1.8, "slots per case", ha="center", size=8.5, color=MUTED)
    for column, name in enumerate(names):
        middle, colour = left + _COLUMN * (column + 0.5), method_colour(name)
        axes.text(middle, -1.1, figure_text(name, 13), ha="center", size=8.5, color=colour)


def _draw_columns(axes: Axes, drawing: _Drawing, left: float) -> None:
    work = [box for box in drawing.boxes if box.line.covers and drawing.copies]
    right = left + _COLUMN * len(drawing.copies)
    leaders = [[(box.right + 0.1, box.row), (right, box.row)] for box in work]
    axes.add_collection(LineCollection(leaders, colors=GRID, lw=0.6), False)
    blank = {"facecolor": "white", "edgecolor": "none", "pad": 4}
    for column, counts in enumerate(drawing.copies.values()):
        middle = left + _COLUMN * (column + 0.5)
        for box in work:
            count = sum(counts.get(index, 0) for index in box.line.covers)
            words = brief(round(count, 1) or count) if count else "–"
            axes.text(middle, box.row, words, size=8.5, ha="center", va="center", bbox=blank)
