"""Results to draw, and ways to read what was drawn."""

from dataclasses import replace
from functools import cache

from lxml import html

from harness.cli.spelling import for_command_line
from harness.ranking import best_method, recommended_method
from reports.run import MethodResult, RunResults
from reports.run.page import render
from scenarios.files.schedule_file import read_schedule
from scenarios.plan import LEAF, Plan
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Activity, Choice, Silent
from simulator.options import ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify
from solvers.feasibility.overlaps import price_overlaps
from tests.support.paths import EXAMPLES

AWKWARD_NAMES = (
    "<script>alert(1)</script>",
    "$x$ and $\\frac{",
    "_50%_of",
    "検査 Проверка",
    '"><img src=x onerror=a()>',
    "{{ 7 * 7 }} &amp;",
)


@cache
def example(name):
    return read_schedule(EXAMPLES / f"{name}.json")


def judged(schedule, name="mine", bound=None, runs=20_000, **options):
    validation = validate(
        schedule, bound or certify(schedule), ValidationOptions(runs=runs, **options)
    )
    return MethodResult(name, schedule, validation, overlaps=price_overlaps(schedule))


def results_of(*methods, **parts):
    best, recommended = best_method(methods), recommended_method(methods)
    return RunResults(methods=methods, best=best, recommended=recommended, **parts)


def page_of(*methods, back_link=None, **parts):
    text = render(results_of(*methods, **parts), spell=for_command_line, back_link=back_link)
    return html.fromstring(text)


def words(page, path):
    """The text at an XPath as a reader sees it."""
    return " ".join(" ".join(found.text_content() for found in page.xpath(path)).split())


def cells(page, path):
    """The rows of the tables at an XPath."""
    rows = page.xpath(f"{path}//tbody/tr")
    return [[" ".join(cell.text_content().split()) for cell in row] for row in rows]


def optional_job(starts, p=0.5, length=10, activity="Job", resource="Desk", unit="min", **given):
    """One case for each start, which needs its only slot with the chance `p`."""
    tree = Choice((Activity(activity), Silent()), (p, 1 - p))
    scenario = Scenario("office", unit, tree, {resource: {activity: length}})
    cases = tuple(
        Case(f"case-{n + 1}", Plan((LEAF, LEAF)), (Slot(activity, resource, at, at + length),))
        for n, at in enumerate(starts)
    )
    return Schedule(scenario, cases, **given)


def awkward_schedule():
    """Every awkward name as an activity, a resource and a case, with overlaps between the cases."""
    names = AWKWARD_NAMES
    tree = Choice(tuple(map(Activity, names)), (1 / len(names),) * len(names))
    scenario = Scenario(names[0], "s", tree, {name: {name: 5} for name in names})
    slots = tuple(Slot(name, name, 0, 5) for name in names)
    cases = tuple(Case(name, Plan((LEAF,) * len(names)), slots) for name in names)
    return Schedule(replace(scenario, source=names[4]), cases)
