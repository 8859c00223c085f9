"""What a longer tolerance or a later finish would buy, for one schedule."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, number_axis
from reports.figures.style import ACCENT, TARGET_LINE, WIDE, styled
from reports.quantities import duration
from reports.times import Times
from scenarios.scenario import UNIT_SECONDS, TimeUnit, Window
from scenarios.schedule import Schedule
from simulator.results.validation import Validation

# The lines, by their distance from the schedule's own tolerance on the grid.
_LINES = {-3: "#e0a458", -2: "#a8770f", 0: ACCENT, 2: "#0d8f72", 4: "#7fc4b0"}
_SHOWN_UP_TO = 0.97  # of the cases that any finish can win; the tail would squeeze the rest


@styled()
def trade_chart(validation: Validation, schedule: Schedule) -> Figure:
    """The cases on time against the finish, with a line for each of some tolerances."""
    trade, finish, unit = validation.trade, validation.finish, schedule.scenario.time_unit
    assert trade
    assert finish is not None
    figure, axes = new_axes(WIDE, 3.3)
    own = trade.tolerances.index(validation.tolerance)
    rows = {own + step: colour for step, colour in _LINES.items()}
    for row in (row for row in rows if 0 <= row < len(trade.tolerances)):
        label = ("" if axes.lines else "tolerance ") + duration(trade.tolerances[row], unit)
        width = 2.5 if row == own else 1.3
        axes.plot(trade.finishes, trade.on_time[row], color=rows[row], lw=width, label=label)
    here = trade.on_time[own][trade.finishes.index(finish)]
    axes.plot(finish, here, "o", color=ACCENT, ms=9, mec="white", zorder=5, label="as reported")
    if validation.target is not None:
        axes.axhline(validation.target, **TARGET_LINE)

    enough, first = _SHOWN_UP_TO * trade.at_any_finish[own], trade.finishes[0]
    won = (
        at for at, mean in zip(trade.finishes, trade.on_time[own], strict=True) if mean >= enough
    )
    last = max(next(won, trade.finishes[-1]), finish + (finish - first) // 2)
    window = (first, max(min(last, trade.finishes[-1]), first + 1))
    ticks = Times(schedule).ticks(window, 9) if schedule.clock else _spoken_ticks(window, unit)
    axes.set_xticks(list(ticks), list(ticks.values()))
    margin, cases = (window[1] - first) / 80, len(validation.cases)
    axes.set(xlim=(first - margin, window[1] + margin), ylim=(0, 1.03 * cases))
    axes.set(xlabel="finish", ylabel="cases on time")
    number_axis(axes.yaxis)
    add_legend(figure, axes.lines)
    return figure


def _spoken_ticks(window: Window, unit: TimeUnit) -> dict[float, str]:
    """Round times in the largest unit of which `window` holds a few."""
    sizes = (seconds / UNIT_SECONDS[unit] for seconds in UNIT_SECONDS.values())
    size = max((size for size in sizes if 1 <= size <= (window[1] - window[0]) / 2), default=1)
    locator = MaxNLocator(8, steps=[1, 2, 5, 10], integer=size == 1)
    marks = (size * float(mark) for mark in locator.tick_values(window[0] / size, window[1] / size))
    return {mark: duration(mark, unit) for mark in marks if window[0] <= mark <= window[1]}
