from scenarios.plan import LEAF, repeat
from scenarios.tree import Loop, Silent
from simulator.comparison import compare
from simulator.options import SimulationOptions
from tests.support.booking import A, book, covers


def planned(iterations):
    slots = [[("Ann", 9 * case + t) for t in range(iterations)] for case in range(4)]
    return book(
        Loop(A, Silent(), 0.9), {"Ann": {"A": 1}}, *slots, plan=repeat(LEAF, LEAF, iterations)
    )


def test_differences_are_right_and_narrower_than_independent_runs_allow():
    schedules = {str(iterations): planned(iterations) for iterations in (6, 7, 9)}
    found = compare(schedules, SimulationOptions(runs=20_000, confidence=0.99))
    assert [(one.first, one.second) for one in found.differences] == [
        ("7", "6"),
        ("9", "6"),
        ("9", "7"),
    ]
    for one in found.differences:
        assert covers(one, 4 * (0.9 ** int(one.second) - 0.9 ** int(one.first)))
    independent = 2.576 * (2 * 4 * 0.25 / 20_000) ** 0.5
    assert found.differences[0].half_width < independent / 2.5
