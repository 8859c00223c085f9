"""A scenario as plain text."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import fsum

from reports.outline import Line, chance_text, outlines, redo_chances
from reports.quantities import percent
from reports.text import printable
from scenarios.listing import listing
from scenarios.names import natural
from scenarios.scenario import Scenario
from scenarios.tree import Loop, kind


def scenario_paragraphs(scenario: Scenario) -> Iterator[str]:
    credit = f"\n{printable(scenario.source)}" if scenario.source else ""
    yield f"Scenario {printable(scenario.name)}{credit}"
    trees = outlines(scenario)
    for outline in trees:
        users = [*outline.types, *["cases of no type"] * (outline is trees[0])]
        title = [printable(f"For {listing(users)}")] * (len(trees) > 1)
        note = [f"{outline.note} The file has them all."] * (not outline.is_whole)
        yield "\n".join([*title, *_tree_lines(outline.root), *note])
    sections = {
        f"Durations in {scenario.time_unit}": _durations(scenario.resources, scenario.capacity),
        "One person for each case does": (listing(group, 20) for group in scenario.same_resource),
        "Types": _types(scenario),
        "Working time": _availability(scenario),
    }
    for heading, lines in sections.items():
        if listed := list(map(printable, lines)):
            yield "\n  ".join([heading, *listed])


def _tree_lines(line: Line, label: str = "", indent: str = "") -> Iterator[str]:
    operator = kind(line.node) if line.node else ""
    if isinstance(line.node, Loop):
        operator = f"loop, again with {redo_chances(line.node, 1)}"
    yield label + (" → ".join(filter(None, [line.text, operator])) or "(nothing)")
    for part in line.parts:
        words = part.role if part.chance is None else chance_text(part.chance, 1)
        branch, below = ("└─ ", "   ") if part is line.parts[-1] else ("├─ ", "│  ")
        yield from _tree_lines(part, indent + branch + f"{words}: " * bool(words), indent + below)


def _durations(
    table: Mapping[str, Mapping[str, int]], capacity: Mapping[str, int]
) -> Iterator[str]:
    for name in sorted(table, key=natural):
        count = f" ({capacity[name]:,} alike)" if capacity.get(name, 1) > 1 else ""
        times = (f"{activity} {time:,}" for activity, time in table[name].items())
        yield f"{name}{count}: {', '.join(times)}"


def _types(scenario: Scenario) -> Iterator[str]:
    total = fsum(own.share for own in scenario.types.values())
    for name, own in scenario.types.items():
        parts = [f"{percent(own.share / total)} of the cases"] if total else []
        parts += ["a tree of its own"] * (own.tree is not None)
        yield f"{name}: {', '.join(parts)}" if parts else name
        yield from (f"  {line}" for line in _durations(own.resources, {}))


def _availability(scenario: Scenario) -> Iterator[str]:
    calendar = scenario.calendar
    alike: dict[str, list[str]] = defaultdict(list)
    for resource in sorted(scenario.resources, key=natural):
        listed: dict[str, list[object]] = {}
        away = [f"[{start:,}, {end:,})" for start, end in scenario.unavailable.get(resource, ())]
        if calendar:
            working = calendar.of(resource)
            listed["works"] = ["always"] if working.hours is None else [*working.hours] or ["never"]
            listed |= {"breaks": [*(working.breaks or ())], "days off": [*working.days_off]}
            away += [
                f"{since:%Y-%m-%d %H:%M} to {until:%Y-%m-%d %H:%M}"
                for since, until in calendar.absences.get(resource, ())
            ]
        listed["unavailable"] = [*away[:4], *["…"] * (len(away) > 4)]
        if parts := [f"{key} {', '.join(map(str, all_))}" for key, all_ in listed.items() if all_]:
            alike["; ".join(parts)].append(resource)
    yield from (f"{', '.join(names)}: {times}" for times, names in alike.items())
    if calendar and calendar.time_zone:
        yield f"Times are in {calendar.time_zone}."
