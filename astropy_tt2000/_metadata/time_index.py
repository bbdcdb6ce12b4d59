"""The index that ``TimeSeries.loc`` uses: how to build it quickly, and when it misleads."""

import numpy as np
from astropy.table import Column, QTable, SortedArray, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries

from .._core.arrays.messages import DoubtfulTimeWarning, warn


def series_on(time: Time) -> TimeSeries:
    """Return a ``TimeSeries`` whose only column is ``time``.

    If the times are unmasked and strictly increasing, the series uses them without a copy, and its
    index is built without sorting.
    """
    if time.masked or not is_rising(time, strictly=True):
        return TimeSeries(time=time)
    # Astropy's sort for the index of ``loc`` takes ten times as long as reading the file.
    series = TimeSeries()
    QTable.add_column(series, time, name="time", copy=False)
    keys = Table([time], names=["time"])
    series.add_index("time", engine=SortedArray(keys, Column(np.arange(len(time)), copy=False)))
    return series


def warn_of_missing(time: Time, what: str, cure: str) -> None:
    """Warn if any time is masked, since ``TimeSeries.loc`` can return such rows for any range.

    Both texts go into the message. ``what`` is what the rows lack, such as 'a time'. ``cure`` is a
    sentence that tells the user how to drop them.
    """
    count = int(time.mask.sum()) if time.masked else 0
    if count:
        warn(
            f"{count:,} of {len(time):,} rows lack {what}, so their times are masked. Astropy's "
            "index cannot handle masked times: .loc may return these rows for any range, and "
            f"aggregate_downsample fails. {cure}.",
            DoubtfulTimeWarning,
        )


def is_rising(time: Time, *, strictly: bool) -> bool:
    """Tell whether unmasked times are in increasing order. ``strictly`` forbids repeats."""
    follows = np.greater if strictly else np.greater_equal
    jd1, jd2 = np.asarray(time.jd1), np.asarray(time.jd2)
    # Most neighbours share jd1 and are in order by jd2. Only the other pairs are subtracted.
    to_check = np.flatnonzero((jd1[1:] != jd1[:-1]) | ~follows(jd2[1:], jd2[:-1]))
    steps = (jd1[to_check + 1] - jd1[to_check]) + (jd2[to_check + 1] - jd2[to_check])
    return bool(follows(steps, 0).all())
