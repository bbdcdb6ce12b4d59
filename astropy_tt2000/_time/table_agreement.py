"""Where Astropy's UTC and a CDF leap-second table's UTC part ways."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .._core.arrays.block_loop import Array, Ints, blockwise
from .._core.arrays.messages import LeapSecondWarning, duration, printable, warn
from .._core.leap_seconds.table import LeapSecondTable, offsets_of
from .._core.leap_seconds.tai_minus_utc import ByDay
from .._core.times.cdf_types import TT2000
from .._core.times.daytime import DAY_NS, SECOND_NS, DayTime
from .._core.times.gregorian import UNIX_DAY
from .julian_dates import current_scales, to_julian

_DRIFT_REASON = (
    "before 1972 the CDF table holds TAI-UTC constant through each day, and Astropy lets it drift"
)


class Agreement:
    """A CDF table beside ERFA's table."""

    def __init__(self, table: LeapSecondTable, erfa_table: LeapSecondTable) -> None:
        self._table = table
        self._ours, erfas = both = offsets_of(table), offsets_of(erfa_table)
        first_day = erfas.steady_from
        steps = {day for offsets in both for day in offsets.step_days if day > first_day}
        self._days = np.array(sorted({first_day, *steps}), np.int64)
        self._offsets = np.array([offsets.tai_minus_utc_ns(self._days) for offsets in both])
        self._starts = np.array(
            [TT2000.write(DayTime(self._days, 0 * self._days), offsets) for offsets in both]
        )
        differ = np.flatnonzero(self._offsets[0] != self._offsets[1])
        self._sure_from = int(self._starts[:, 0].max())
        self._sure_until = 2**63
        if differ.size:  # The leap second itself comes before the start of the day.
            self._sure_until = int(self._starts[:, differ[0]].min()) - SECOND_NS

    def is_sure(self, low: int, high: int) -> bool:
        """Tell whether the tables are known to agree on all values from ``low`` to ``high``."""
        return self._sure_from <= low and high < self._sure_until

    def probes(self) -> Ints:
        """Return values on both sides of every step from 1972 in either table."""
        around = np.array([-SECOND_NS - 1, -SECOND_NS // 2, -1, 0, SECOND_NS // 2, SECOND_NS])
        values = np.unique(self._starts[..., None] + around)
        return values[values >= self._sure_from]

    def difference(self, values: Ints, astropy_utc: Callable[..., DayTime]) -> Ints:
        """Return Astropy's UTC minus the table's for a block of values, and 0 where missing."""
        ours = TT2000.read(values, self._ours, False)
        theirs = astropy_utc(*to_julian(TT2000.to_days(values, TT2000.zero_tt_ns)), "tt")
        days = theirs.day - ours.day
        difference = days * DAY_NS + (theirs.ns - ours.ns)
        # 23:59:60.5 is a second before 00:00:00.5, though both are as long after midnight.
        difference += _leap_between(ours, days > 0, self._ours.day_length_ns)
        difference -= _leap_between(theirs, days < 0, current_scales().day_length_ns)
        return ours.marked(difference, (0, 0, 0))

    def reasons(self, low: int, high: int) -> str:
        """Say why the tables differ, given the first and last value at which they do."""
        found = [_DRIFT_REASON] if low < self._sure_from else []
        steps = np.diff(self._offsets, prepend=0)
        odd = (steps[0] != steps[1]) & (self._starts.min(axis=0) - SECOND_NS <= high)
        names = (f"the CDF table ({printable(self._table.source)})", "Astropy's table")
        in_ours = abs(steps[0]) > abs(steps[1])
        for name, only in zip(names, (in_ours, ~in_ours), strict=True):
            if (days := self._days[odd & only]).size:
                listed = ", ".join(map(str, (days[:10] - UNIX_DAY).astype("M8[D]")))
                found.append(f"only {name} steps on {listed}{' and more' * (days.size > 10)}")
        return "; ".join(found)

    def warn_about(self, values: Array) -> None:
        """Warn once if the tables give different UTC for any of these TT2000 values."""
        if values.size == 0:
            return
        high = int(values.max()) if self._sure_until < 2**63 else 0
        if self.is_sure(int(values.min()), high):
            return
        fast_utc = current_scales().printed_utc
        found: list[tuple[int, int, int, int]] = []

        def tally(block: Array) -> tuple[()]:
            unsure = (block < self._sure_from) | (block > self._sure_until - 1)
            block = block[unsure & (block > TT2000.markers[-1])].astype(np.int64)
            if block.size and (size := np.abs(self.difference(block, fast_utc))).any():
                differing = block[size > 0]
                found.append((differing.size, size.max(), differing.min(), differing.max()))
            return ()

        blockwise(tally, [values], [])
        if found:
            counts, sizes, lows, highs = zip(*found, strict=True)
            warn(
                f"Astropy and the CDF leap-second table give different UTC for {sum(counts):,} of "
                f"{values.size:,} times, by up to {duration(max(sizes))}: "
                f"{self.reasons(min(lows), max(highs))}. A Time follows Astropy; "
                "astropy_tt2000.cross_check() gives each difference.",
                LeapSecondWarning,
            )


def agreement_with(table: LeapSecondTable) -> Agreement:
    """Return how a table stands to ERFA's table as it is now."""
    return _agreement(table, table.source, LeapSecondTable.from_erfa())


@lru_cache(maxsize=16)
def _agreement(table: LeapSecondTable, _source: str, erfa_table: LeapSecondTable) -> Agreement:
    return Agreement(table, erfa_table)


def _leap_between(earlier: DayTime, crosses_midnight: Array, day_lengths: ByDay) -> Array:
    return (crosses_midnight & (earlier.ns >= DAY_NS)) * (day_lengths(earlier.day) - DAY_NS)
