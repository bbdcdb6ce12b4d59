"""The bin of each row of a table, and its centre, in elapsed nanoseconds."""

import numpy as np
from astropy.timeseries import BinnedTimeSeries

from .._core.arrays.block_loop import Array, Floats, Ints
from .._core.arrays.messages import quote
from .._metadata.describing.description import TableDescription
from .._metadata.meta_keys import BIN_SIZE, OUR_WIDTHS
from .._metadata.stated_bins import may_be_off_centre, why_outranked
from .._metadata.table_columns import missing_in
from .bin_edges import Bins, bins_around, sized_bins
from .elapsed_ns import NO_TIME, apart, whole_ns

_BLOCK_ROWS = 2**14
_NEAR_ROWS = 32  # more than `gaps_in` looks at on either side of a step


class TableBins:
    """The time bin of each row of a table. A row's bin comes from the first of these that applies:

    1. The widths that the table states, as with ``DELTA_MINUS_VAR`` and ``DELTA_PLUS_VAR``.
    2. ``BIN_LOCATION``: the bins fill the time between timestamps, and each timestamp lies at that
       fraction of its bin.
    3. Otherwise, edges lie halfway between timestamps, and the timestamp serves as the centre.

    The argument ``stamps`` of the methods is the table's whole time column, in elapsed nanoseconds
    and in the table's own order.
    """

    def __init__(self, table: TableDescription) -> None:
        self._table, self._times = table, table.times
        self._stated = stated = table.time.bins
        self._is_binned = isinstance(table.table, BinnedTimeSeries)
        self._has_widths = stated.has_nonzero_widths()
        self.are_stated = self._is_binned or self._has_widths or stated.location != 0.5
        """False if the rows are instants, as far as the table says."""
        widths = [table.own.get(name) for name in stated.variables if name in OUR_WIDTHS]
        self.own_columns = [table.time, *widths]
        """The columns that hold only the times and the bins, and no data."""

    def are_unmentioned(self) -> bool:
        """Tell whether no attribute so much as names bins, or says where the timestamps lie."""
        stated = self._stated
        has_location = stated.attrs["BIN_LOCATION"] is not None
        return not (self.are_stated or has_location or stated.absent or stated.errors)

    def common_offset(self) -> int | None:
        """Return the nanoseconds from a timestamp to its bin's centre, if the same in all rows.

        Return None if the offset may differ between rows, or is unknown.
        """
        stated = self._stated
        if self._is_binned:
            return None
        is_symmetric = self._has_widths and stated.before is stated.after  # one variable for both
        if not self.are_stated or is_symmetric:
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
        # The times rise, so a bin depends only on the rows near it. To save memory, work in blocks,
        # each with a margin of neighbouring rows.
        centres = np.empty_like(stamps)
        for start in range(0, len(stamps), _BLOCK_ROWS):
            rows = slice(max(start - _NEAR_ROWS, 0), start + _BLOCK_ROWS + _NEAR_ROWS)
            found = self._edges_of(stamps[rows], rows, widen_empty=False).centres()
            centres[start : start + _BLOCK_ROWS] = found[start - rows.start :][:_BLOCK_ROWS]
        return centres

    def edges(self, stamps: Ints, *, widen_empty: bool = False) -> Bins:
        """Return each row's bin, given all the table's timestamps in elapsed nanoseconds.

        A row with no stated width gets edges between its timestamp and the neighbouring ones. With
        ``widen_empty``, so does a row whose stated width is 0. A ``BinnedTimeSeries`` always keeps
        its own bins.
        """
        if self._is_binned:
            sizes = self._table.columns[BIN_SIZE].values
            return sized_bins(stamps, sizes, f"{self._table.argument}.{BIN_SIZE}")
        return self._edges_of(stamps, slice(None), widen_empty)

    def stated_edges(self, stamps: Ints) -> Bins:
        """Return `edges`, but a row whose stated width is missing gets only its centre."""
        edges, is_missing = self.edges(stamps), self.missing_widths()
        return Bins(*np.where(is_missing, edges.centres(), edges)) if is_missing.any() else edges

    def missing_widths(self) -> Array:
        """Mark the rows that lack a width, in a table that states widths. The result may be 0-d."""
        if self._is_binned or not self._has_widths:
            return np.zeros((), bool)
        return ~_are_usable(*self._stated.seconds(), widen_empty=False)

    def warn_if_unusable(self, *, needs_edges: bool) -> None:
        """Warn if the table's bin widths or ``BIN_LOCATION`` are missing, invalid or ignored.

        ``needs_edges`` is False if the caller uses only the centres of the bins. Missing widths
        then get no warning if the timestamps are the centres anyway.
        """
        stated, place = self._stated, self._table.time.place
        # For a BinnedTimeSeries, reading has warned of missing sizes, and `edges` refuses bad ones.
        if self._is_binned:
            return
        needs_widths = needs_edges or may_be_off_centre(stated.attrs)
        fault = stated.fault(needs_widths) or (needs_widths and self._lacking_rows(needs_edges))
        if fault:
            self._table.time.warn(f"{place}: {fault}. {self._fallback(needs_edges)}")
        elif stated.contradict_own_location():
            self._table.time.warn(
                f"{place}: BIN_LOCATION = {quote(stated.attrs['BIN_LOCATION'])} is ignored, since "
                "the bin widths contradict it. If the widths are wrong, delete the DELTA_MINUS and "
                "DELTA_PLUS attributes, and their _VAR forms, from the time's info.meta."
            )
        elif side := stated.outranked_own_width():
            self._table.time.warn(
                f"{place}: {side} = {quote(stated.attrs[side])} {why_outranked(side)}"
            )

    def _edges_of(self, stamps: Ints, rows: slice, widen_empty: bool) -> Bins:
        """Return the bins of the table's slice ``rows``. ``stamps`` has just those rows' times.

        A row whose stated width is missing gets edges between its timestamp and the neighbouring
        ones. With ``widen_empty``, so does a row whose stated width is 0.
        """
        if not self._has_widths:
            return bins_around(stamps, self._stated.location)
        halves = self._stated.seconds(rows)  # the widths before and after the timestamps
        has_time = stamps != NO_TIME
        known = _are_usable(*halves, widen_empty) & has_time
        before, after = (whole_ns(np.nan_to_num(half)) for half in halves)
        if (known != has_time).any():
            around = bins_around(stamps, self._stated.location)
            back, forth = apart(around.starts, stamps), apart(stamps, around.stops)
            if self._stated.location == 0.5:  # Uneven steps must not move such a row's centre.
                back = forth = np.minimum(back, forth)
            before = np.where(known, before, back.view(np.int64))
            after = np.where(known, after, forth.view(np.int64))
        if has_time.all():
            return Bins(stamps - before, stamps + after)
        return Bins(stamps - before * has_time, stamps + after * has_time)

    def _lacking_rows(self, needs_edges: bool) -> str | None:
        """Return a phrase for a warning if some rows have a time but no bin width, or else None.

        With ``needs_edges``, a width of 0 counts as missing, unless all the widths are 0.
        """
        stated = self._stated
        if not stated.has_widths:
            is_alone = len(self._times) == 1 and stated.location != 0.5
            if is_alone:
                return (
                    "BIN_LOCATION cannot be applied, since the table states no bin width and has "
                    "only one row, so there is no time step to take a width from"
                )
            return None
        widen_empty = needs_edges and self._has_widths
        if _are_usable(stated.before.shortest_s(), stated.after.shortest_s(), widen_empty):
            return None
        lacking = ~_are_usable(*stated.seconds(), widen_empty) & ~missing_in(self._times)
        if not (count := lacking.sum()):
            return None
        what = "missing or 0" if needs_edges else "missing"
        return f"the bin width is {what} in {count:,} of {len(self._times):,} rows"

    def _fallback(self, needs_edges: bool) -> str:
        """Return the sentence of a warning that says which bins replace the unusable ones."""
        location = self._stated.location
        if self._has_widths and self._stated.absent:
            return "Using a width of 0 on that side of each timestamp."
        if location != 0.5:
            return (
                "Rows without a width get bins that fill the time between timestamps, with each "
                f"timestamp placed in its bin at BIN_LOCATION = {location:g} (0 is the start, 1 "
                "the end)."
            )
        if needs_edges:
            centred = " Each stays centred, so its nearer neighbour sets both." * self._has_widths
            return f"Rows without a width get bin edges halfway between timestamps.{centred}"
        return "For rows without a width, the timestamp is used as the centre of the bin."


def _are_usable(before_s: Floats | float, after_s: Floats | float, widen_empty: bool) -> Array:
    """Return True for each bin whose total width is at least 0 or, with ``widen_empty``, above 0.

    ``before_s`` and ``after_s`` are the seconds that the bin reaches to either side of its
    timestamp. NaN in either gives False.
    """
    return (np.greater if widen_empty else np.greater_equal)(np.add(before_s, after_s), 0)
