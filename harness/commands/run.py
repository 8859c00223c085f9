"""The command `run`."""

from contextlib import ExitStack

from harness.arguments import taking
from harness.job.arguments import RunArguments
from harness.results.run import Run
from scenarios.aside import Aside
from scenarios.cores import worker_count

_MODULES_ASIDE = ("reports.figures.canvas", "simulator.recovery.runs")


@taking(RunArguments)
def run(arguments: RunArguments) -> Run:
    """Discover if need be, solve with each `method`, validate, and report in the folder `output`.

    Takes the keywords of `discover`, `solve` and `validate`. From a log, the schedules are also
    backtested: on all its cases, or on the latest `holdout`, such as "20%", which discovery then
    does not see. An earlier run's results in the folder are replaced. A `method` of your own is a
    function that takes a `Problem`, or its name as "module:function".

    Where durations vary, "punctual" joins the default methods, and every schedule is also judged
    by its cases that are on time within the `tolerance`.
    """
    aside = Aside()
    with ExitStack() as running:
        if worker_count(arguments.workers) > 1:
            aside.start(running, _MODULES_ASIDE)
        from harness.job.starting import start_job  # both processes load their libraries at once

        return start_job(arguments, aside)
