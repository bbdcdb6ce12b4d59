"""Warnings of a result that may mislead: mostly empty bins, skipped rows, or mixed channels."""

from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import DoubtfulTimeWarning, duration, quote, warn
from ..._routines.text_and_fields import encode
from ..gaps import median_step
from ..ordered_rows import OrderedRows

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
    ranks = np.array([0, outer, len(rows) - 1 - outer, len(rows) - 1])
    centres = rows.centres(ranks)
    first, bulk_start, bulk_end, last = centres.tolist()
    near, far = sorted([bulk_start - first, last - bulk_end])  # from the bulk to the two ends
    bulk_span = (bulk_end - bulk_start) or near  # If the bulk is one instant, use the nearer end.
    added_bins = far // cadence
    if far <= _STRAY_SPANS * bulk_span or added_bins < bin_limit:
        return False
    # Indices into `ranks`: the outlier, and the row of the bulk that is nearest to it.
    stray, other = (0, 1) if far == bulk_start - first else (3, 2)
    texts = encode(rows.origin.time(centres))
    message = (
        f"{rows.name}[{np.asarray(rows.rows(ranks))[stray]}] = {texts[stray]} lies far from most "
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


def warn_if_channels_are_mixed(name: str, combined: Any, nearest: Any) -> None:
    """Warn if resampling combined spectra whose channels have different energies or angles.

    ``name`` is a coordinate column that varies in time. ``combined`` is that column averaged or
    interpolated, and ``nearest`` is the same column taken from the nearest row. Small differences
    do no harm. The warning comes if, in some channel, the two differ by more than the spacing of
    the channels, as when the instrument changes mode or sweeps the other way.
    """
    new, old = np.asarray(combined), np.asarray(nearest)  # NaN lies under the masks of floats.
    with np.errstate(invalid="ignore"):
        steps = np.pad(np.abs(np.diff(old)), ((0, 0), (1, 1)), "edge")
        spacing = np.fmax(steps[:, :-1], steps[:, 1:])
        is_mixed = ((np.abs(new - old) > spacing) & (spacing > 0)).any(axis=1)
    if is_mixed.any():
        warn(
            f"series[{quote(name)}] is the coordinate (DEPEND_n) of a spectrum, and its values "
            "change by more than the channel spacing between rows that were averaged or "
            f"interpolated. So {is_mixed.sum():,} of {len(new):,} new rows mix different energies "
            "or angles. Split the table by instrument mode, and resample each part separately."
        )
