"""A table's rows in order of time, and those times as Matplotlib counts them."""

from functools import cached_property
from typing import Any

import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Array, Floats, Ints, blockwise
from ..._core.times.daytime import DAY_NS, SECOND_NS
from ..._core.times.gregorian import UNIX_DAY
from ..bin_edges import Bins
from ..gaps import gaps_in
from ..optional_packages import optional_package
from ..ordered_rows import OrderedRows


class PlottedSeries:
    """What all the panels of one table share."""

    def __init__(self, table: Table, argument: str) -> None:
        self.table, self.argument = table, argument
        self._rows = OrderedRows(table, argument)
        self.counts = self._rows.counts()
        self.names = self._rows.other_columns

    def floats(self, name: str) -> Array:
        """Return a column in order of time, with NaN for all that is missing or infinite."""
        return self.in_order(finite_floats(self.table[name]))

    def in_order(self, values: Array) -> Array:
        """Return the rows of an array that have a time, in order of time."""
        return values[self._rows.rows()]

    @cached_property
    def dates(self) -> Floats:
        """The times of the rows."""
        return self.dates_of(self.counts)

    @cached_property
    def gap_rows(self) -> Ints:
        """The rows before the gaps of a column that has all its values."""
        return gaps_in(self.counts).rows

    @cached_property
    def bins(self) -> Bins:
        """The time that each row's spectrum covers."""
        self._rows.bins.warn_if_unusable(needs_edges=True)
        if self._rows.bins.are_stated or self.counts[0] < self.counts[-1]:
            return self._rows.edges()
        return Bins(self.counts - SECOND_NS // 2, self.counts + SECOND_NS // 2)

    def dates_of(self, counts: Ints) -> Floats:
        """Return Matplotlib's days for counts. A leap second shrinks to its midnight."""
        zero_day = UNIX_DAY - optional_package("matplotlib.dates", "plot").date2num(
            np.datetime64("1970-01-01")
        )

        def convert(counts: Ints) -> Floats:
            utc = self._rows.origin.utc(counts)
            return (utc.day - zero_day) + np.minimum(utc.ns, DAY_NS) / DAY_NS

        def without_leaps(counts: Ints, out: Floats) -> bool:
            first, last = int(counts.min()), int(counts.max())
            ends = self._rows.origin.utc(np.array([first, last]))
            on_clock = int(ends.day[1] - ends.day[0]) * DAY_NS + int(ends.ns[1] - ends.ns[0])
            if on_clock != last - first or on_clock >= 2**62 or ends.ns.max() >= DAY_NS:
                return False
            out[:] = (ends.day[0] - zero_day) + (counts - first + ends.ns[0]) / DAY_NS
            return True

        return blockwise(convert, [counts], [np.float64], shortcut=without_leaps)[0]


def finite_floats(variable: Any) -> Array:
    """Return numbers as floats, with NaN for all that is missing or infinite."""
    values = np.asarray(variable)
    values = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
    unusable = np.isinf(values) | np.asarray(getattr(variable, "mask", False))
    return np.where(unusable, np.nan, values) if unusable.any() else values
