"""Warnings about times that may mislead: outliers, skipped rows, unstated bins and repeats."""

import numpy as np

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, duration, warn
from ..._metadata.describing.description import TableDescription
from ..._metadata.table_columns import flat_rows, kind_of, missing_in
from ..._metadata.telling_words import describes_an_edge
from ..._routines.text_and_fields import encode
from ..gaps import median_step
from ..ordered_rows import OrderedRows
from ..table_bins import TableBins

_STRAY_SPANS = 5
"""A time is an outlier if its distance from the bulk of the rows is over this many times the span
of that bulk."""
_STRAY_ROWS = 10
"""Up to this many outliers are probably bad timestamps. More of them may be real data."""
_BINS_FOR_FEW_STRAYS = 10**4
"""Warn if up to ``_STRAY_ROWS`` outliers add this many bins."""
_BINS_FOR_MANY_STRAYS = 10**6
"""Warn if a larger group of outliers adds this many bins."""
_SEVERAL = 3
"""If the cadence is at least this many steps of the data, the user probably wants a mean."""
_SAMPLE_ROWS = 1000
_MANY_REPEATS = 0.05
"""Warn if this share of the rows, and at least three, repeat a timestamp with other values."""


def check_for_strays(rows: OrderedRows, cadence: int) -> None:
    """Warn or raise if a few outlying times ("strays") would add a great many empty bins.

    ``cadence`` is the width of the new bins, in nanoseconds. At most a tenth of the rows at each
    end, but at least one row, can count as outliers. There are two checks:

    1. Up to ten outliers are probably bad timestamps. Warn if they add 10,000 bins.
    2. Failing that, a larger group may be real data. Warn only if it adds a million bins.

    Each check raises a ValueError instead at 100 times its number of bins.
    """
    if len(rows) < 3:
        return
    tenth = max(len(rows) // 10, 1)
    has_warned = _warn_of_outliers(rows, cadence, min(tenth, _STRAY_ROWS), _BINS_FOR_FEW_STRAYS)
    if not has_warned:
        _warn_of_outliers(rows, cadence, tenth, _BINS_FOR_MANY_STRAYS)


def _warn_of_outliers(rows: OrderedRows, cadence: int, outer: int, bin_limit: int) -> bool:
    """Warn if the earliest or latest time lies far from the bulk of the rows. Return True if so.

    The bulk is all the rows but the first ``outer`` and the last ``outer``. The warning comes only
    if the distance is at least ``bin_limit`` bins of ``cadence`` nanoseconds. At 100 times that, a
    ValueError is raised instead.
    """
    in_order = np.array([0, outer, len(rows) - 1 - outer, len(rows) - 1])
    centres = rows.centres(in_order)
    first, bulk_start, bulk_end, last = centres.tolist()
    near, far = sorted([bulk_start - first, last - bulk_end])  # from the bulk to the two ends
    bulk_span = (bulk_end - bulk_start) or near  # If the bulk is one instant, use the nearer end.
    added_bins = far // cadence
    if far <= _STRAY_SPANS * bulk_span or added_bins < bin_limit:
        return False
    # Indices into `in_order`: the outlier, and the row of the bulk that is nearest to it.
    stray, other = (0, 1) if far == bulk_start - first else (3, 2)
    texts = encode(rows.origin.time(centres))
    row = np.asarray(rows.rows(in_order))[stray]
    message = (
        f"{rows.time.place}[{row}] = {texts[stray]} lies far from most "
        f"rows (one of which is at {texts[other]}). Covering it takes {added_bins:,} more bins of "
        f"{duration(cadence)}. Remove that row, or resample each stretch of data separately"
    )
    if added_bins >= 100 * bin_limit:
        raise ValueError(message)
    warn(message, DoubtfulTimeWarning)
    return True


def warn_if_rows_are_skipped(times: Ints, cadence: int) -> None:
    """Warn that interpolating skips rows, if the new cadence is 3 or more steps of the data.

    ``times`` are the sorted times of the data. They and ``cadence`` are in nanoseconds.
    """
    step = median_step(times)
    if 0 < _SEVERAL * step <= cadence:
        warn(
            f"resample interpolates by default: it takes one value every {duration(cadence)} from "
            f"rows that are {duration(step)} apart, and ignores the rows between. Pass "
            "method='mean' to average them, or method='linear' to interpolate with no warning."
        )


def warn_of_unstated_bins(tables: list[TableDescription]) -> None:
    """Warn of times that are described as starts or ends, if no attribute states their bins."""
    times = [
        table.time
        for table in tables
        if describes_an_edge(table.time.stated, table.time.values.info.description)
        and TableBins(table).are_unmentioned()
    ]
    if times:
        places = [time.place for time in times]
        times[0].warn(
            f"The description of {' and '.join(places)} says that it is the start or the end of an "
            "interval, but no attribute states the bins. So each row counts at its timestamp, and "
            "not at the centre of its interval. To state them, give the time their width, as in "
            f"{times[0].place}.info.meta['DELTA_PLUS'] = 1 * u.min for starts, or 'DELTA_MINUS' "
            "for ends. To keep the timestamps, set its 'BIN_LOCATION' to 0.5.",
            *times,
        )


def warn_if_times_repeat(rows: OrderedRows) -> None:
    """Warn if many rows have the time of the row before, but other values in some column.

    Only a sample of the rows is looked at.
    """
    pairs = max(len(rows) - 1, 0)
    # Multiples of the golden ratio fall on odd and even rows alike, as even steps might not.
    scattered = np.arange(_SAMPLE_ROWS) * 0.618_033_988_75 % 1 * pairs
    in_order = np.arange(pairs) if pairs <= _SAMPLE_ROWS else scattered.astype(np.int64)
    centres = rows.centres(np.concatenate([in_order, in_order + 1]))
    repeats = in_order[centres[: len(in_order)] == centres[len(in_order) :]]
    differs = np.zeros(len(repeats), bool)
    columns = [column.values for column in rows.other_columns]
    for column in (column for column in columns if repeats.size and kind_of(column)):
        one, other = column[rows.rows(repeats)], column[rows.rows(repeats + 1)]
        unequal = (np.asarray(one) != np.asarray(other)) & ~(missing_in(one) | missing_in(other))
        differs |= flat_rows(unequal).any(axis=1)
    if differs.sum() >= max(3, _MANY_REPEATS * len(in_order)):
        rows.time.warn(
            f"{rows.time.place}: about {differs.sum() / len(in_order):.0%} of the rows repeat a "
            "timestamp with other values, as when two stations share a file. Their values are "
            "mixed in the result. To keep them apart, resample the rows of each by themselves, as "
            "in resample(series[series['station'] == 1], ...)."
        )
