"""The command `discover`."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from harness.arguments import Arguments, taking
from harness.inputs import LogFlags, LogSource, as_log
from harness.options import options_from
from harness.outputs import check_output
from harness.results.discovery import Discovery
from harness.unused import warn_unused, warn_unused_in_discovery
from scenarios import discovery
from scenarios.cores import worker_count
from scenarios.discovery import DiscoveryOptions
from scenarios.files.atomic import PathLike
from scenarios.files.scenario_file import write_scenario
from solvers.planning.lean import lean_plans


@dataclass(frozen=True)
class DiscoverArguments(Arguments, LogFlags, DiscoveryOptions):
    log: LogSource
    output: PathLike | None = None
    _: KW_ONLY
    workers: int | None = None


@taking(DiscoverArguments)
def discover(arguments: DiscoverArguments) -> Discovery:
    """Learn a scenario from an event log, given as a file or a DataFrame.

    The keywords are the command's flags, for learning and for reading the log.
    """
    log, output = arguments.log, arguments.output
    if arguments.workers is not None and worker_count(arguments.workers) > 1:
        warn_unused(["workers"], "discovery uses one core")
    options = options_from(DiscoveryOptions, arguments)
    if output is not None:
        check_output(output, [log, options.model])
    scenario, summary = discovery.discover(as_log(log, arguments), options, lean_plans)
    warn_unused_in_discovery(arguments.given, summary)
    if output is not None:
        write_scenario(scenario, output)
    written = None if output is None else Path(output)
    return Discovery(**dict(summary), scenario=scenario, output=written)
