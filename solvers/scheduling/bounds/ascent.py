"""Climbing a smooth function by L-BFGS, one evaluation at a time.

SciPy's version cannot be paused, and its BLAS threads take cores that the budget does not grant.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from solvers.scheduling.shop import Reals

_MEMORY = 20
_FIRST_STRIDE = 0.01  # as a part of the point's length
_LEAST_STRIDE = 1e-4


def ascend(
    height_and_slope: Callable[[Reals], tuple[float, Reals]], point: Reals, metric: Reals
) -> Iterator[Reals]:
    """The highest point so far after each evaluation, until no step gains.

    `slope @ metric` is the direction to go in while nothing is known of the curvature.
    """
    height, slope = height_and_slope(point)
    history: deque[tuple[Reals, Reals]] = deque(maxlen=_MEMORY)
    while slope.any():
        step = _direction(slope, history, metric)
        if not history:
            step *= _FIRST_STRIDE * np.linalg.norm(point) / np.linalg.norm(step)
        stride = 1.0
        while (there := height_and_slope(point + stride * step))[0] <= height:
            yield point
            stride /= 4
            if stride < _LEAST_STRIDE:
                return
        move, bend = stride * step, slope - there[1]
        if np.vdot(move, bend) > 0:
            history.append((move, bend))
        point, (height, slope) = point + move, there
        yield point


def _direction(slope: Reals, history: deque[tuple[Reals, Reals]], metric: Reals) -> Reals:
    """The two-loop recursion of Nocedal, over the latest moves and the slope lost in each."""
    weights = []
    for move, bend in reversed(history):
        weights.append(np.vdot(move, slope) / np.vdot(move, bend))
        slope = slope - weights[-1] * bend
    step = slope @ metric
    if history:
        move, bend = history[-1]
        step *= np.vdot(move, bend) / np.vdot(bend @ metric, bend)
    for move, bend in history:
        step += (weights.pop() - np.vdot(bend, step) / np.vdot(move, bend)) * move
    return step
