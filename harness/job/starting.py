"""From the arguments of `run` to its job, once they are checked and the inputs are read."""

from harness.guests.guest import find_methods
from harness.inputs import is_log, refuse_unused
from harness.job.arguments import RunArguments
from harness.job.folder import RunFolder
from harness.job.inputs import read_inputs
from harness.job.steps import Job
from harness.methods import ON_TIME_METHODS
from harness.options import options_from
from harness.outputs import check_output, is_same_file
from harness.plan_sizes import warn_of_large_plans
from harness.precompiling import precompiling, stages_of
from harness.progress import logger
from harness.results.run import Run
from harness.unused import refuse_rivals, warn_unused_in_discovery, warn_unused_in_solving
from scenarios.aside import Aside
from simulator.options import ValidationOptions
from solvers.parameters import SolveParameters


def start_job(arguments: RunArguments, aside: Aside) -> Run:
    source, methods = arguments.scenario_or_log, find_methods(arguments.methods)
    refuse_rivals(arguments.given)
    parameters = options_from(SolveParameters, arguments)
    validation = options_from(ValidationOptions, arguments, cross_check=True)
    if arguments.calibrate is not None and not any(m.aims_at_target for m in methods.values()):
        refuse_unused(["calibrate"], f"the {min(methods)} ignores the target")
    if arguments.calibrate is not None and (own := [m for m in methods if ":" in m]):
        logger.warning(f"`calibrate` has no effect on {own[0]}: it is called once, for the target.")
    folder = RunFolder(arguments.output)
    sources = [source, arguments.cases, arguments.staff, arguments.calibrate, arguments.model]
    folder.check(methods, sources)
    # A run may start from the scenario that an earlier one left in the folder.
    keeps_scenario = is_same_file(folder.scenario_file, source)
    if not keeps_scenario:
        check_output(folder.scenario_file, sources)
    timed = methods if arguments.method else find_methods((*methods, *ON_TIME_METHODS))
    with precompiling(stages_of(timed) if is_log(source) else (), arguments.workers):
        inputs = read_inputs(arguments)
    if inputs.request.varies:
        methods = timed
        folder.check(methods, sources)
    warn_unused_in_solving(arguments.given, inputs.request, methods)
    if inputs.discovery:
        warn_unused_in_discovery(arguments.given, inputs.discovery)
    if any(method.aims_at_target for method in methods.values()):
        warn_of_large_plans(inputs.request)
    job = Job(
        inputs, methods, parameters, validation, arguments.stress, folder, keeps_scenario, aside
    )
    policies = ["release", "wait"] if inputs.request.varies else ["release"]
    with precompiling(stages_of(methods, *policies), arguments.workers):
        return job.carry_out()
