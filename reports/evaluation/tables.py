"""The tables that have a row for each setting, and for each cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import ceil, floor
from statistics import stdev

from reports.evaluation.averages import Average, Rivals, by_setting
from reports.evaluation.cells import CellResult, Evaluation, Outcome, grouped
from reports.evaluation.layout import (
    BOUND,
    MISSED,
    NOTHING,
    PROVEN,
    Entry,
    Mark,
    Row,
    Section,
    Table,
)
from reports.methods import ignores_target
from reports.quantities import number, percent

# The figures that methods compete on: lower is better.
_RANKED: Mapping[str, Callable[[Outcome], float]] = {
    BOUND: lambda outcome: round(outcome.expected_feasible, 2),
    "MS": lambda outcome: outcome.makespan,
    "Finish": lambda outcome: outcome.length,
    "SA": lambda outcome: outcome.slots,
}
_SETTING = "Setting"
_VALIDATED = (BOUND, "Simulated", "Interval", "Verdict", "Target", "Worst case")
_FINISH = (
    " Finish: by when E cases are to be on time as real durations vary. It is compared with other "
    "finishes only."
)


def comparison_table(evaluation: Evaluation) -> Table:
    """The paper's table: a row for each setting, with the methods side by side."""
    spread = ("SD",) * evaluation.has_several_seeds
    columns = {
        cell.method: ("On time", "Finish", *spread, "SA", "Time")
        if cell.on_time
        else (BOUND, "MS", *spread, "SA", "Time", "Opt")
        for cell in evaluation.cells
    }

    def rows(rivals: Rivals) -> list[Row]:
        figures = [_entries(own, rivals, columns[method]) for method, own in rivals.items()]
        first = next(iter(rivals.values())).first
        return [[*_setting(first), *(entry for part in figures for entry in part)]]

    seeds = len({cell.seed for cell in evaluation.cells})
    averaged = f" Figures are means over {seeds} seeds; SD: that of the column before."
    return Table(
        "The methods side by side",
        f"N: cases; E: target; {BOUND}: expected feasible cases, a proven lower bound; "
        "MS: makespan; SA: scheduled activities (slots); Time: seconds to solve; "
        f"Opt: {PROVEN} if proven optimal; {MISSED}: misses the request. Bold: best among the "
        f"methods that meet it ({BOUND} closest to E, least MS, fewest SA). Underlined: a method "
        "that ignores the target matches or beats that best."
        + averaged * (seeds > 1)
        + f"{_FINISH} On time: the simulated mean." * evaluation.has_finishes,
        {_SETTING: ["N", "E"]}
        | {_heading(evaluation, method): names for method, names in columns.items()},
        _sections(evaluation, rows, each_seed=False),
    )


def validation_table(evaluation: Evaluation) -> Table:
    """A row for each cell, with what the simulation made of its promise."""
    seeds, on_time = evaluation.has_several_seeds, evaluation.has_finishes
    solved = ("MS", *["Finish"] * on_time, "Gap", "SA", "Planning", "Time", "Opt")

    def rows(rivals: Rivals) -> list[Row]:
        return [
            [
                *_setting(own.first),
                *[Entry(str(own.first.seed))] * seeds,
                Entry(evaluation.label(method), cell=own.first),
                *_entries(own, rivals, (*solved, *_VALIDATED)),
            ]
            for method, own in rivals.items()
        ]

    under_wait = f"{_FINISH} With one, cases count if they are on time, and only that is tested."
    return Table(
        "Every cell and its validation",
        "Gap: how far the makespan may be from optimal, by its proven lower bound; Planning: the "
        "seconds of Time spent on planning; Simulated: mean feasible cases under the "
        f"{evaluation.policy} policy, with its {100 * evaluation.confidence:g}% interval; "
        f"Verdict: whether the runs bear out {BOUND}; Target: whether E is met; "
        "Worst case: the least feasibility of any one case." + under_wait * on_time,
        {
            "Cell": ["N", "E", *["Seed"] * seeds, "Method"],
            "Schedule": solved,
            "Feasible cases": _VALIDATED,
        },
        _sections(evaluation, rows, each_seed=True),
    )


def _heading(evaluation: Evaluation, method: str) -> str:
    label = evaluation.label(method) if ":" in method else method.capitalize()
    return method if label == _SETTING else label


def _sections(
    evaluation: Evaluation, rows: Callable[[Rivals], list[Row]], each_seed: bool
) -> list[Section]:
    sections = []
    for scenario, cells in grouped(evaluation.cells, lambda cell: cell.scenario).items():
        body = [row for rivals in by_setting(cells, each_seed) for row in rows(rivals)]
        sections.append(Section(scenario, cells[0].time_unit, body))
    return sections


def _setting(cell: CellResult) -> list[Entry]:
    return [Entry(str(cell.cases)), Entry(f"{cell.target:.8g}")]


def _entries(own: Average, rivals: Rivals, columns: Sequence[str]) -> list[Entry]:
    if not own.outcomes:
        return [Entry(own.first.status, cell=own.first), *[Entry(NOTHING)] * (len(columns) - 1)]
    texts = _texts(own)
    entries = {name: Entry(texts[name], _mark(own, rivals, name)) for name in columns}
    length = entries[name := "Finish" if own.first.on_time else "MS"]
    shown = next(cell for cell in own.cells if cell.outcome)
    entries[name] = replace(length, text=length.text + MISSED * (not own.meets_request), cell=shown)
    return list(entries.values())


def _texts(own: Average) -> dict[str, str]:
    """Those from "Gap" on are shown only for a single cell."""
    outcomes, outcome, on_time = own.outcomes, own.outcomes[0], own.first.on_time
    seconds, proofs = own.mean(lambda o: o.seconds), sum(each.optimal for each in outcomes)
    lengths = [each.length for each in outcomes]
    return {
        BOUND: NOTHING if on_time else number(own.mean(lambda o: o.expected_feasible), 2),
        **{name: _mean(own.mean(_RANKED[name])) for name in ("MS", "SA")},
        "Finish": _mean(own.mean(_RANKED["Finish"])) if on_time else NOTHING,
        "On time": number(own.mean(lambda o: o.simulated_mean), 2),
        "SD": _mean(stdev(lengths)) if len(lengths) > 1 else NOTHING,
        "Time": number(seconds, 2 if seconds < 10 else 0),
        "Opt": {0: NOTHING, len(outcomes): PROVEN}.get(proofs, f"{proofs}/{len(outcomes)}"),
        "Gap": NOTHING if on_time else percent(outcome.gap, 1),
        "Planning": number(outcome.planning_seconds, 2),
        "Simulated": number(outcome.simulated_mean, 3),
        "Interval": _interval(outcome.simulated_low, outcome.simulated_high),
        "Verdict": outcome.verdict,
        "Target": outcome.target_verdict or NOTHING,
        "Worst case": number(outcome.worst_case_feasibility, 2),
    }


def _mean(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _interval(low: float, high: float) -> str:
    """Rounded outwards, so that it never looks narrower than it is."""
    low, high = floor(round(1000 * low, 6)) / 1000, ceil(round(1000 * high, 6)) / 1000
    return f"[{number(low, 3)}, {number(high, 3)}]"


def _mark(own: Average, rivals: Rivals, column: str) -> Mark | None:
    on_time, ignores = own.first.on_time, ignores_target(own.first.method)
    if any(cell.refuted for cell in own.cells):
        return "alarm" if column in ("On time" if on_time else BOUND, "Verdict") else None
    ranked = ("Finish", "SA") if on_time else (BOUND, "MS", "SA")
    is_alone = on_time and sum(rival.first.on_time for rival in rivals.values()) == 1
    if is_alone or column not in ranked or not (own.meets_request or ignores):
        return None
    field = [
        rival.mean(_RANKED[column])
        for method, rival in rivals.items()
        if rival.meets_request and rival.first.on_time == on_time and not ignores_target(method)
    ]
    if not field or own.mean(_RANKED[column]) > min(field):
        return None
    if not ignores:
        return "best"
    return None if column == BOUND else "matches"
