"""The command `generate`."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

from harness.arguments import Arguments, taking
from harness.options import options_from
from harness.outputs import check_output
from harness.results.generation import Generation
from scenarios.files.atomic import PathLike
from scenarios.generating import generate_scenario
from scenarios.recipe import Recipe
from scenarios.tree import kind, walk


@dataclass(frozen=True)
class GenerateArguments(Arguments, Recipe):
    output: PathLike | None = None


@taking(GenerateArguments)
def generate(arguments: GenerateArguments) -> Generation:
    """Make a random scenario. The same keywords always give the same one.

    Each activity has a resource, and each further resource can do it with the chance
    `flexibility`. With a `spread`, real durations vary by about that coefficient of variation.
    """
    recipe, output = options_from(Recipe, arguments), arguments.output
    scenario = generate_scenario(recipe)
    if output is not None:
        check_output(output, [])
        scenario.save(output)
    nodes = Counter(map(kind, walk(scenario.tree)))
    counts = {f"{word}s": nodes[word] for word in ("loop", "choice", "parallel")}
    return Generation(
        **asdict(recipe) | counts | {"resources": len(scenario.resources)},
        name=scenario.name,
        scenario=scenario,
        output=None if output is None else Path(output),
    )
