"""The two tables of an evaluation, laid out once for HTML, Markdown and LaTeX."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from typing import Literal

from reports.evaluation.cells import CellResult, Evaluation, Outcome, grouped
from reports.methods import ignores_target
from reports.quantities import number, percent

Mark = Literal["best", "matches", "alarm"]

BOUND = "E_fc"  # each format sets this symbol in its own way
NOTHING = "–"
PROVEN = "✓"


@dataclass(frozen=True)
class Entry:
    """The text of one table cell. `cell` is the result that it tells of."""

    text: str
    mark: Mark | None = None
    cell: CellResult | None = None


Row = Sequence[Entry]


@dataclass(frozen=True)
class Section:
    """One scenario's rows."""

    scenario: str
    time_unit: str
    rows: Sequence[Row]


@dataclass(frozen=True)
class Table:
    """`groups` maps each upper heading to the headings of its columns."""

    title: str
    caption: str
    groups: Mapping[str, Sequence[str]]
    sections: Sequence[Section]


# The figures that methods compete on: lower is better.
_RANKED: Mapping[str, Callable[[Outcome], float]] = {
    BOUND: lambda outcome: round(outcome.expected_feasible, 2),
    "MS": lambda outcome: outcome.makespan,
    "SA": lambda outcome: outcome.slots,
}
_COMPARED = (*_RANKED, "Time", "Opt")
_SOLVED = ("MS", "Gap", "SA", "Planning", "Time", "Opt")
_VALIDATED = (BOUND, "Simulated", "Interval", "Verdict", "Target", "Worst case")


def comparison_table(evaluation: Evaluation) -> Table:
    """The paper's table: a row for each setting, with the methods side by side."""

    def rows(rivals: list[CellResult]) -> list[Row]:
        figures = [entry for cell in rivals for entry in _entries(cell, rivals, _COMPARED)]
        return [[*_setting(evaluation, rivals[0]).values(), *figures]]

    return Table(
        "The methods side by side",
        f"N: cases; E: target; {BOUND}: expected feasible cases, a proven lower bound; "
        "MS: makespan; SA: scheduled activities (slots); Time: seconds to solve; "
        f"Opt: {PROVEN} if proven optimal. Bold: best among the methods that heed the target "
        f"({BOUND} closest to E, least MS, fewest SA). Underlined: a method that ignores "
        "the target matches or beats that best.",
        {"Setting": list(_setting(evaluation, evaluation.cells[0]))}
        | {method.capitalize(): _COMPARED for method in evaluation.methods},
        _sections(evaluation, rows),
    )


def validation_table(evaluation: Evaluation) -> Table:
    """A row for each cell, with what the simulation made of its promise."""

    def rows(rivals: list[CellResult]) -> list[Row]:
        return [
            [
                *_setting(evaluation, cell).values(),
                Entry(cell.method, cell=cell),
                *_entries(cell, rivals, (*_SOLVED, *_VALIDATED)),
            ]
            for cell in rivals
        ]

    under_wait = " Under wait, cases count if they are on time, and only that claim is tested."
    return Table(
        "Every cell and its validation",
        "Gap: how far the makespan may be from optimal, by its proven lower bound; Planning: the "
        "seconds of Time spent on planning; Simulated: mean feasible cases under the "
        f"{evaluation.policy} policy, with its {100 * evaluation.confidence:g}% interval; "
        f"Verdict: whether the runs bear out {BOUND}; Target: whether E is met; "
        "Worst case: the least feasibility of any one case."
        + under_wait
        * ("wait" in evaluation.policy),
        {
            "Cell": [*_setting(evaluation, evaluation.cells[0]), "Method"],
            "Schedule": _SOLVED,
            "Feasible cases": _VALIDATED,
        },
        _sections(evaluation, rows),
    )


def _sections(
    evaluation: Evaluation, rows: Callable[[list[CellResult]], list[Row]]
) -> list[Section]:
    sections = []
    for scenario, cells in grouped(evaluation.cells, lambda cell: cell.scenario).items():
        settings = grouped(cells, lambda cell: cell.setting).values()
        body = [row for rivals in settings for row in rows(rivals)]
        sections.append(Section(scenario, cells[0].time_unit, body))
    return sections


def _setting(evaluation: Evaluation, cell: CellResult) -> dict[str, Entry]:
    entries = {"N": Entry(str(cell.cases)), "E": Entry(f"{cell.target:.8g}")}
    return entries | ({"Seed": Entry(str(cell.seed))} if evaluation.has_several_seeds else {})


def _entries(cell: CellResult, rivals: list[CellResult], columns: Sequence[str]) -> list[Entry]:
    if cell.outcome is None:
        return [Entry(cell.status, cell=cell), *[Entry(NOTHING)] * (len(columns) - 1)]
    texts = _texts(cell.outcome)
    entries = {name: Entry(texts[name], _mark(cell, rivals, name)) for name in columns}
    entries["MS"] = replace(entries["MS"], cell=cell)
    return list(entries.values())


def _texts(outcome: Outcome) -> dict[str, str]:
    return {
        BOUND: number(outcome.expected_feasible, 2),
        "MS": str(outcome.makespan),
        "SA": str(outcome.slots),
        "Gap": percent(outcome.gap, 1),
        "Planning": number(outcome.planning_seconds, 2),
        "Time": number(outcome.seconds, 2 if outcome.seconds < 10 else 0),
        "Opt": PROVEN if outcome.optimal else NOTHING,
        "Simulated": number(outcome.simulated_mean, 3),
        "Interval": _interval(outcome.simulated_low, outcome.simulated_high),
        "Verdict": outcome.verdict,
        "Target": outcome.target_verdict or NOTHING,
        "Worst case": number(outcome.worst_case_feasibility, 2),
    }


def _interval(low: float, high: float) -> str:
    """Rounded outwards, so that it never looks narrower than it is."""
    low, high = floor(round(1000 * low, 6)) / 1000, ceil(round(1000 * high, 6)) / 1000
    return f"[{number(low, 3)}, {number(high, 3)}]"


def _mark(cell: CellResult, rivals: list[CellResult], column: str) -> Mark | None:
    if cell.refuted:
        return "alarm" if column in (BOUND, "Verdict") else None
    if column not in _RANKED or cell.outcome is None:
        return None
    figure = _RANKED[column]
    field = [
        figure(rival.outcome)
        for rival in rivals
        if rival.outcome and not ignores_target(rival.method) and not rival.refuted
    ]
    if not field or figure(cell.outcome) > min(field):
        return None
    if not ignores_target(cell.method):
        return "best"
    return None if column == BOUND else "matches"
