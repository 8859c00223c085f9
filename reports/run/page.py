"""The run report as one self-contained page."""

from collections.abc import Callable
from dataclasses import replace

from reports.figures import style
from reports.figures.contents import curves
from reports.figures.deferred import Charts
from reports.page import render_page
from reports.run import headline, readings, rows
from reports.run.results import RunResults
from reports.run.timeline import Timeline
from reports.times import Times
from scenarios.aside import Aside
from scenarios.tree import Loop, walk

_MOST_LIT_CASES = 100  # for which pointing at a slot lights up the rest of its case


def render(
    results: RunResults,
    *,
    spell: Callable[[str], str] = str,
    back_link: tuple[str, str] | None = None,
    charts: Charts | None = None,
) -> str:
    """The HTML on those of `results` that are validated. The same results give the same text.

    `spell` words the options in a message as the reader types them. `back_link` is an address and
    its text. Some of the `charts` may have been ordered already.
    """
    report = replace(results, methods=tuple(each for each in results.methods if each.validation))
    chosen = report.chosen
    several = len(report.methods) > 1
    # Figures have little room for a name, and a lone schedule may be named after a long file.
    named = {r.name if several or r.summary else "schedule": r for r in report.methods}
    scenario = chosen.schedule.scenario
    trees = {scenario.tree, *(scenario.process_of(case).tree for case in chosen.schedule.cases)}
    charts = charts or Charts(Aside())
    page = render_page(
        "run/templates/page.html",
        report=report,
        chosen=chosen,
        spell=spell,
        back_link=back_link,
        scenario=scenario,
        has_loops=any(isinstance(node, Loop) for tree in trees for node in walk(tree)),
        unit=scenario.time_unit,
        cases=len(chosen.schedule.cases),
        places=3 if len(chosen.schedule.cases) < 5 else 2,
        several=several,
        schedules={name: result.schedule for name, result in named.items()},
        as_booked={name: result.as_booked for name, result in named.items() if result.as_booked},
        on_time={name: result.on_time for name, result in named.items() if result.on_time},
        varies=chosen.schedule.varies,
        backtests=[result.backtest for result in report.methods if result.backtest],
        most_lit_cases=_MOST_LIT_CASES,
        chart=charts.order,
        curves=curves,
        headline=headline,
        read=readings,
        rows=rows,
        style=style,
        Timeline=Timeline,
        Times=Times,
    )
    return charts.put_into(page)
