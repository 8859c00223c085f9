"""The keywords of `Problem.of`, checked as those of `solve` are."""

from dataclasses import KW_ONLY, dataclass

from harness.arguments import Arguments, taking
from harness.inputs import ScenarioSource, as_scenario, staffed
from harness.options import RequestOptions, options_from
from harness.request import Request, make_request
from harness.unused import refuse_rivals
from scenarios.files.atomic import PathLike


@dataclass(frozen=True)
class ProblemArguments(Arguments, RequestOptions):
    scenario: ScenarioSource
    _: KW_ONLY
    staff: PathLike | None = None


@taking(ProblemArguments)
def of(arguments: ProblemArguments) -> Request:
    """It has the method's name, which the messages about a wrong call quote."""
    refuse_rivals(arguments.given)
    scenario = staffed(as_scenario(arguments.scenario), arguments.staff)
    return make_request(scenario, options_from(RequestOptions, arguments))
