"""Running until the interval is narrow enough.

Stopping when an interval first looks narrow favours lucky samples. So pilot runs only choose the
size of a fresh sample, and the result rests on that sample alone. If its interval is still too
wide, it becomes the pilot of another. Each attempt gets a share of the allowed error, and the
shares sum to 1, so the coverage and the verdict's error rate hold whichever attempt is the last.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from math import ceil

from scenarios.errors import InputError
from scenarios.limits import MAX_RUNS
from simulator.statistics.intervals import count_mean
from simulator.statistics.tally import Tally

# These are chosen, not tuned. They decide how many runs are made, and never the coverage.
_FIRST_PILOT = 256  # enough for a rough variance
_LEAST_RUNS = 100
_PILOT_SHARE = 1 / 16  # a pilot much smaller than this would miss outcomes that the sample meets
_MARGIN = 0.93  # aim a little narrower than asked, so that one attempt is usually enough
# So the first attempt gets most of the allowed error, and each later one half of what is left.
_FIRST_ERROR_SHARE, _SECOND_ERROR_SHARE = 0.9, 0.05
_SAMPLE_SPACING = 2**40  # between the run numbers of different samples; far above MAX_RUNS


@dataclass(frozen=True)
class Sample:
    """The runs that a result rests on."""

    tally: Tally
    error_share: float = 1.0
    pilot_runs: int = 0

    def confidence(self, asked: float) -> float:
        """The level at which to take intervals, for them to have the level `asked`."""
        return 1 - (1 - asked) * self.error_share


def sample_to_width(
    make: Callable[[range], Tally], span: tuple[int, int], half_width: float, confidence: float
) -> Sample:
    """A sample whose interval for the number of feasible cases is at most `half_width` each way."""
    firsts = count(_SAMPLE_SPACING, _SAMPLE_SPACING)
    first = next(firsts)
    pilot = make(range(first, first + _FIRST_PILOT))
    spent, error_share, first = pilot.runs, _FIRST_ERROR_SHARE, 0
    while True:
        level = Sample(pilot, error_share).confidence(confidence)
        runs = _runs_needed(pilot, span, half_width, level)
        if pilot.runs < runs * _PILOT_SHARE / 2:
            start, size = next(firsts), ceil(min(runs * _PILOT_SHARE, pilot.runs / _PILOT_SHARE**2))
            pilot = make(range(start, start + size))
        else:
            pilot = make(range(first, first + runs))
            if count_mean(pilot.histogram, span, level).half_width <= half_width:
                return Sample(pilot, error_share, spent)
            error_share, first = min(error_share / 2, _SECOND_ERROR_SHARE), next(firsts)
        spent += pilot.runs


def _runs_needed(pilot: Tally, span: tuple[int, int], half_width: float, level: float) -> int:
    """How many runs like the pilot's it takes."""
    runs = _LEAST_RUNS
    while runs <= MAX_RUNS:
        reached = count_mean(pilot.histogram * (runs / pilot.runs), span, level).half_width
        if reached <= half_width * _MARGIN:
            return runs
        # The width falls no faster than 1 / runs, so this step does not overshoot by over 2%.
        runs = ceil(runs * min(max(reached / half_width, 1.02), MAX_RUNS))
    raise InputError(
        f"`half_width={half_width:g}` would take over {MAX_RUNS:,} runs, the limit. "
        "Ask for a wider interval."
    )
