"""The rows of a table that have a time, ordered by the centres of their bins."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.time import Time

from .._core.arrays.block_loop import Ints
from .._core.times.daytime import SAFE_DAYS
from .._metadata.describing.description import TableDescription
from .._metadata.table_columns import as_time, missing_in
from .._metadata.time_index import is_rising
from .bin_edges import Bins
from .elapsed_ns import NO_TIME, TaiOrigin
from .table_bins import TableBins

_INDEX_STEP = 2**9
"""`OrderedRows.batches` locates bins by the time of only one row in this many."""
_STEPS_IN_A_BATCH = 2**6
"""The bins of one batch start within this many steps of ``_INDEX_STEP`` rows."""


class OrderedRows:
    """A table's rows, sorted by the centres of their time bins. Rows with no time are left out.

    Arguments called ``in_order`` are indices into that sorted order, where 0 is the earliest row.

    If the table is already in order, its times are converted to nanoseconds only on demand, which
    saves memory.
    """

    def __init__(self, table: TableDescription, origin: TaiOrigin | None = None) -> None:
        """Find the order of the rows. Times are counted from ``origin``, or else their middle."""
        self.table, self.time, self.bins = table, table.time, TableBins(table)
        times = table.times
        self.other_columns = [c for c in table.columns.values() if c not in self.bins.own_columns]
        """The columns that hold data, and not the times or their bins."""
        self._times = quick_to_slice(times)
        self._order: Ints | None = None
        """The table's row index for each row in order of time, or None if the two are the same."""
        self._centres: Ints | None = None
        """The sorted bin centres, or None if they are computed on demand."""

        offset = self.bins.common_offset()
        self._offset = offset or 0
        if offset is not None and _is_plainly_ordered(times):
            self.origin = origin or TaiOrigin.around(as_time(times[[0, -1]]))
            return
        time = as_time(self._times)
        self.origin = origin or TaiOrigin.around(time)
        self._centres = centres = self.bins.centres(self.origin.counts(time, self.time.place))
        if centres.size and (centres[0] == NO_TIME or (centres[1:] < centres[:-1]).any()):
            missing_count = np.count_nonzero(centres == NO_TIME)  # These rows sort first.
            self._order = np.argsort(centres, kind="stable")[missing_count:]
            self._centres = centres[self._order]

    def __len__(self) -> int:
        return len(self._times if self._order is None else self._order)

    def rows(self, in_order: slice | Ints = slice(None)) -> slice | Ints:
        """Turn indices in order of time into indices of the table's rows."""
        return in_order if self._order is None else self._order[in_order]

    def centres(self, in_order: slice | Ints = slice(None)) -> Ints:
        """Return the bin centres of some rows, in nanoseconds from ``origin``."""
        if self._centres is not None:
            return self._centres[in_order]
        centres = self.origin.counts(as_time(self._times[in_order]), self.time.place)
        if self._offset:
            centres += self._offset
        return centres

    def span(self) -> Ints:
        """Return the centres of the first and the last row, or none if there are no rows."""
        return self.centres(np.array([0, -1] if len(self) else [], np.int64))

    def edges(self) -> Bins:
        """Return the bin of every row, in order of time and in nanoseconds from ``origin``.

        A row with no stated width gets edges between its timestamp and the neighbouring ones.
        """
        return self.bins.edges(self._stamps(), widen_empty=True).at(self.rows())

    def stated_edges(self, centres: Ints) -> Bins:
        """Return `edges`, but with an empty bin for each row whose width is missing or 0.

        ``centres`` are those of all the rows, which the caller has at hand.
        """
        if self._centres is None:  # The rows are in order, each as far from its timestamp.
            return self.bins.stated_edges(centres - self._offset)
        return self.bins.stated_edges(self._stamps()).at(self.rows())

    def _stamps(self) -> Ints:
        """Return the timestamp of every row, in the table's order."""
        return self.origin.counts(as_time(self._times), self.time.place)

    def batches(self, bins: Bins) -> Iterator[tuple[Ints, slice]]:
        """Split the bins to be averaged into batches, so that few rows are in memory at once.

        For each batch, yield the indices of its bins in ``bins``, and a slice of the time-sorted
        rows that includes every row in those bins. Bins that end before the data begin are in no
        batch.
        """
        index = self.centres(slice(None, None, _INDEX_STEP))
        # The rows of each bin lie within first * _INDEX_STEP : end * _INDEX_STEP.
        first = np.maximum(np.searchsorted(index, bins.starts) - 1, 0)
        end = np.searchsorted(index, bins.stops)
        wanted = np.flatnonzero(end > 0)
        wanted = wanted[np.argsort(first[wanted], kind="stable")]
        cuts = np.flatnonzero(np.diff(first[wanted] // _STEPS_IN_A_BATCH)) + 1
        for batch in np.split(wanted, cuts) if wanted.size else ():
            yield batch, slice(first[batch[0]] * _INDEX_STEP, end[batch].max() * _INDEX_STEP)


def quick_to_slice(times: Any) -> Any:
    """Return a time column without its index and ``meta``, which Astropy copies for each slice."""
    if not isinstance(times, Time):
        return np.asarray(times)
    times = times.replicate()
    times.info.indices, times.info.meta = [], None
    return times


def _is_plainly_ordered(times: Any) -> bool:
    """Tell whether times are in order, none is missing, and they span under 292 years."""
    if not len(times) or (getattr(times, "masked", True) and missing_in(times).any()):
        return False
    if isinstance(times, Time):
        is_ordered = is_rising(times, strictly=False)
    else:
        is_ordered = bool((times[1:] >= times[:-1]).all())
    return is_ordered and np.ptp(np.asarray(as_time(times[[0, -1]]).jd1)) < SAFE_DAYS
