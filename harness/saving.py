"""Where `validate`, `stress` and `backtest` put their result if given an `output`."""

from collections.abc import Callable
from pathlib import Path

from harness.outputs import check_output
from scenarios.files.atomic import PathLike
from scenarios.files.documents import write_record
from scenarios.files.fields import Record
from scenarios.schedule import Schedule
from simulator.options import SimulationOptions

# Takes a result's kind, the result and its options, and gives the file for the user to open.
Saver = Callable[[str, Record, SimulationOptions], Path | None]


def saver_for(output: PathLike | None, schedule: Schedule, inputs: list[object]) -> Saver:
    """Check `output` now, before the work. The first of `inputs` is the schedule's source."""
    if output is None:
        return lambda *_: None
    if Path(output).suffix.lower() != ".json":
        from harness.job.adding import FolderSaver  # loads the report's slow libraries

        return FolderSaver(output, schedule, inputs).save
    check_output(output, inputs)

    def save(kind: str, record: Record, _: SimulationOptions) -> Path:
        write_record(output, kind, record)
        return Path(output)

    return save
