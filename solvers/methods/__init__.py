"""The methods. Each is a row of this table and a module beside it with a function `solve`.

The command line reads the table for its help, so nothing slow is imported here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from math import inf
from typing import Any, Literal

PlanKind = Literal["uniform", "per-case", "per-iteration"]


@dataclass(frozen=True)
class Method:
    """All that the rest of Overbook knows of a method."""

    name: str
    description: str  # follows the name in a sentence
    plan: PlanKind  # unless the user asks for another
    aims_at_target: bool = True
    overbooks: bool = False
    starts_from: str | None = None  # a method whose solution it improves, if there is one
    counts_on_time: bool = False  # its target is for on-time cases, as real durations vary
    default_floor: float = 0.0  # each case's least chance, as a part of the target's share
    is_ours: bool = True  # a user's own may miss the target, which is then no bug of ours
    patience: float = inf  # the share of the time limit without a gain that ends its tabu search

    @property
    def solver(self) -> Callable[..., Any]:
        solve: Callable[..., Any] = import_module(f"solvers.methods.{self.name}").solve
        return solve


METHODS: Mapping[str, Method] = {
    method.name: method
    for method in (
        Method(
            "baseline",
            "books the likeliest path and ignores the target",
            plan="uniform",
            aims_at_target=False,
        ),
        Method("decomposed", "reaches the target without overbooking", plan="uniform"),
        Method(
            "integrated",
            "overbooks unlikely slots",
            plan="per-iteration",
            overbooks=True,
            starts_from="decomposed",
        ),
        Method(
            "punctual",
            "keeps cases on time when durations vary",
            plan="per-iteration",
            overbooks=True,
            starts_from="decomposed",
            counts_on_time=True,
            default_floor=0.75,
        ),
    )
}
DEFAULT_METHOD = "integrated"


def as_method(method: str | Method) -> Method:
    return METHODS[method] if isinstance(method, str) else method
