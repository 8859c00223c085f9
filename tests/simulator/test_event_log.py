from itertools import combinations

from scenarios.tree import Parallel, Sequence
from simulator.event_log import simulated_events
from simulator.options import SimulationOptions
from tests.support.booking import A, B, C, book, example

SKILLS = {name: {"A": 2, "B": 4, "C": 3} for name in ("Ann", "Bob")}


def test_a_failed_case_drops_what_runs_and_starts_nothing_more():
    first, second = [("Ann", 3), ("Bob", 5), ("Bob", 9)], [("Ann", 0), ("Ann", 2), ("Bob", 20)]
    schedule = book(Sequence((A, Parallel((B, C)))), SKILLS, first, second)
    assert [event[1:-1] for event in simulated_events(schedule, SimulationOptions())] == [
        ("case-2", "A", "Ann", 0, 0, 2, True, "preempted"),
        ("case-2", "B", "Ann", 2, 2, 3, False, "preempted"),
        ("case-1", "A", "Ann", 0, 3, 5, True, "feasible"),
        ("case-1", "B", "Bob", 5, 5, 9, True, "feasible"),
        ("case-1", "C", "Bob", 5, 9, 12, True, "feasible"),
    ]


def test_no_resource_does_two_things_at_once():
    events = list(simulated_events(example("bpic17w-50-cases"), SimulationOptions(runs=2)))
    assert {event.run for event in events} == {0, 1}
    for one, other in combinations(events, 2):
        if (one.run, one.resource) == (other.run, other.resource):
            assert one.end <= other.start
