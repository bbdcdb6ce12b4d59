"""The index that ``TimeSeries.loc`` uses: how to build it quickly, and when it misleads."""

import numpy as np
from astropy.table import Column, QTable, SortedArray, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries

from .._core.arrays.messages import DoubtfulTimeWarning, warn


def series_on(time: Time) -> TimeSeries:
    """Return a ``TimeSeries`` whose only column is this time, which may not be copied."""
    if time.masked or not is_rising(time, strictly=True):
        return TimeSeries(time=time)
    # Astropy's sort for the index of ``loc`` takes ten times as long as reading the file.
    series = TimeSeries()
    QTable.add_column(series, time, name="time", copy=False)
    keys = Table([time], names=["time"])
    series.add_index("time", engine=SortedArray(keys, Column(np.arange(len(time)), copy=False)))
    return series


def warn_of_missing(time: Time, what: str, cure: str) -> None:
    """Warn if any time is masked, since ``.loc`` will put those rows in the wrong place.

    ``what`` is what the rows lack, such as 'a time'. ``cure`` tells the user how to drop them.
    """
    if count := time.masked and int(time.mask.sum()):
        warn(
            f"{count:,} of {len(time):,} rows lack {what}. Astropy's index cannot place them, so "
            f".loc may return them for any range, and aggregate_downsample fails. {cure}.",
            DoubtfulTimeWarning,
        )


def is_rising(time: Time, *, strictly: bool) -> bool:
    """Tell quickly whether times, of which none is masked, rise. ``strictly`` forbids repeats."""
    follows = np.greater if strictly else np.greater_equal
    jd1, jd2 = np.asarray(time.jd1), np.asarray(time.jd2)
    odd = np.flatnonzero((jd1[1:] != jd1[:-1]) | ~follows(jd2[1:], jd2[:-1]))
    return bool(follows((jd1[odd + 1] - jd1[odd]) + (jd2[odd + 1] - jd2[odd]), 0).all())
