"""TT2000 values in a file that was written with another leap-second table than the one in use."""

import datetime
from functools import lru_cache

import numpy as np

from ..._core.arrays.block_loop import Array, Ints, blockwise, refuse
from ..._core.arrays.messages import duration
from ..._core.leap_seconds.table import LeapSecondTable, offsets_of
from ..._core.times.cdf_types import TT2000
from ..._core.times.daytime import DayTime
from ..._core.times.gregorian import day_of


class Header:
    """Compares the leap seconds that a file's writer knew with those of a leap-second table.

    ``date`` is the last leap second that the writer knew, from the file's header. None is taken to
    mean that it knew all. A writer that lacked later ones made TT2000 values that are too small.
    """

    def __init__(self, date: datetime.date | None, table: LeapSecondTable) -> None:
        self._date, self._table = date, table
        offsets = offsets_of(table)
        last_known_day = day_of(min(date or table.last_updated, table.last_updated))
        missed_days = [day for day in offsets.step_days if day > last_known_day]
        days = np.array([last_known_day, *missed_days], np.int64)
        tai_minus_utc = offsets.tai_minus_utc_ns(days)
        self._missed_ns = tai_minus_utc - tai_minus_utc[0]
        true_midnights = TT2000.write(DayTime(days, 0 * days), offsets)
        # The TT2000 value that the writer would have given to the midnight after each missed leap.
        self._starts = (true_midnights - self._missed_ns)[1:]

    def complaint(self, values: Array, correcting: bool = False) -> str | None:
        """Return the text of a warning about these TT2000 values, or None if none is needed.

        - The writer knew a later leap second than the table: there is always a warning.
        - Some values come after a leap second that the writer lacked: there is one, unless
          ``correcting`` says that the caller will apply `corrected`.
        """
        if self._date and self._date > self._table.last_updated:
            return (
                f"the program that wrote the file knew a leap second of {self._date}, but the last "
                f"one in the leap-second table in use is of {self._table.last_updated}. UTC times "
                "after a leap second that the table lacks are likely wrong by 1 s or more. "
                "Update the table (see 'tt2000 leapseconds') and pyerfa"
            )
        if correcting or not self._starts.size or not values.size:
            return None
        if values.max() < self._starts[0]:  # All come before the first missed leap second.
            return None
        late = values[values >= self._starts[0]]
        error_ns = int(self._missed_ns_at(late.max(keepdims=True))[0])
        return (
            f"the program that wrote the file knew no leap second after {self._date}. "
            f"{late.size:,} of {values.size:,} times come after a later leap second, so they are "
            "likely up to "
            f"{duration(abs(error_ns))} too {'late' if error_ns < 0 else 'early'}. "
            "Reading with correct_leap_seconds=True adds the missed seconds"
        )

    def corrected(self, values: Array) -> Array:
        """Return TT2000 values with the leap seconds added that the file's writer did not know.

        They then give the UTC times that the writer meant. A value that would overflow is an error.
        """

        def correct(block: Ints) -> Ints:
            missed_ns = self._missed_ns_at(block)
            would_overflow_int64 = block > 2**63 - 1 - np.maximum(missed_ns, 0)
            refuse(would_overflow_int64, TT2000.out_of_range)
            return block + missed_ns

        return blockwise(correct, [values], [np.int64])[0] if self._starts.size else values

    def _missed_ns_at(self, values: Ints) -> Ints:
        """Return the nanoseconds by which each value is too small, for the missed leap seconds."""
        return self._missed_ns[self._starts.searchsorted(values, "right")]


header_for = lru_cache(maxsize=16)(Header)
