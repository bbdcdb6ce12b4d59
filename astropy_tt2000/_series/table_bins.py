"""The bin of each row of a table, and its centre, in elapsed nanoseconds."""

import numpy as np
from astropy.table import Table
from astropy.timeseries import BinnedTimeSeries

from .._core.arrays.block_loop import Array, Floats, Ints
from .._core.arrays.messages import quote, warn
from .._metadata.meta_keys import BIN_SIZE, OUR_WIDTHS
from .._metadata.stated_bins import bins_in_table, may_be_off_centre
from .bin_edges import Bins, bins_around, sized_bins
from .elapsed_ns import NO_TIME, apart, whole_ns
from .table_columns import missing_in, time_axis

_BLOCK_ROWS = 2**14
_NEAR_ROWS = 32  # more than `gaps_in` looks at on either side of a step


class TableBins:
    """The bins of a table's rows. A row has the first of these that applies:

    1. the widths that the table states;
    2. its share of the steps beside it, with its timestamp at ``BIN_LOCATION``;
    3. edges halfway to the timestamps beside it. It then counts at its timestamp.

    Methods take ``stamps``: the elapsed nanoseconds of all the table's times, in its own order.
    """

    def __init__(self, table: Table, argument: str) -> None:
        """``argument`` is what messages call the table."""
        self._table, self._argument = table, argument
        self.axis, self._times = time_axis(table, argument)
        self._stated = stated = bins_in_table(table, self.axis)
        self._is_binned = isinstance(table, BinnedTimeSeries)
        self._has_widths = stated.has_nonzero_widths()
        self.are_stated = self._is_binned or self._has_widths or stated.location != 0.5
        """False if the rows are instants, as far as the table says."""
        self.own_columns = [self.axis, *(name for name in stated.variables if name in OUR_WIDTHS)]
        """The columns that hold only the times and the bins, and no data."""

    def common_offset(self) -> int | None:
        """Return the nanoseconds from a timestamp to its bin's centre, if all rows share them."""
        stated = self._stated
        if self._is_binned:
            return None
        if not self.are_stated or (self._has_widths and stated.before is stated.after):
            return 0
        if not self._has_widths or stated.before.values.ndim or stated.after.values.ndim:
            return None
        before, after = stated.seconds()
        return None if np.isnan(before + after) else int(whole_ns(after) - whole_ns(before)) // 2

    def centres(self, stamps: Ints) -> Ints:
        """Return the centre of each row's bin, given its timestamp, in elapsed nanoseconds."""
        if (offset := self.common_offset()) is not None:
            return np.where(stamps == NO_TIME, NO_TIME, stamps + offset) if offset else stamps
        if self._is_binned or (stamps[1:] <= stamps[:-1]).any():
            return self.edges(stamps).centres()
        # In rising times, a bin depends only on the rows near it, and blocks need little memory.
        centres = np.empty_like(stamps)
        for start in range(0, len(stamps), _BLOCK_ROWS):
            rows = slice(max(start - _NEAR_ROWS, 0), start + _BLOCK_ROWS + _NEAR_ROWS)
            found = self._edges_of(stamps[rows], rows, widen_empty=False).centres()
            centres[start : start + _BLOCK_ROWS] = found[start - rows.start :][:_BLOCK_ROWS]
        return centres

    def edges(self, stamps: Ints, *, widen_empty: bool = False) -> Bins:
        """Return each row's bin. With ``widen_empty``, a stated width of 0 counts as not stated."""
        if self._is_binned:
            return sized_bins(stamps, self._table[BIN_SIZE], f"{self._argument}.{BIN_SIZE}")
        return self._edges_of(stamps, slice(None), widen_empty)

    def warn_if_unusable(self, *, needs_edges: bool) -> None:
        """Warn if the table says something of its bins that cannot be followed.

        Without ``needs_edges`` only the centres are wanted, which a centred timestamp gives even
        if its widths are missing.
        """
        stated, place = self._stated, f"{self._argument}[{quote(self.axis)}]"
        if self._is_binned:  # Its reader has warned of missing widths, and `edges` refuses others.
            return
        needs_widths = needs_edges or may_be_off_centre(stated.attrs)
        fault = stated.fault(needs_widths) or (needs_widths and self._lacking_rows(needs_edges))
        if fault:
            warn(f"{place}: {fault}. {self._fallback(needs_edges)}")
        elif stated.contradict_own_location():
            warn(
                f"{place}: BIN_LOCATION = {quote(stated.attrs['BIN_LOCATION'])} is ignored, since "
                "the bin widths contradict it. If they are wrong, delete the DELTA attributes."
            )
        elif side := stated.outranked_own_width():
            warn(
                f"{place}: {side} = {quote(stated.attrs[side])} is ignored, since {side}_VAR names "
                f"a variable of bin widths. To use your width, set {side}_VAR to None."
            )

    def _edges_of(self, stamps: Ints, rows: slice, widen_empty: bool) -> Bins:
        """Return the bins of a slice of the table, given the timestamps of just those rows.

        A row whose stated widths are missing, or are 0 with ``widen_empty``, gets edges between its
        timestamp and those beside it.
        """
        if not self._has_widths:
            return bins_around(stamps, self._stated.location)
        halves, has_time = self._stated.seconds(rows), stamps != NO_TIME
        known = _are_usable(*halves, widen_empty) & has_time
        before, after = (whole_ns(np.nan_to_num(half)) for half in halves)
        if (known != has_time).any():
            around = bins_around(stamps, self._stated.location)
            back, forth = apart(around.starts, stamps), apart(stamps, around.stops)
            if self._stated.location == 0.5:  # Uneven steps must not move such a row's centre.
                back = forth = np.minimum(back, forth)
            before = np.where(known, before, back.view(np.int64))
            after = np.where(known, after, forth.view(np.int64))
        return Bins(stamps - before * has_time, stamps + after * has_time)

    def _lacking_rows(self, needs_edges: bool) -> str | None:
        """Return words for a warning if rows have a time but no usable bin width, or else None."""
        stated = self._stated
        if not stated.has_widths:
            is_alone = len(self._table) == 1 and stated.location != 0.5
            return "one row has BIN_LOCATION, and no step to give it a width" if is_alone else None
        widen_empty = needs_edges and self._has_widths
        if _are_usable(stated.before.shortest_s(), stated.after.shortest_s(), widen_empty):
            return None
        lacking = ~_are_usable(*stated.seconds(), widen_empty) & ~missing_in(self._times)
        if not (count := lacking.sum()):
            return None
        what = "missing or 0" if needs_edges else "missing"
        return f"the bin width is {what} in {count:,} of {len(self._table):,} rows"

    def _fallback(self, needs_edges: bool) -> str:
        """Return the sentence of a warning that says which bins replace the unusable ones."""
        location = self._stated.location
        if self._has_widths and self._stated.absent:
            return "Using 0 for that side of each bin."
        if location != 0.5:
            return (
                "Rows without a width get bins that fill the steps between timestamps, "
                f"with BIN_LOCATION = {location:g}."
            )
        if needs_edges:
            return "Rows without a width get bin edges halfway between timestamps."
        return "Rows without a width count at their timestamps."


def _are_usable(before_s: Floats | float, after_s: Floats | float, widen_empty: bool) -> Array:
    """Mark the widths that are not NaN and, with ``widen_empty``, not 0."""
    return (np.greater if widen_empty else np.greater_equal)(np.add(before_s, after_s), 0)
