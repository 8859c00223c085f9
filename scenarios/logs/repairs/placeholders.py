"""Times such as 1970-01-01 and 2999-12-31, which stand for "unknown"."""

import numpy as np
import pandas as pd

_YEAR = np.timedelta64(366, "D")
_FAR = 10 * _YEAR
_REPEATED = 3
_NEW_YEAR = (1230, 1231, 101)  # as month and day; a time zone may have moved it


def placeholder_times(times: pd.Series) -> pd.Series:
    """The distinct values among `times` that are not real.

    No list of dates would do, since simulated logs do begin in 1970. A placeholder is over a year
    away from the log's real times, and is at the turn of a year or else stands alone.
    """
    times = times.dropna()
    if times.empty or times.max() - times.min() <= _YEAR:
        return times[:0]
    found = times.value_counts().sort_index().rename_axis("time").reset_index()
    time = found["time"]
    era = (time.diff() > _YEAR).cumsum()
    ordinary = ~(time.dt.month * 100 + time.dt.day).isin(_NEW_YEAR)
    eras = ordinary.groupby(era).agg(["sum", "size"])
    main = eras.sort_values(["sum", "size"]).index[-1]
    real = time[era == main]
    far = ~time.between(real.min() - _FAR, real.max() + _FAR)
    alone = (era.map(eras["size"]) == 1) & (far | (found["count"] >= _REPEATED))
    false: pd.Series = time[(era != main) & (alone | (era.map(eras["sum"]) == 0))]
    return false
