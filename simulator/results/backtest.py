"""The result of driving a schedule with real traces."""

from scenarios.files.fields import Record
from simulator.options import Policy
from simulator.results.estimates import Estimate
from simulator.results.validation import TargetVerdict


class NodeBreak(Record):
    """The share of cases that first leave their plan at one choice or loop."""

    index: int  # in `walk(tree)`
    node: str
    promised: float  # by the model
    observed: Estimate  # in the log


class Backtest(Record):
    """A schedule against real cases. Every interval reflects the number of `traces`."""

    traces: int
    plan_fit: Estimate  # share of the traces that the plan suffices for, averaged over the cases
    simulated: Estimate  # feasible cases a run, when each case takes a real trace
    expected_feasible: float
    promised_fit: float  # what the model says of `plan_fit`
    promise_kept: bool  # False if all of `simulated` lies below `expected_feasible`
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
