"""The command `report`."""

from harness.job.reporting import draw_report
from harness.job.store import Store
from harness.outputs import check_output
from harness.results.run import Run
from harness.sweep.result import Sweep
from harness.sweep.store import is_sweep_folder
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike


def report(folder: PathLike) -> Run | Sweep:
    """Draw the report on a run or a sweep again, from the results stored in its `folder`."""
    if is_sweep_folder(folder):
        from harness.sweep.run import redraw  # loads Dask

        return redraw(folder)
    store = Store(folder)
    store.load()
    check_output(store.report, [])
    run = draw_report(store)
    if run.report is None:
        raise InputError(
            f"{folder}: holds no validated schedule. Validate one into it with `output`."
        )
    return run
