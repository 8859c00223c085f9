"""What benchmarks share: their data, and the paper's settings with simpler solvers' makespans."""

from dataclasses import dataclass

import overbook
from benchmarks.release import ROOT
from scenarios.schedule import CaseRequest

# The public data sets, which docs/benchmarks.md tells where to get.
LOGS, JOB_SHOPS = (ROOT.parent / "shared" / "data" / name for name in ("logs", "fjsp"))
SAMPLE_LOG = ROOT / "examples" / "repair-log.csv"
EXAMPLES = ROOT / "tests" / "fixtures" / "examples"

# Brandimarte's flexible job shops, as listed by github.com/SchedulingLab/fjsp-instances.
BEST_KNOWN_JOB_SHOPS = {
    f"mk{number:02}": makespan
    for number, makespan in enumerate((40, 26, 204, 60, 172, 58, 139, 523, 307, 197), 1)
}


def numbered_cases(count: int) -> tuple[CaseRequest, ...]:
    return tuple(CaseRequest(f"case-{number + 1}") for number in range(count))


@dataclass(frozen=True)
class Setting:
    """`decomposed` and `integrated` are the best known makespans of those methods' peers.

    The peers are a randomised list scheduler and the paper's model.
    """

    scenario: str
    cases: int
    target: float
    decomposed: int
    integrated: int
    min_case_feasibility: float = 0.0

    def solve(self, method: str, seconds: float) -> overbook.Solution:
        return overbook.solve(
            self.scenario,
            cases=self.cases,
            target=self.target,
            min_case_feasibility=self.min_case_feasibility,
            method=method,
            time_limit=seconds,
        )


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
