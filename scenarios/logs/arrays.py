"""Columns of events as plain arrays."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def micros(times: pd.Series) -> Integers:
    """Times since 1970, or lengths of time, in microseconds."""
    return np.asarray(times.dt.as_unit("us").astype("int64"))
