"""A chance constraint and a horizon in words."""

from fractions import Fraction

from reports.quantities import brief, counted, percent, rounded_down
from scenarios.listing import listing
from scenarios.schedule import TARGET_TOLERANCE, whole_cases
from simulator.results.validation import Validation
from solvers.solution import SolveSummary

_NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def how_often(share: float) -> str:
    """Such as "about two times in three"; near 0 and 1, a percentage."""
    if not 0.15 < share < 0.85:
        return f"in {percent(share)} of the runs"
    nearest = (Fraction(round(share * out_of), out_of) for out_of in (2, 3, 4, 5))
    tenths = Fraction(round(10 * share), 10)
    odds = next((each for each in nearest if abs(each - share) <= 0.04), tenths)
    times = f"{_NUMBERS[odds.numerator]} time{'s' * (odds.numerator > 1)}"
    return f"about {times} in {_NUMBERS[odds.denominator]}"


def single_day(found: Validation) -> str | None:
    """What a target, which is a mean unless a probability is claimed, says of one run."""
    if found.target is None or found.at_least is None or len(found.cases) == 1:
        return None
    least, share = whole_cases(found.target), found.at_least.mean
    if found.probability is not None or not least or not 0 < share < 0.925:
        return None
    return (
        f"The target is a mean: {brief(round(found.simulated.mean, 1))} expected of "
        f"{len(found.cases):,} means at least {least:,} only {how_often(share)}. To be surer, "
        "solve with a `probability`."
    )


def sure_of(summary: SolveSummary) -> str | None:
    """Such as "at least 16 cases with a probability of 91.2% (exact), for 90% asked"."""
    sure, asked, runs = summary.probability, summary.probability_asked, summary.probability_runs
    if sure is None or asked is None:
        return None
    how = f"simulated in {counted(runs, 'run')}; 99.9% lower limit" if runs else "calculated"
    places = 3 if round(asked, 3) == asked else 6
    against = "short of the" if sure < asked - TARGET_TOLERANCE else "for"
    return (
        f"at least {counted(whole_cases(summary.target), 'case')} with a probability of "
        f"{brief(100 * rounded_down(sure, places))}% ({how}), {against} {brief(100 * asked)}% asked"
    )


def left_out(summary: SolveSummary) -> str | None:
    """The cases that did not fit by the horizon."""
    ids = summary.not_booked
    return f"{counted(len(ids), 'case')}: {listing(ids)}" if ids else None


def answers(summary: SolveSummary | None, found: Validation) -> list[str]:
    """The sentences that a run adds on these questions."""
    sure, left = (sure_of(summary), left_out(summary)) if summary else (None, None)
    sentences = (
        f"It is sure of {sure}." if sure else single_day(found),
        left and f"The horizon leaves no time for {left}. Those are not booked.",
    )
    return [sentence for sentence in sentences if sentence]
