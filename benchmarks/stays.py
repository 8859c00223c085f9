"""Expected stays, beside the time that a case is expected to be served or in a wait

Only booked slots count as served.
"""

from collections.abc import Iterator
from math import fsum

import overbook
from benchmarks.alone import Row
from solvers.stays.expected import expected_stays

# Scenario, cases, target and `max_stay`.
_SETTINGS = (
    ("day-clinic", 24, "80%", None),
    ("day-clinic", 24, "95%", None),
    ("day-clinic", 24, "80%", 100),
    ("day-clinic", 24, "95%", 140),
    ("repair-shop", 50, "80%", None),
    ("bpic17w", 50, "80%", None),
    ("bpic17w", 50, "80%", 700),
)


def measure(quick: bool) -> Iterator[Row]:
    for name, cases, target, max_stay in _SETTINGS:
        for method in ("decomposed", "integrated"):
            found = overbook.solve(
                name,
                cases=cases,
                target=target,
                method=method,
                max_stay=max_stay,
                start="2027-01-11T08:00" if name == "day-clinic" else None,
                time_limit=2 if quick else 10,
            )
            served = fsum(
                sum(need * (s.end - s.start) for need, s in zip(plan.need, case.slots, strict=True))
                for case, plan in zip(found.schedule.cases, found.schedule.unrolled, strict=True)
            ) / fsum(expected_stays(found.schedule)[1])
            assert found.stay is not None
            yield {
                "scenario": name,
                "cases": cases,
                "target": target,
                "limit": max_stay,
                "method": method,
                "makespan": found.makespan,
                "bound": found.makespan_bound,
                "mean stay": round(found.stay.mean, 1),
                "longest": found.stay.max,
                "ratio": round(found.stay.mean / served, 2),
                "seconds": round(found.seconds, 1),
            }
