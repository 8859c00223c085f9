"""A user's method as a row like those of the solvers' table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from harness.guests.answer import checked_answer
from harness.guests.pickled import Pickled
from harness.guests.problem import Problem
from harness.guests.process import MethodError, call
from harness.guests.sources import Sources
from harness.methods import GUEST_NAME, MethodSource, check_method
from scenarios.errors import InputError, located
from solvers import problem as solver_problem
from solvers.budget import Budget
from solvers.methods import METHODS, Method
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.solution import Answer


@dataclass(frozen=True, kw_only=True)
class Guest(Method):
    """Its name has a colon, as in "module:function"."""

    code: Sources | Pickled

    @property
    def solver(self) -> Callable[..., Answer]:
        return self._solve

    def _solve(
        self, model: Model, parameters: SolveParameters, budget: Budget, _: Answer | None
    ) -> Answer:
        problem = Problem(
            **{field.name: getattr(model, field.name) for field in fields(solver_problem.Problem)},
            time_limit=parameters.limit,
            seed=parameters.seed,
            plan=parameters.plan or Problem.plan,
            max_iterations=model.max_iterations,
        )
        try:
            return checked_answer(model, call(self.code, problem, budget.interrupt), budget)
        except MethodError as error:
            raise MethodError(f"The method {error}") from None


def find_methods(sources: Iterable[MethodSource], beside: Path = Path()) -> dict[str, Method]:
    """Ours and the user's, by name. Modules are sought in the folder `beside`, then on the path."""
    found: dict[str, Method] = {}
    for source in sources:
        if isinstance(source, str) and ":" not in source:
            check_method(source)
            found[source] = METHODS[source]
            continue
        name = first_choice = source if isinstance(source, str) else _name(source)
        with located(f"the method {name!r}"):
            if not GUEST_NAME.fullmatch(name):
                raise InputError('Write "module:function", with no folder and no ".py".')
            code = Sources.find(name, beside) if isinstance(source, str) else Pickled.of(source)
        # Two lambdas, or one function with different parameters, are different methods.
        number = 1
        while isinstance(taken := found.get(name), Guest) and taken.code.digest != code.digest:
            number += 1
            name = f"{first_choice}_{number}"
        found[name] = Guest(
            name, "is your own", "per-iteration", overbooks=True, is_ours=False, code=code
        )
    return found


def _name(function: Any) -> str:
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    named = function if hasattr(function, "__name__") else type(function)
    module, name = (
        "".join(letter if letter.isalnum() or letter in "._" else "_" for letter in text)
        for text in (named.__module__ or "__main__", named.__name__.strip("<>"))
    )
    return f"{module.strip('.')}:{name}"
