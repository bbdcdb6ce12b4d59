"""The fast path between TT2000 and datetime64[ns].

Between two leap seconds they differ by a constant. A block of ordered times needs one
addition, and any other block one look-up more.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..arrays.block_loop import BLOCK_SIZE, Array, BadElement, Ints
from ..leap_seconds.tai_minus_utc import Offsets
from .cdf_types import TT2000
from .daytime import DAY_NS, SECOND_NS
from .gregorian import J2000_DAY, UNIX_DAY

_BUCKET_BITS = 47  # A bucket of 2**47 ns is 39 hours.


class Shift:
    """One direction of the conversion, under one table. It covers 1972 to 2262."""

    def __init__(self, offsets: Offsets, to_datetime64: bool) -> None:
        days = [day for day in offsets.step_days if day >= offsets.steady_from]
        zero_ns = (J2000_DAY - UNIX_DAY) * DAY_NS + TT2000.zero_tai_ns
        shifts = (zero_ns - offsets.tai_minus_utc_ns(np.array(days, np.int64))).tolist()
        # Spans are in datetime64. Each stops a second early, in case the next leap is negative.
        self._starts = [min((day - UNIX_DAY) * DAY_NS, 2**63) for day in days]
        self._ends = [start - SECOND_NS for start in self._starts[1:]] + [2**63] * bool(days)
        self._shifts = shifts if to_datetime64 else [-shift for shift in shifts]
        self._to_datetime64 = to_datetime64

        # The shift for each bucket of input that lies wholly in one span, and 0 for the rest.
        self._by_bucket = np.zeros(2 ** (64 - _BUCKET_BITS), np.int64)
        for start, end, shift in zip(self._starts, self._ends, self._shifts, strict=True):
            first, last = ((tick - max(shift, 0)) >> _BUCKET_BITS for tick in (start, end))
            self._by_bucket[np.arange(first + 1, last)] = shift

    def fill(self, general: Callable[[Array], Array], values: Array, out: Array) -> bool:
        """Serve as the ``shortcut`` of `blockwise`. ``general`` gets what no shift covers."""
        source, target = values.view(np.int64), out.view(np.int64)
        if self._fill_from_one_span(source, target):
            return True
        shifts = self._by_bucket.take((source.view(np.uint64) >> _BUCKET_BITS).view(np.int64))
        np.add(source, shifts, out=target)
        rest = np.flatnonzero(shifts == 0)
        try:
            for start in range(0, rest.size, BLOCK_SIZE):  # This path's own blocks are larger.
                rows = rest[start : start + BLOCK_SIZE]
                out[rows] = general(values[rows])
        except BadElement:
            return False  # The general path will find it again, and know its place.
        return True

    def _fill_from_one_span(self, source: Ints, target: Ints) -> bool:
        if not self._shifts:
            return False
        lead = max(self._shifts[-1], 0)
        span = bisect_right(self._starts, int(source[0]) + lead) - 1
        start, end = self._starts[span], self._ends[span]
        if not start <= int(source[-1]) + lead < end:
            return False
        np.add(source, self._shifts[span], out=target)
        # Missing values, and sums that overflow, land far below every span.
        ticks = target if self._to_datetime64 else source
        return int(ticks.min()) >= start and (end == 2**63 or int(ticks.max()) < end)


shift_for = lru_cache(maxsize=16)(Shift)
