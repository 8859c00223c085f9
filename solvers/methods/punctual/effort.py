"""How many runs each kind of sample gets. They follow from the problem, never from a clock."""

from dataclasses import dataclass

import numpy as np

from scenarios.tree import Activity
from solvers.budget import Budget
from solvers.methods.punctual.goal import highest_chance
from solvers.methods.punctual.sampling import SECONDS_A_JOB
from solvers.model.model import Model
from solvers.planning.measures import expected_visits

# However short the time limit. On `day-clinic` it makes the difference between one day and two.
_LEAST_SECONDS = 0.3
# More would narrow the margin by less than the search gains in that time.
_FINAL_SHARE, _FINAL_RUNS = 0.03, (2_000, 200_000)
_MOST_CASE_RUNS = 20_000_000  # 160 MB
# A batch has so many runs, or enough jobs to outweigh the cost of a step, which takes 0.4 ms.
_BATCH_RUNS, _BATCH_JOBS = (32, 128), 8_000


@dataclass(frozen=True)
class Effort:
    jobs: float  # needed slots in a run
    final_runs: int  # for the search's last sample, and again for the harness's
    workers: int

    @classmethod
    def of(cls, model: Model, budget: Budget) -> "Effort":
        visits = (expected_visits(p.tree, Activity) * len(at) for p, at in model.processes.items())
        jobs = len(model.cases) + sum(visits)
        if not any(process.is_random for process in model.processes):
            return cls(jobs, 1, budget.workers)
        affordable = _FINAL_SHARE * budget.limit * budget.workers / (jobs * SECONDS_A_JOB)
        # A share near 1 takes runs enough to see a hundred failures.
        needed = 100 / max(1 - highest_chance(model), 1e-4)
        runs = max(np.clip(affordable, *_FINAL_RUNS), needed)
        runs = min(runs, _MOST_CASE_RUNS / len(model.cases))
        return cls(jobs, int(float(f"{runs:.1g}")), budget.workers)

    @property
    def quick_runs(self) -> int:
        return min(self.final_runs, max(400, self.final_runs // 10))

    @property
    def rough_runs(self) -> int:
        return max(1, self.quick_runs // 4)

    def batch(self, threads: int) -> int:
        runs = int(np.clip(_BATCH_JOBS / self.jobs, *_BATCH_RUNS))
        return min(self.final_runs, runs * threads)

    @property
    def seconds_a_run(self) -> float:
        return self.jobs * SECONDS_A_JOB

    def time_to_search(self, budget: Budget, seconds_a_run: float) -> Budget:
        """Leaves time for both final samples, and to build, bound and check the schedule."""
        rest = 0.1 + 3.6 * self.final_runs * seconds_a_run / self.workers + 1e-3 * self.jobs
        return budget.less(min(rest, budget.seconds_left - _LEAST_SECONDS))
