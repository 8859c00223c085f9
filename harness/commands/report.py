"""The command `report`."""

from harness.arguments import checked
from harness.inputs import refuse_unused
from harness.job.folder import RunFolder
from harness.job.reporting import draw_report
from harness.locking import locked
from harness.outputs import check_output
from harness.results.run import Run
from harness.sweep.grid_file import is_sweep_folder
from harness.sweep.result import Sweep
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike


@checked
def report(folder: PathLike, *, figure_width: float | None = None) -> Run | Sweep:
    """Draw the report on a run or a sweep again, from the results stored in its `folder`."""
    if is_sweep_folder(folder):
        from harness.sweep.run import redraw  # loads Dask

        return redraw(folder, figure_width)
    if figure_width is not None:
        refuse_unused(["figure_width"], "only a sweep has figures in files")
    stored = RunFolder(folder)
    stored.require_results()
    check_output(stored.report, [])
    with locked(stored.path):
        stored.load()
        run = draw_report(stored)
    if run.report is None:
        raise InputError(
            f"{folder}: holds no validated schedule. Validate one into it with `output`."
        )
    return run
