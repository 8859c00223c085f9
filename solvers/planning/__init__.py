"""Planning: which branches and iterations to book time for."""

from solvers.planning.baseline import baseline_plan
from solvers.planning.cases import CasePlans, plan_cases
from solvers.planning.measures import feasibility, superfluous

__all__ = ["CasePlans", "baseline_plan", "feasibility", "plan_cases", "superfluous"]
