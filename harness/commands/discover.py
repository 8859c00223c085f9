"""The command `discover`."""

from pathlib import Path
from typing import Unpack

from harness.inputs import DiscoveryFlags, LogSource, as_log, check_keywords, discovery_options
from harness.outputs import check_output
from harness.results.discovery import Discovery
from scenarios import discovery
from scenarios.cores import worker_count
from scenarios.files.atomic import PathLike
from scenarios.files.scenario_file import write_scenario


def discover(
    log: LogSource,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    **flags: Unpack[DiscoveryFlags],
) -> Discovery:
    """Learn a scenario from an event log, given as a file or a DataFrame.

    The keywords are the command's flags. For learning: `noise`, `model`, `resources`,
    `min_observations`, `time_unit`, `name` and `source`. For reading: `case_column` and the other
    columns, `day_first`, `encoding`, `sheet`, `keep_activity`, `drop_activity`, `since`, `until`.
    """
    check_keywords(flags, DiscoveryFlags.__annotations__)
    worker_count(workers)  # discovery needs only one
    options = discovery_options(flags)
    if output is not None:
        check_output(output, [log, options.model])
    scenario, summary = discovery.discover(as_log(log, flags), options)
    if output is not None:
        write_scenario(scenario, output)
    written = None if output is None else Path(output)
    return Discovery(**dict(summary), scenario=scenario, output=written)
