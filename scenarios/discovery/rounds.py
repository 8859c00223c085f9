"""Redo odds that change from round to round."""

from collections.abc import Mapping

import numpy as np
from scipy.special import xlogy

from scenarios.spread import Floats
from scenarios.tree import Loop, Node

_LEAST_VISITS = 10  # that reach a round, for it or the rounds after it to have odds of their own
# In log-likelihood. A loop whose odds are in truth constant passes about once in 200 logs.
_PRICE_OF_CHANGE, _PRICE_PER_ROUND = 2.5, 1.5


def loop_by_round(do: Node, redo: Node, visits: Mapping[int, int]) -> Loop:
    """The loop of so many `visits` with each number of iterations.

    Its first rounds get odds of their own as far as the evidence pays for them.
    """
    left = np.zeros(max(visits, default=1))
    for iterations, count in visits.items():
        left[iterations - 1] = count
    reached = _from_here_on(left)
    again = reached - left
    later_again, later_left = _from_here_on(again), reached
    own = np.arange(max(1, int(np.sum(reached >= _LEAST_VISITS))))
    early = np.r_[0, np.cumsum(_log_likelihood(again, left))][own]
    prices = _PRICE_PER_ROUND * own + _PRICE_OF_CHANGE * (own > 0)
    rounds = int(np.argmax(early + _log_likelihood(later_again, later_left)[own] - prices))
    q = later_again[rounds] / max(1, later_again[rounds] + later_left[rounds])
    q_first = tuple((again[:rounds] / reached[:rounds]).tolist())
    return Loop(do, redo, float(q), (int(left.sum()), int(again.sum())), q_first)


def _from_here_on(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1])[::-1]


def _log_likelihood(again: Floats, left: Floats) -> Floats:
    both = np.maximum(again + left, 1)
    return np.asarray(xlogy(again, again / both) + xlogy(left, left / both))
