"""Warning of plans so large that solving will be slow and poor, before it starts."""

from harness.progress import logger
from harness.request import Request
from solvers.planning.lean import oversized


def warn_of_large_plans(request: Request) -> None:
    share = request.target / len(request.cases)
    trees = (
        process.tree for process in dict.fromkeys(map(request.scenario.process_of, request.cases))
    )
    if cause := next(filter(None, (oversized(tree, share) for tree in trees)), None):
        logger.warning(
            f"{cause} Solving will be slow, and the schedule long. Try a lower `target`. With a "
            "log, try `miner='auto'` and no `noise` or `model`, fewer activities "
            "(`keep_activity`), or a `type_column`."
        )
