"""Makespan against target: what a safer promise costs."""

from collections.abc import Sequence
from functools import partial
from statistics import median

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.evaluation.cells import Done, Evaluation, grouped
from reports.evaluation.figures.panels import (
    bound_line,
    by_method,
    look,
    method_line,
    panels,
    scenario_title,
)
from reports.figures.style import MUTED, styled
from reports.methods import ignores_target
from reports.quantities import brief, counted, percent

_LEAST_TICK_GAP = 0.3  # of the range of targets; closer labels would touch in a narrow panel


@styled()
def makespan_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario and number of cases, and another for finishes.

    Refuted cells are no choice to offer.
    """
    trusted = [(cell, outcome) for cell, outcome in evaluation.done if not cell.refuted]
    groups = grouped(trusted, lambda done: (done[0].scenario, done[0].cases, done[0].on_time))
    return panels(evaluation, groups.values(), partial(_draw, evaluation))


def _draw(evaluation: Evaluation, axes: Axes, done: Sequence[Done]) -> None:
    first = done[0][0]
    shares = sorted({_share(each) for each in done})
    margin = 0.15 * (shares[-1] - shares[0]) or 0.05
    for method, cells in by_method(done).items():
        if ignores_target(method):
            _draw_level(evaluation, axes, cells)
        else:
            _draw_method(evaluation, axes, cells, margin)
    ticks = [shares[-1]]
    for share in reversed(shares[:-1]):
        if ticks[-1] - share >= _LEAST_TICK_GAP * (shares[-1] - shares[0]):
            ticks.append(share)
    axes.set_xticks(ticks, [f"{brief(at * first.cases)}\n({100 * at:.3g}%)" for at in ticks])
    axes.set(
        title=scenario_title(first),
        xlabel=f"target, of {counted(first.cases, 'case')}",
        ylabel=f"{'finish' if first.on_time else 'makespan'} ({first.time_unit})",
        xlim=(shares[0] - margin, shares[-1] + margin),
        ylim=(0, 1.12 * max(1, *(outcome.length for _, outcome in done))),
    )


def _share(done: Done) -> float:
    return done[0].target / done[0].cases


def _draw_method(evaluation: Evaluation, axes: Axes, cells: list[Done], margin: float) -> None:
    method = cells[0][0].method
    if met := [each for each in cells if each[0].meets_request]:
        lengths = [outcome.length for _, outcome in met]
        method_line(evaluation, axes, method, list(map(_share, met)), lengths)
    if met and not met[0][0].on_time:
        by_share = sorted(grouped(met, _share).items())
        bounds = [(at, max(o.makespan_bound for _, o in own)) for at, own in by_share]
        if len(bounds) == 1:
            bounds = [(bounds[0][0] + side * margin / 2, bounds[0][1]) for side in (-1, 1)]
        bound_line(evaluation, axes, method, *zip(*bounds, strict=True))
    if missed := [each for each in cells if not each[0].meets_request]:
        style = look(evaluation, method, linestyle="", markerfacecolor="white")
        style["label"] += " (missed)"
        axes.plot(list(map(_share, missed)), [outcome.length for _, outcome in missed], **style)


def _draw_level(evaluation: Evaluation, axes: Axes, cells: list[Done]) -> None:
    """A method that ignores the target is a level with a note of what it reaches."""
    cell, outcome = cells[0]
    style = look(evaluation, cell.method, linestyle="--", marker="")
    axes.axhline(median(outcome.length for _, outcome in cells), **style)
    reached = outcome.simulated_mean if cell.on_time else outcome.expected_feasible
    note = f"{cell.method} reaches {percent(reached / cell.cases, 0)}"
    axes.text(0.98, 0.03, note, color=MUTED, ha="right", fontsize=8, transform=axes.transAxes)
