"""The settings of the paper's results table, with the makespans to reach in 60 s."""

from dataclasses import dataclass, replace

from harness.request import numbered_cases
from scenarios.files.scenario_file import read_scenario
from solvers.problem import DEFAULT_PLAN
from solvers.problem import Method
from solvers.model.model import Model


@dataclass(frozen=True)
class Setting:
    """`decomposed` and `integrated` are the makespans that those methods must not exceed."""

    scenario: str
    cases: int
    target: float
    decomposed: int
    integrated: int
    min_case_feasibility: float | None = None

    def problem(self, method: Method) -> Problem:
        floor = self.min_case_feasibility
        cases = tuple(replace(case, min_feasibility=floor) for case in numbered_cases(self.cases))
        return Problem(read_scenario(self.scenario), cases, self.target, DEFAULT_PLAN[method])


SETTINGS = (
    Setting("repair-shop", 1, 0.6, 315, 315),
    Setting("repair-shop", 1, 0.8, 315, 315),
    Setting("repair-shop", 5, 3, 525, 465),
    Setting("repair-shop", 5, 4, 525, 525),
    Setting("repair-shop", 50, 30, 3285, 2370),
    Setting("repair-shop", 50, 40, 3285, 3090),
    Setting("service-desk", 1, 0.6, 99, 99),
    Setting("service-desk", 1, 0.8, 175, 175),
    Setting("service-desk", 5, 3, 297, 248),
    Setting("service-desk", 5, 4, 350, 297),
    Setting("service-desk", 50, 30, 1683, 1188),
    Setting("service-desk", 50, 40, 2450, 1584),
    Setting("bpic17w", 1, 0.6, 157, 138),
    Setting("bpic17w", 1, 0.8, 347, 291),
    Setting("bpic17w", 5, 3, 265, 207),
    Setting("bpic17w", 5, 4, 506, 410),
    Setting("bpic17w", 50, 30, 1232, 789),
    Setting("bpic17w", 50, 40, 2022, 1272),
)

# The floor changes only the integrated method's problem.
NO_CASE_GIVEN_UP = Setting("bpic17w", 50, 30, 1232, 853, min_case_feasibility=0.5)
