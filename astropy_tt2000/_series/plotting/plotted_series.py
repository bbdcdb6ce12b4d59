"""A table's rows in order of time, and their times as Matplotlib dates."""

from functools import cached_property
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.time import Time
from matplotlib.dates import date2num

from ..._core.arrays.block_loop import Array, Floats, Ints, blockwise
from ..._core.arrays.messages import plural, warn
from ..._core.times.daytime import DAY_NS, SECOND_NS
from ..._core.times.gregorian import UNIX_DAY
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.table_columns import flat_rows, missing_in
from ..._routines.text_and_fields import encode
from ..bin_edges import Bins
from ..gaps import GAP_STEPS, gaps_between_values, gaps_in
from ..ordered_rows import OrderedRows

_SAMPLE_SIZE = 50_000


class PlottedSeries:
    """A table to be plotted, with the times and bins that all its columns share.

    It has the rows whose centres are in the plot's range of time, sorted by time. Arguments called
    ``in_order`` are indices into those.
    """

    def __init__(self, table: Table, argument: str, start: Time | None, stop: Time | None) -> None:
        """Take the rows from ``start`` up to ``stop``. Messages call the table ``argument``."""
        self.table, self.argument = TableDescription(table, argument), argument
        self.source = self.table.data_set
        self._rows = OrderedRows(self.table)
        centres = self._rows.centres()
        first, end = (
            None if time is None else np.searchsorted(centres, self._rows.origin.counts(time, name))
            for time, name in ((start, "start"), (stop, "stop"))
        )
        self._in_range = slice(first, end)
        self.centres_ns = centres[self._in_range]
        """The centre of each row's bin, in elapsed nanoseconds."""
        self.columns = {column.name: column for column in self._rows.other_columns}
        self.has_stated_bins = self._rows.bins.are_stated

    def __len__(self) -> int:
        return len(self.centres_ns)

    def floats(
        self, variable: Description, in_order: slice = slice(None), component: int | None = None
    ) -> Array:
        """Return rows of a column as 2-D floats, with NaN where missing or infinite.

        ``in_order`` is a slice of the rows in order of time. Each row is flattened, and if
        ``component`` is given, only the element at that flat index is kept. The result may share
        the table's memory.
        """
        wanted = range(len(self._rows))[self._in_range][in_order]
        rows = self._rows.rows(slice(wanted.start, wanted.stop, wanted.step))
        column = variable.values
        values, mask = np.asarray(column), np.asarray(getattr(column, "mask", False))
        index: tuple[Any, ...] = (rows,)
        if component is not None:
            within_row = np.unravel_index(component, values.shape[1:] or (1,))
            index += within_row[: values.ndim - 1]  # A column of scalars needs no further index.
        return flat_rows(_with_nan(values[index], mask[index] if mask.ndim else mask))

    def sample_rows(self, row_size: int) -> slice:
        """Return a slice that picks evenly spaced rows, enough to choose an axis scale from.

        ``row_size`` is the number of values in a row. The slice is for the rows in order of time.
        """
        # "| 1" makes the step odd, so that both are sampled if two instrument modes alternate.
        return slice(None, None, len(self) * row_size // _SAMPLE_SIZE | 1)

    def warn_if_empty(self) -> None:
        """Warn if there is no row to draw, and say why."""
        if len(self):
            return
        which = "rows with a time" if len(self.table.times) else "rows"
        if len(self._rows):
            first, last = encode(self._rows.origin.time(self._rows.span()))
            which = f"rows between start and stop (they run from {first} to {last})"
        warn(f"{self.argument} has no {which}, so there is nothing of it to draw.")

    def warn_of_unusable_bins(self, *, needs_edges: bool) -> None:
        """Warn if the table's bin widths cannot be used, or if rows are left out for lack of one.

        ``needs_edges`` is True for a spectrogram. Lines need only the centres of the bins.
        """
        self._rows.bins.warn_if_unusable(needs_edges=needs_edges)
        # A BinnedTimeSeries has no centre for a bin of no size.
        if len(self._rows) < len(self.table.times):
            has_time = ~missing_in(self.table.times)
            if lost := int(has_time.sum()) - len(self._rows):
                self.table.time.warn(
                    f"{self.argument}: plot left out {plural(lost, 'row')} with no time_bin_size. "
                    "A row is drawn at the centre of its bin, so fill in the size to see it."
                )

    @cached_property
    def dates(self) -> Floats:
        """The centre of each row's bin, as Matplotlib's days."""
        return self.dates_of(self.centres_ns)

    def gaps_between(self, in_order: Ints) -> Ints:
        """Return the index in ``in_order`` of the last point before each break in a line.

        ``in_order`` are the indices, in order of time, of the rows in which the line has a value.
        The line breaks at the gaps that `resample` finds. If the table states its bins:

        - it also breaks at a run of five or more bins with no value, which are known to be empty;
        - it does not break where the bins on both sides meet.
        """
        is_whole = len(in_order) == len(self)  # The line has a value in every row.
        gaps = self._gap_rows if is_whole else gaps_between_values(self.centres_ns, in_order)
        if self.has_stated_bins and not is_whole:
            gaps = np.union1d(gaps, np.flatnonzero(np.diff(in_order) > GAP_STEPS))
        if not (gaps.size and self.has_stated_bins):
            return gaps
        before, after = self._edges.at(in_order[gaps]), self._edges.at(in_order[gaps + 1])
        narrower = np.minimum(before.stops - before.starts, after.stops - after.starts)
        # Bins count as meeting if the hole between them is no wider than the narrower bin.
        return gaps[after.starts - before.stops > narrower]

    @cached_property
    def _gap_rows(self) -> Ints:
        """The rows before the gaps of a column that has all its values."""
        return gaps_in(self.centres_ns).rows

    @cached_property
    def _edges(self) -> Bins:
        """The bin of each row, in elapsed nanoseconds."""
        return self._rows.edges().at(self._in_range)

    def bin_dates(self) -> tuple[Floats, Floats]:
        """Return the start and the stop of each row's bin, as Matplotlib dates in order of time.

        If the whole series is a single instant, its bins are made one second wide, so that they
        show.
        """
        starts, stops = self._rows.edges().at(self._in_range)
        if starts[0] == stops[-1]:
            starts, stops = starts - SECOND_NS // 2, stops + SECOND_NS // 2
        # Convert starts and stops together, so that an edge shared by two bins is rounded alike.
        dates = self.dates_of(np.stack([starts, stops], axis=1).ravel())
        return dates[::2].copy(), dates[1::2].copy()

    def dates_of(self, elapsed_ns: Ints) -> Floats:
        """Convert elapsed nanoseconds to Matplotlib dates (float days) in UTC.

        Matplotlib has no leap seconds, so a time inside one becomes the following midnight.
        """
        zero_day = UNIX_DAY - date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]

        def convert(elapsed_ns: Ints) -> Floats:
            utc = self._rows.origin.utc(elapsed_ns)
            return (utc.day - zero_day) + np.minimum(utc.ns, DAY_NS) / DAY_NS

        def without_leaps(elapsed_ns: Ints, out: Floats) -> bool:
            """Fill ``out`` the fast way and return True, if no leap second is in this block."""
            first, last = int(elapsed_ns.min()), int(elapsed_ns.max())
            ends = self._rows.origin.utc(np.array([first, last]))
            on_clock = int(ends.day[1] - ends.day[0]) * DAY_NS + int(ends.ns[1] - ends.ns[0])
            if on_clock != last - first or on_clock >= 2**62 or ends.ns.max() >= DAY_NS:
                return False
            out[:] = (ends.day[0] - zero_day) + (elapsed_ns - first + ends.ns[0]) / DAY_NS
            return True

        return blockwise(convert, [elapsed_ns], [np.float64], shortcut=without_leaps)[0]


def finite_floats(constant: Any) -> Array:
    """Return numbers as floats, with NaN for all that is missing or infinite."""
    return _with_nan(np.asarray(constant), np.asarray(getattr(constant, "mask", False)))


def _with_nan(values: Array, mask: Array) -> Array:
    """Return numbers as floats, with NaN where they are masked or infinite."""
    values = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
    unusable = np.isinf(values) | mask if mask.any() else np.isinf(values)
    return np.where(unusable, np.nan, values) if unusable.any() else values
