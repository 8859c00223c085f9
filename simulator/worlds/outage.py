"""Resources that are lost.

A case fails when a slot that it needs meets the loss. Under `wait`, no slot begins meanwhile.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, suggest
from simulator.engines.outcomes import Integers
from simulator.engines.program import OUTAGE
from simulator.options import Outage
from simulator.results.stress import ResourceRisk, StressResult
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.rules import END_OF_TIME
from simulator.worlds.runner import StressRunner


def given_outages(runner: StressRunner, outages: tuple[Outage, ...]) -> Iterator[StressResult]:
    """No outage (level 0), and all of `outages` together (level 1)."""
    label = " and ".join(
        f"{outage.resource} lost"
        + (" for [{}, {})".format(*outage.window) if outage.window else "")
        for outage in outages
    )
    for level, lost in enumerate(((), outages)):
        yield runner.result("outage", level, label, _totals_without(runner, lost))


def growing_outage(
    runner: StressRunner, resource: str, levels: Iterable[float]
) -> Iterator[StressResult]:
    """`resource` is lost from its first slot on, for the share `level` of its booked span."""
    booked = [s for case in runner.schedule.cases for s in case.slots if s.resource == resource]
    first, last = min(slot.start for slot in booked), max(slot.end for slot in booked)
    for level in levels:
        back = first + int(np.ceil(level * (last - first)))
        lost = [Outage(resource, (first, back) if level < 1 else None)] if level else []
        label = f"{resource} lost " + ("wholly" if level == 1 else f"for {level:.0%} of its time")
        yield runner.result("outage", level, label, _totals_without(runner, lost))


def rank_resources(runner: StressRunner) -> tuple[ResourceRisk, ...]:
    """Lose each resource that has a slot, alone and wholly."""
    resources = runner.engine.program.slots.resource
    slots = np.bincount(resources[resources >= 0])
    risks = []
    for resource, count in zip(runner.schedule.scenario.resources, slots, strict=False):
        if count:
            totals = _totals_without(runner, [Outage(resource)])
            simulated, change = runner.simulated(totals, level=1), runner.change(totals, level=1)
            risks.append(
                ResourceRisk(resource=resource, slots=count, simulated=simulated, change=change)
            )
    return tuple(sorted(risks, key=lambda risk: risk.change.mean))


def _totals_without(runner: StressRunner, outages: Iterable[Outage]) -> Integers:
    engine, resources, lost = runner.engine, list(runner.schedule.scenario.resources), []
    for outage in outages:
        if outage.resource not in resources:
            raise InputError(
                f"`outage`: {outage.resource!r} is not a resource. "
                + suggest(outage.resource, resources)
            )
        start, end = (min(time, END_OF_TIME) for time in outage.window or (0, END_OF_TIME))
        lost.append((outage.resource, (start, end)))
    if isinstance(engine, FastWaitEngine):
        return runner.totals(replace(engine, rules=replace(engine.rules, lost=tuple(lost))))
    slots, events = engine.program.slots, engine.program.events
    for resource, (start, end) in lost:
        on_it = slots.resource == resources.index(resource)
        hit = np.flatnonzero(on_it & (slots.start < end) & (start < slots.end))
        events = events.with_kind(OUTAGE, np.maximum(slots.start[hit], start), hit)
    return runner.totals(replace(engine, program=engine.program._replace(events=events)))
