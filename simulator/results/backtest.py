"""The result of driving a schedule with real traces."""

from scenarios.files.fields import Added, Record
from simulator.options import Policy
from simulator.results.estimates import Estimate
from simulator.results.times import RealTimes
from simulator.results.validation import TargetVerdict


class NodeBreak(Record):
    """The share of cases that first leave their plan at one choice or loop."""

    index: int  # among the trees' nodes, depth first
    node: str
    promised: float  # by the model
    observed: Estimate  # in the log


class Backtest(Record):
    """A schedule against real cases. Every interval reflects the number of `traces`."""

    traces: int
    plan_fit: Estimate  # share of the traces that the plan suffices for, averaged over the cases
    simulated: Estimate  # feasible cases a run, or under `wait` those on time, on real traces
    expected_feasible: float
    promised_fit: float  # what the model says of `plan_fit`
    promise_kept: bool  # False if all of `simulated` lies below the promise
    target: float | None
    target_verdict: TargetVerdict | None  # by the interval alone
    unexplained: int  # traces that the tree cannot explain; they count as failures
    breaks: tuple[NodeBreak, ...]  # the largest excess over the promise first
    in_sample: bool  # whether the scenario was learnt from these same traces
    cases: int
    runs: int
    policy: Policy
    seed: int
    confidence: float
    # The rest is for `wait` alone, where durations are the log's too.
    tolerance: Added[int | None] = None
    finish: Added[int | None] = None
    expected_on_time: Added[float | None] = None
    timing: Added[RealTimes | None] = None  # its intervals reflect the runs, not the traces
    seen_share: Added[float | None] = None  # of needed slots: the log shows their resource often

    @property
    def promise(self) -> float:
        """Under `wait` the claim about cases on time, or else the target. Otherwise the bound."""
        promises = (self.expected_on_time, self.target) if self.policy == "wait" else ()
        return next((one for one in promises if one is not None), self.expected_feasible)
