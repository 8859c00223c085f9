"""The kinds of array that compiled code reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Table = NDArray[Any]  # a structured array; compiled code reads its fields as attributes

NEVER = 2**61  # later than any time, yet safe to add to one
NONE = -1


def columns(names: str) -> np.dtype[Any]:
    """The row type of a table of integers. A pair `x, x_end` is a range of another table's rows."""
    return np.dtype([(name, np.int64) for name in names.split()], align=True)
